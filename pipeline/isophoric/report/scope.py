"""A design's verdict, with where it holds and where it first fails.

Each requirement is judged by the most faithful models that compute it. Where they leave out the
scan or the band, the next models speak for those.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum

from isophoric.report import facts
from isophoric.report.wording import listed, model_label, number, percent
from isophoric.results.result import Model, Result
from isophoric.verdicts.coverage import Coverage
from isophoric.verdicts.envelope import Case
from isophoric.verdicts.requirements import margin

# At this VSWR, half of a port's power comes back.
_HALF_POWER_VSWR = 3 + math.sqrt(8)


class State(Enum):
    """From the worst to the best, each with its words and its tone."""

    NOT_MET = "not met", "bad"
    PARTLY_MET = "partly met", "doubt"
    NOT_CHECKED = "not checked", "doubt"
    MET_WHERE_COMPUTED = "met where computed", "doubt"
    MET_BUT_LOSSY = "met, but loses power", "doubt"
    MET_NARROWLY = "met narrowly", "doubt"
    MET = "met", "good"
    NO_REQUIREMENT = "no requirement", ""

    def __init__(self, words: str, tone: str) -> None:
        self.words, self.tone = words, tone

    @property
    def rank(self) -> int:
        return list(State).index(self)


@dataclass(frozen=True)
class Holding:
    """One requirement. `places` pairs a phrase that says where it holds with its models' names."""

    quantity: str
    state: State
    places: tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Scope:
    """`caution` tells of a loss of power that no requirement limits."""

    state: State
    holdings: list[Holding]
    caution: str

    def sentences(self, label: Callable[[str], str] = str) -> list[tuple[State, str]]:
        """The worst first. Requirements that hold in the same places share one."""
        groups: dict[tuple[State, tuple[tuple[str, str], ...]], list[str]] = {}
        for one in sorted(self.holdings, key=lambda one: one.state.rank):
            groups.setdefault((one.state, one.places), []).append(label(one.quantity))
        said = []
        for (state, places), names in groups.items():
            is_all = len(groups) == 1 and len(names) > 2
            where = "; ".join(f"{phrase} ({models})" for phrase, models in places)
            where = where or "no model here computes it"
            said.append((state, f"{'every requirement' if is_all else listed(names)}: {where}"))
        return said + [(State.MET_BUT_LOSSY, self.caution)] * bool(self.caution)


@dataclass(frozen=True)
class Worst:
    case: Case
    model: Model

    @property
    def place(self) -> str:
        return self.case.place(self.model.envelope.frequency_hz.size > 1)


def scope_of(result: Result) -> Scope:
    holdings = [_holding(result, quantity) for quantity in facts.required_quantities(result)]
    caution = _caution(result)
    states = [one.state for one in holdings] + [State.MET_BUT_LOSSY] * bool(caution and holdings)
    state = min(states, key=lambda one: one.rank, default=State.NO_REQUIREMENT)
    return Scope(state, holdings, caution)


def worst_of(result: Result, quantity: str) -> Worst | None:
    """Over all that was computed, by the best models; None if none of them has the figure."""
    found: list[Worst] = []
    for tier in facts.by_fidelity(result):
        if found and tier[0].name == "analytic":
            break
        having = [model for model in tier if quantity in model.values]
        found += [Worst(model.worst[quantity], model) for model in having]
        if any(not model.envelope.left_out for model in having):
            break

    def room(one: Worst) -> float:
        return -math.inf if math.isnan(one.case.value) else margin(quantity, one.case.value, 0)

    return min(found, key=room, default=None)


def is_narrow(result: Result, quantity: str) -> bool:
    """Whether a solver's margin is smaller than the error bar, the difference between solvers."""
    verdicts = [facts.verdict_on(model, quantity) for model in facts.by_fidelity(result)[0]]
    margins = [verdict.margin for verdict in verdicts if verdict.margin is not None]
    return bool(margins) and min(map(abs, margins)) < max(margins) - min(margins)


def failure_order(result: Result, covered: Coverage) -> tuple[float, bool, float]:
    """Least for the failure nearest to the design's frequency, and then to its steering."""
    if not (case := covered.first_failure):
        return math.inf, True, math.inf
    away = abs(case.frequency_hz - result.frequency_hz) if result.frequency_hz else 0
    return away, case.steer != result.steer, abs(case.steer.theta_deg)


def _holding(result: Result, quantity: str) -> Holding:
    consulted: dict[str, Coverage] = {}
    for tier in _computing(result, quantity):
        missed = {m.name for m in tier if not facts.verdict_on(m, quantity).met}
        covered = {m.name: c for m in tier if (c := facts.verdict_on(m, quantity).coverage)}
        if missed and consulted:  # a better model contradicts it, so it cannot speak for the rest
            continue
        if failing := {name: one for name, one in covered.items() if one.first_failure}:
            first = min(failing.values(), key=lambda one: failure_order(result, one)).where
            alike = {name: one for name, one in failing.items() if one.where == first}
            state = State.NOT_MET if missed else State.PARTLY_MET
            return Holding(quantity, state, _places(consulted | alike))
        is_stand_in = bool(consulted) and tier[0].name == "analytic"
        consulted |= covered
        if any(one.met for one in covered.values()) and not is_stand_in:
            state = State.MET_NARROWLY if is_narrow(result, quantity) else State.MET
            return Holding(quantity, state, _places(consulted))
    state = State.MET_WHERE_COMPUTED if consulted else State.NOT_CHECKED
    return Holding(quantity, state, _places(consulted))


def _computing(result: Result, quantity: str) -> Iterator[Sequence[Model]]:
    for tier in facts.by_fidelity(result):
        if able := [model for model in tier if facts.verdict_on(model, quantity).computed]:
            yield able


def _places(covered: dict[str, Coverage]) -> tuple[tuple[str, str], ...]:
    names: dict[str, list[str]] = {}
    for name, one in covered.items():
        names.setdefault(one.where, []).append(model_label(name))
    return tuple((where, ", ".join(models)) for where, models in names.items())


def _caution(result: Result) -> str:
    """Said wherever under half of the power is radiated, or over half of a port's comes back."""
    efficiency, vswr = (worst_of(result, name) for name in ("total_efficiency", "active_vswr"))
    losses = []
    if efficiency and efficiency.case.value < 0.5 and result.require.realized_gain_dbi is None:
        losses.append((f"only {percent(efficiency.case.value)} is radiated", efficiency))
    if vswr and vswr.case.value > _HALF_POWER_VSWR and result.require.active_vswr is None:
        losses.append((f"the active VSWR reaches {number(vswr.case.value, '.1f')}", vswr))
    said = [f"{text} at {one.place} ({model_label(one.model.name)})" for text, one in losses]
    return f"power, on which nothing is required: {'; '.join(said)}" if said else ""
