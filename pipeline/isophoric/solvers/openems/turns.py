"""Several drives in one run, one after another, so that they share the operator's set-up."""

import logging
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from isophoric.errors import SolverError
from isophoric.geometry.arrays import ComplexArray, FloatArray
from isophoric.radiation.response import Response
from isophoric.solvers.mirrors import Mirror, orbits

_log = logging.getLogger(__name__)

DECAY_LIMIT_DB = -50.0
# What one turn cuts off also spoils the next, so turns that share a run wait this much longer.
SHARED_WAIT = 1.1
# A drive that still rings is repeated alone, with these multiples of its planned wait.
_PATIENCE = (2, 5, 12)
# Twenty ports leave the set-up under a tenth of a run, and a job short enough to resume.
_MOST_TURNS = 20
_MOST_DUMP_BYTES = 300e6


@dataclass(frozen=True, eq=False)
class Turn:
    """One pulse of real source `amplitudes` [ports], and the steps that belong to it."""

    amplitudes: FloatArray
    start: int
    stop: int

    @property
    def tag(self) -> str:
        """What its files' names end in."""
        return f"_from_{self.start}" if self.start else ""

    @property
    def strongest(self) -> int:
        return int(np.abs(self.amplitudes).argmax())

    def delay_s(self, step_s: float) -> float:
        """Of its sources. openEMS cuts it to whole steps."""
        return (self.start + 0.5) * step_s

    def window_s(self, step_s: float) -> tuple[float, float]:
        """Of its dumps. openEMS rounds it outwards to whole steps."""
        return (self.start + 0.5) * step_s, (self.stop - 1.5) * step_s

    def samples(self, steps: FloatArray) -> slice:
        """Its own, of a probe's at these `steps`: whole for voltages, half later for currents."""
        return slice(*np.searchsorted(steps + 0.25, [self.start, self.stop]))


class _Checked(Protocol):
    @property
    def checks(self) -> dict[str, float]: ...


Run = TypeVar("Run", bound=_Checked)


def most_turns(dump_bytes: float) -> int:
    """How many fit in a run, which holds each one's dumps in memory."""
    return max(min(int(_MOST_DUMP_BYTES / dump_bytes), _MOST_TURNS), 1)


def real_parts(volts: ComplexArray) -> dict[complex, FloatArray]:
    """openEMS's sources are real: `volts` is the sum of these drives, each times its key."""
    negligible = 1e-9 * np.abs(volts).max()
    return {
        factor: np.where(np.abs(part) > negligible, part, 0.0)
        for factor, part in ((1, volts.real), (1j, volts.imag))
        if np.abs(part).max() > negligible
    }


class Workload(NamedTuple):
    """`runs` runs like one of `drives` give that many `responses`, by port in `groups`."""

    drives: list[FloatArray]
    runs: int
    responses: int
    groups: tuple[tuple[int, ...], ...] = ()


def workload(
    ports: int, volts: ComplexArray | None, mirrors: Sequence[Mirror], most: int
) -> Workload:
    """Of the array driven by `volts`, or of every port if that is None, `most` turns to a run.

    Unless one short run will do for the ports, there is an even number, for cores to share.
    """
    if volts is not None:
        drives = list(real_parts(volts).values())
        return Workload(drives, 1, len(drives))
    images = orbits(range(ports), mirrors)
    runs = 1 if len(images) <= most / 2 else 2 * math.ceil(len(images) / most / 2)
    simulated = _split(list(images), runs)
    groups = tuple(
        tuple(sorted(image for port in group for image in (port, *images[port])))
        for group in simulated
    )
    some = np.linspace(0, ports - 1, len(simulated[0])).astype(int)
    return Workload([1.0 * (np.arange(ports) == port) for port in some], len(groups), ports, groups)


def each_port(
    ports: Sequence[int],
    mirrors: Sequence[Mirror],
    most: int,
    simulate: Callable[[list[int]], Iterable[Response]],
) -> Iterator[Response]:
    """The responses to `ports`, from the fewest calls to `simulate` with at most `most`."""
    images, done = orbits(ports, mirrors), dict[int, Response]()
    groups = iter(_split(list(images), math.ceil(len(images) / most)))
    for wanted in ports:
        if wanted not in done:
            for port, response in zip(group := next(groups), simulate(group), strict=True):
                done[port] = response
                done |= {n: mirror.image_of(response, port) for n, mirror in images[port].items()}
        yield done.pop(wanted)


def rung_down(
    simulate: Callable[[list[FloatArray], float], list[Run]], drives: list[FloatArray], cure: str
) -> Iterator[Run]:
    """A run for each drive that has decayed by the limit, and that no earlier one rang into.

    `simulate` takes drives to run in turn, and a factor on their planned wait.
    """
    follows_ringing = False
    for amplitudes, run in zip(drives, simulate(drives, 1), strict=True):
        patiences, rang = iter(_PATIENCE), _rings(run)
        if follows_ringing and not rang:
            (run,) = simulate([amplitudes], 1)
        while _rings(run):
            level = run.checks["residual_db"]
            _log.info("The ports still ring at %.0f dB.", level)
            if not (patience := next(patiences, None)):
                raise SolverError(
                    f"the ports' ringing did not decay: {level:.0f} dB after "
                    f"{run.checks['steps']} steps, and the limit is {DECAY_LIMIT_DB:.0f} dB. "
                    f"{cure}; `ports: each` gives any source impedance from well-damped runs"
                )
            (run,) = simulate([amplitudes], patience)
        follows_ringing = rang
        yield run


def _rings(run: _Checked) -> bool:
    return run.checks["residual_db"] > DECAY_LIMIT_DB


def _split(ports: list[int], runs: int) -> list[list[int]]:
    return [part.tolist() for part in np.array_split(ports, max(runs, 1)) if part.size]
