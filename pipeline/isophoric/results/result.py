"""One design's results, and what can be computed from them with no solver."""

from collections.abc import Iterator, Set
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from isophoric.errors import InputError
from isophoric.formats.quantities import parse_frequency_hz
from isophoric.geometry.arguments import refuse_unless_instance, refuse_unless_real
from isophoric.geometry.arrays import FloatArray
from isophoric.geometry.direction import Direction
from isophoric.geometry.layout import Layout
from isophoric.radiation.beam import Beam
from isophoric.radiation.element import ClosedFormElement, Pattern, TabulatedElement
from isophoric.radiation.embedded import EmbeddedArray
from isophoric.radiation.metrics import Figures
from isophoric.radiation.pattern import AnalyticPattern
from isophoric.theory.bounds import Bounds
from isophoric.verdicts.requirements import Requirements
from isophoric.verdicts.scan import Scan, scan
from isophoric.verdicts.tolerance import Errors, Tolerance, monte_carlo
from isophoric.verdicts.verdict import Verdict

if TYPE_CHECKING:
    import skrf


@dataclass(frozen=True, eq=False)
class Model:
    """One account of the driven array: `analytic`, `openems`, `nec2`, or a baseline layout.

    `embedded` holds the array at each frequency in hertz, and is empty without `ports: each`.
    `checks` are the solver's worst figures over its runs.
    """

    name: str
    pattern: AnalyticPattern | Beam
    figures: Figures
    verdicts: tuple[Verdict, ...]
    solver_version: str | None = None
    checks: dict[str, float] = field(default_factory=dict)
    embedded: dict[float, EmbeddedArray] = field(default_factory=dict)
    scan: Scan | None = None
    tolerance: Tolerance | None = None


@dataclass(frozen=True, eq=False)
class Result:
    """The content of a `result.h5`.

    `design` is the resolved design, and `fingerprint` its hash. `bounds` is None, and
    `predictions` and `by_shift` ([σx, σy] from the chosen layout) are empty, unless the mask is
    a difference set. `paper` holds the printed figures that the design is compared with, by
    `bounds`, `analytic` and `fullwave`, and then by quantity. `rejected` says why smaller
    sets lost.
    """

    name: str
    design: dict[str, Any]
    fingerprint: str
    package_version: str
    frequency_hz: float | None
    layout: Layout
    steer: Direction
    require: Requirements
    element_name: str
    element: ClosedFormElement | TabulatedElement
    models: dict[str, Model]
    bounds: Bounds | None = None
    predictions: dict[str, float] = field(default_factory=dict)
    by_shift: dict[str, FloatArray] = field(default_factory=dict)
    baselines: dict[str, Model] = field(default_factory=dict)
    paper: dict[str, dict[str, float]] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    rejected: tuple[str, ...] = ()

    def model(self, name: str | None = None) -> Model:
        """The named model, or else the fullest: every port, then full-wave, then analytic."""
        if name is None:
            return max(
                self.models.values(), key=lambda m: (bool(m.embedded), bool(m.solver_version))
            )
        refuse_unless_instance("model", name, str, "'nec2'")
        if name not in self.models | self.baselines:
            known = ", ".join(self.models | self.baselines)
            raise InputError(f"design {self.name} has no model {name!r}; it has {known}")
        return (self.models | self.baselines)[name]

    def array(
        self, model: str | None = None, frequency_hz: float | str | None = None
    ) -> EmbeddedArray:
        """The S-matrix and embedded patterns, at the design frequency unless another is given."""
        stored = self._embedded(model)
        wanted = self.frequency_hz if frequency_hz is None else parse_frequency_hz(frequency_hz)
        for frequency, array in stored.items():
            if wanted is None or np.isclose(frequency, wanted, rtol=1e-6):
                return array
        listed = ", ".join(f"{frequency:.9g}" for frequency in stored)
        raise InputError(f"design {self.name} was not simulated at {wanted:g} Hz; it has {listed}")

    def network(self, model: str | None = None, z0_ohm: float | None = None) -> "skrf.Network":
        """The S-matrix over the band, renormalised to `z0_ohm` if that is given."""
        import skrf  # slow to import, and seldom needed

        stored = self._embedded(model)
        network = skrf.Network(
            frequency=skrf.Frequency.from_f(list(stored), unit="Hz"),
            s=np.array([array.s for array in stored.values()], complex),
            z0=next(iter(stored.values())).radiator.port_ohm,
            name=self.name,
        )
        if z0_ohm is not None:
            refuse_unless_real(z0_ohm=z0_ohm)
            if z0_ohm <= 0:
                raise InputError(f"z0_ohm must be above 0, and not {z0_ohm}")
            network.renormalize(z0_ohm)
        return network

    def drive(
        self,
        model: str | None = None,
        *,
        steer: Direction | None = None,
        weights: ArrayLike = 1.0,
        source_ohm: float | None = None,
    ) -> AnalyticPattern | Beam:
        """The array driven anew. What is not given stays as in the design."""
        stored, steer = self.model(model).pattern, self.steer if steer is None else steer
        if isinstance(stored, AnalyticPattern):
            if source_ohm is not None:
                raise InputError("source_ohm needs a full-wave model; this one has no coupling")
            return AnalyticPattern(stored.layout, self.element, steer, weights)
        return self.array(model).drive(steer, weights, source_ohm)

    def scan(
        self,
        model: str | None = None,
        *,
        theta_deg: ArrayLike | Iterator[float] | Set[float] = range(0, 65, 5),
        phi_deg: float = 0.0,
        source_ohm: float | None = None,
    ) -> Scan:
        """Figures of merit and worst active VSWR against the steering angle, beside the bounds."""
        return scan(
            lambda steer: self.drive(model, steer=steer, source_ohm=source_ohm),
            self.model(model).pattern.layout,
            self.element,
            self.require,
            theta_deg,
            phi_deg,
        )

    def tolerance(self, model: str | None = None, *, errors: Errors) -> Tolerance:
        """The chance of meeting the requirements when the sources have these errors."""

        def weighted(weights: ArrayLike) -> Pattern:
            return self.drive(model, weights=weights)

        layout = self.model(model).pattern.layout
        return monte_carlo(weighted, layout, self.steer, self.require, errors)

    @property
    def solver_differences(self) -> dict[str, float]:
        """openEMS minus NEC-2 by quantity, and the largest |ΔS|; empty unless both ran."""
        if not {"openems", "nec2"} <= self.models.keys():
            return {}
        first, second = self.models["openems"], self.models["nec2"]
        pairs = zip(first.verdicts, second.verdicts, strict=True)
        differences = {one.quantity: one.value - other.value for one, other in pairs}
        if first.embedded and second.embedded:
            gaps = [np.abs(first.embedded[f].s - second.embedded[f].s) for f in first.embedded]
            worst = np.max(gaps, axis=0)
            differences["s_diagonal"] = float(worst.diagonal().max())
            differences["s_off_diagonal"] = float((worst - np.diag(worst.diagonal())).max())
        return differences

    def _embedded(self, model: str | None) -> dict[float, EmbeddedArray]:
        found = self.model(model)
        if not found.embedded:
            raise InputError(
                f"model {found.name} of design {self.name} has no S-matrix or embedded patterns; "
                "run the design with `fullwave: {ports: each}`"
            )
        return found.embedded
