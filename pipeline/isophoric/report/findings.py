"""The verdicts and the bounds in plain words."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from isophoric.radiation.metrics import FIGURE_NAMES
from isophoric.report import facts
from isophoric.report.scope import State, scope_of
from isophoric.report.wording import (
    amount,
    capitalised,
    counted,
    gap,
    listed,
    model_label,
    percent,
    quantity_label,
)
from isophoric.results.result import Model, Result
from isophoric.verdicts.requirements import is_floor, satisfies


@dataclass(frozen=True)
class Finding:
    """`tone` is `good`, `doubt`, `bad` or empty."""

    lead: str
    text: str
    tone: str = ""


def study_headline(results: Sequence[Result], failed: int) -> str:
    states = Counter(scope_of(result).state for result in results)
    words = {State.NO_REQUIREMENT: "with no requirement", State.MET_BUT_LOSSY: "met but lossy"}
    order = sorted(states, key=lambda state: (state is State.NO_REQUIREMENT, -state.rank))
    said = [f"{states[state]} {words.get(state, state.words)}" for state in order]
    said += [f"{failed} failed to run"] * bool(failed)
    total = counted(len(results) + failed, "design")
    return f"{total}: {listed(said)}." if said else "The study has no designs."


def scope_findings(result: Result) -> list[Finding]:
    """Where each requirement holds, and where it first fails."""

    def label(quantity: str) -> str:
        limit = amount(quantity, result.require.limits[quantity], "g")
        return f"{quantity_label(quantity)} {'≥' if is_floor(quantity) else '≤'}\u00a0{limit}"

    findings = []
    for state, sentence in scope_of(result).sentences(label):
        lead, _, text = sentence.partition(": ")
        findings.append(Finding(f"{capitalised(lead)}:", f"{text}.", state.tone))
    return findings


def requirement_findings(result: Result) -> Iterator[Finding]:
    """What each model says of each requirement, and what random errors leave of them."""
    for holding in scope_of(result).holdings:
        quantity = holding.quantity
        lead = f"{capitalised(quantity_label(quantity))} {_limit_text(result, quantity)}."
        sentences = [_by_model(model, quantity) for model in facts.models_of(result)]
        if holding.state is State.MET_NARROWLY:
            sentences.append("The solvers differ by more than that margin.")
        yield Finding(lead, "".join(f"\n{one}" for one in sentences), holding.state.tone)
    found = {model.name: facts.chance_of(result, model) for model in facts.models_of(result)}
    if chances := {name: chance for name, chance in found.items() if chance is not None}:
        shares = [f"{percent(chance)} ({model_label(name)})" for name, chance in chances.items()]
        text = f"The share of trials that meet every requirement is {listed(shares)}."
        yield Finding(
            "With random errors.", text, "good" if min(chances.values()) == 1 else "doubt"
        )


def bound_findings(result: Result) -> Iterator[Finding]:
    """For each bound: what it promises, whether the patterns keep it, and whether it suffices."""
    for quantity in facts.quantities_of(result) if result.bounds else ():
        promise, label = facts.promise_on(result, quantity), capitalised(quantity_label(quantity))
        if promise.bound is not None:
            side = "at least" if is_floor(quantity) else "at most"
            lead = f"{label}: {side} {amount(quantity, promise.bound)}."
            kept, tone = _keeping(result, quantity, promise.bound)
            yield Finding(lead, f"{kept} {_certification(result, quantity)}".strip(), tone)
        elif promise.required is not None:
            is_level = quantity not in FIGURE_NAMES
            why = "No pattern sample lies in that direction" if is_level else "It has no bound"
            yield Finding(f"{label}: no promise.", f"{why}, so the requirement is not certified.")


def cost_of_guarantee(result: Result) -> Finding | None:
    """What a refined layout gained on the difference set that stands beside it."""
    beside = next((one for one in result.baselines.values() if one.has_bounds), None)
    if result.bounds or not beside:
        return None

    def both(quantity: str) -> str:
        theirs, ours = (m.values[quantity] for m in (beside, result.models["analytic"]))
        return f"{amount(quantity, theirs)} against {amount(quantity, ours)}"

    text = (
        f"The difference set has a peak SLL of {both('peak_sll_db')} for this layout, and a "
        f"beamwidth of {both('beamwidth_deg')}, all without coupling. Its bounds do not apply to "
        "the refined layout."
    )
    return Finding("What the guarantee costs.", text)


def _limit_text(result: Result, quantity: str) -> str:
    limit = amount(quantity, result.require.limits[quantity], "g")
    return f"{'at least' if is_floor(quantity) else 'at most'} {limit}"


def _by_model(model: Model, quantity: str) -> str:
    verdict, name = facts.verdict_on(model, quantity), model_label(model.name)
    name = capitalised(name) if name.islower() else name
    if verdict.margin is None or not verdict.coverage:
        return f"{name} does not compute it."
    if math.isnan(verdict.value):
        return f"{name}: undefined, so not met."
    room = f"{'met' if verdict.met else 'missed'} by {gap(quantity, verdict.margin)}"
    if model.envelope.values[quantity].size == 1 and not verdict.coverage.left_out:
        return f"{name}: {room}."
    return f"{name}: {room} as designed; {verdict.coverage.where}."


def _keeping(result: Result, quantity: str, bound: float) -> tuple[str, str]:
    kept, broken = [], []
    for model in facts.models_of(result):
        verdict, name = facts.verdict_on(model, quantity), model_label(model.name)
        if verdict.bound_holds:
            kept.append(name)
        elif verdict.bound_holds is False:
            broken.append(f"{gap(quantity, verdict.value - bound)} ({name})")
    sentences = [f"Kept ({', '.join(kept)})."] if kept else []
    sentences += [f"Broken by {listed(broken)}."] if broken else []
    return " ".join(sentences), "doubt" if broken else "good" if kept else ""


def _certification(result: Result, quantity: str) -> str:
    promise = facts.promise_on(result, quantity)
    if promise.required is None or promise.bound is None:
        return ""
    asked = amount(quantity, promise.required, "g")
    if promise.certified:
        return f"Without coupling, it certifies the required {asked}."
    if satisfies(quantity, promise.bound, promise.required):
        return f"It cannot certify the required {asked}, since the analytic pattern breaks it."
    return f"It is too loose to certify the required {asked}."
