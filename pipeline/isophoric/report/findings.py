"""The verdicts in plain words."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from isophoric.radiation.metrics import FIGURE_NAMES
from isophoric.report import facts
from isophoric.report.wording import (
    TRUE_DIRECTIVITY,
    amount,
    capitalised,
    counted,
    gap,
    listed,
    model_label,
    percent,
    quantity_label,
)
from isophoric.results.result import Result
from isophoric.theory.bounds import BOUND_NAMES
from isophoric.verdicts.requirements import is_floor, margin, satisfies

_COMPANIONS = {
    "sll_db": "peak_sll_db",
    "peak_sll_db": "sll_db",
    "directivity_db": TRUE_DIRECTIVITY,
}


@dataclass(frozen=True)
class Finding:
    """`tone` is `good`, `doubt`, `bad` or empty."""

    lead: str
    text: str
    tone: str = ""


def study_headline(results: Sequence[Result], failed: int) -> str:
    answers = Counter(facts.all_met(result) for result in results)
    analytic_only = sum(bool(facts.all_met(r)) and not facts.solvers_of(r) for r in results)
    unchecked = f" ({analytic_only} with no full-wave check)" if analytic_only else ""
    parts = [
        (answers[True], "meets", "meet", f"every requirement{unchecked}"),
        (answers[False], "misses", "miss", "a requirement"),
        (answers[None], "has", "have", "no requirement"),
        (failed, "failed", "failed", "to run"),
    ]
    said = [f"{n} {one if n == 1 else many} {rest}" for n, one, many, rest in parts if n]
    total = counted(len(results) + failed, "design")
    return f"Of {total}, {listed(said)}." if said else "The study has no designs."


def design_headline(result: Result) -> Finding:
    solvers = [model_label(model.name) for model in facts.solvers_of(result)]
    met, required = facts.all_met(result), result.require.limits
    if met is None:
        return Finding("No requirement", "Nothing was required of this design.")
    if met:
        checked = f" and in {listed(solvers)}." if solvers else ". No full-wave solver checked it."
        text = f"Every requirement is met without coupling{checked}"
        outcome = Finding("Met", text, "good")
        if any(is_narrow(result, quantity) for quantity in required):
            doubt = " A margin is smaller than the difference between the solvers."
            outcome = Finding("Met narrowly", text + doubt, "doubt")
    else:
        missed = [quantity_label(name) for name in required if _missing(result, name)]
        text = f"The design misses the required {listed(missed)}."
        if all(verdict.met is not False for verdict in result.models["analytic"].verdicts):
            text += " The analytic pattern meets every requirement; the full-wave one does not."
        outcome = Finding("Not met", text, "bad")
    count = f"{certified_count(result)} of {counted(len(required), 'requirement')}"
    bounds = f"The bounds certify {count}." if result.bounds else "No bound applies to this layout."
    return Finding(outcome.lead, f"{outcome.text} {bounds}", outcome.tone)


def design_findings(result: Result) -> list[Finding]:
    """A finding for each requirement, and one for each bound that a pattern breaks."""
    findings = [_on_requirement(result, quantity) for quantity in result.require.limits]
    findings += filter(None, (_on_bound(result, name) for name in facts.quantities_of(result)))
    return findings + _on_scan(result) + _on_tolerance(result)


def certified_count(result: Result) -> int:
    return sum(facts.promise_on(result, name).certified for name in result.require.limits)


def is_narrow(result: Result, quantity: str) -> bool:
    """Whether a solver's margin is smaller than the error bar, the difference between solvers."""
    error_bar = abs(result.solver_differences.get(quantity, 0.0))
    margins = [facts.verdict_on(model, quantity).margin for model in facts.solvers_of(result)]
    return any(room is not None and abs(room) < error_bar for room in margins)


def requirement_text(quantity: str, limit: float) -> str:
    return f"{'at least' if is_floor(quantity) else 'at most'} {amount(quantity, limit, 'g')}"


def _missing(result: Result, quantity: str) -> bool:
    return any(facts.verdict_on(m, quantity).met is False for m in result.models.values())


def _on_requirement(result: Result, quantity: str) -> Finding:
    limit, models = result.require.limits[quantity], facts.models_of(result)
    outcomes: dict[str, list[str]] = {
        "Missed by": [],
        "Met by": [],
        "Undefined, so not met, in": [],
    }
    for model in models:
        verdict, name = facts.verdict_on(model, quantity), model_label(model.name)
        if math.isnan(verdict.value):
            outcomes["Undefined, so not met, in"].append(f"the {name} pattern")
        else:
            room = gap(quantity, margin(quantity, verdict.value, limit))
            outcomes["Met by" if verdict.met else "Missed by"].append(f"{room} ({name})")
    sentences = [f"{verb} {listed(found)}." for verb, found in outcomes.items() if found]
    if narrow := is_narrow(result, quantity):
        differ = gap(quantity, result.solver_differences[quantity])
        sentences.append(f"The solvers differ by more than that: {differ}.")
    sentences.append(_certification(result, quantity, limit))
    if companion := _COMPANIONS.get(quantity):
        sentences.append(f"The {quantity_label(companion)} is {_span(result, companion)}.")
    lead = f"{capitalised(quantity_label(quantity))} {requirement_text(quantity, limit)}."
    tone = "bad" if _missing(result, quantity) else "doubt" if narrow else "good"
    return Finding(lead, " ".join(sentences), tone)


def _certification(result: Result, quantity: str, limit: float) -> str:
    promise = facts.promise_on(result, quantity)
    if promise.bound is None and result.bounds and quantity not in FIGURE_NAMES:
        return "Not certified: no pattern sample lies in that direction."
    if promise.bound is None:
        return "Not certified: no bound applies."
    bound = amount(quantity, promise.bound)
    if promise.certified:
        return f"Certified without coupling: the bound is {bound}."
    if satisfies(quantity, promise.bound, limit):
        return f"Not certified: the analytic pattern breaks the bound of {bound}."
    return f"Not certified: the bound is only {bound}."


def _span(result: Result, quantity: str) -> str:
    values = [facts.verdict_on(model, quantity).value for model in result.models.values()]
    defined = sorted(value for value in values if not math.isnan(value)) or [math.nan]
    return " to ".join(dict.fromkeys(amount(quantity, defined[end]) for end in (0, -1)))


def _on_bound(result: Result, quantity: str) -> Finding | None:
    bound = facts.promise_on(result, quantity).bound
    verdicts = {model.name: facts.verdict_on(model, quantity) for model in facts.models_of(result)}
    broken = [
        f"{gap(quantity, verdict.value - bound)} ({model_label(name)})"
        for name, verdict in verdicts.items()
        if bound is not None and verdict.bound_holds is False
    ]
    if bound is None or not broken:
        return None
    name = BOUND_NAMES.get(quantity, f"The bound on the {quantity_label(quantity)}")
    text = f"It is {amount(quantity, bound)}, and is broken by {listed(broken)}."
    if verdicts["analytic"].bound_holds:
        text += " The analytic pattern keeps it."
    return Finding(f"{name} does not hold.", text, "doubt")


def _on_scan(result: Result) -> list[Finding]:
    """The verdicts above are for the design's own steering, and a scan may tell otherwise."""
    failures = [
        (abs(angle), angle, quantity, model.name)
        for model in facts.models_of(result)
        if model.scan
        for quantity, angle in model.scan.requirement_fails_deg.items()
        if not math.isnan(angle)
    ]
    if not failures:
        return []
    _, angle, quantity, name = min(failures)
    text = (
        f"The required {quantity_label(quantity)} is first missed at "
        f"θ = {amount('theta_deg', angle, 'g')} ({model_label(name)})."
    )
    return [Finding("Over the scan.", text, "doubt")]


def _on_tolerance(result: Result) -> list[Finding]:
    chances = {m.name: m.tolerance.chance for m in facts.models_of(result) if m.tolerance}
    if not (chances and result.require.limits):
        return []
    shares = [f"{percent(chance)} ({model_label(name)})" for name, chance in chances.items()]
    text = f"The share of trials that meet every requirement is {listed(shares)}."
    return [Finding("With random errors.", text, "good" if min(chances.values()) == 1 else "doubt")]
