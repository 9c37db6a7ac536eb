"""What the engineer asks of the pattern."""

from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from isophoric.geometry.arrays import BoolArray, FloatArray
from isophoric.radiation.metrics import FIGURE_NAMES

# These need a model with ports: no pattern alone tells them.
PORT_QUANTITIES = ("realized_gain_dbi", "active_vswr")
_FLOORS = {"directivity_db", "true_directivity_dbi", "gain_dbi", "realized_gain_dbi"}
_FLOORS |= {"total_efficiency", "front_to_back_db"}
_ROUNDING = 1e-9
_Values = TypeVar("_Values", float, FloatArray)


@dataclass(frozen=True)
class Level:
    """The pattern towards (u, v) must be at most `db`, relative to the steering direction."""

    u: float
    v: float
    db: float

    @property
    def quantity(self) -> str:
        """Its name among verdicts and stored figures."""
        return f"level_db({self.u:g}, {self.v:g})"


@dataclass(frozen=True)
class Requirements:
    """What a design must meet. None asks nothing.

    Attributes:
        sll_db: A ceiling on the highest level outside the region M.
        peak_sll_db: A ceiling on the highest sidelobe.
        directivity_db: A floor on the directivity over the upper half-space.
        beamwidth_deg: A ceiling on the widest half-power width.
        levels: Ceilings towards single directions, at the design's own steering.
        realized_gain_dbi: A floor on the gain against the sources' available power.
        active_vswr: A ceiling on the worst driven port's active VSWR.
    """

    sll_db: float | None = None
    peak_sll_db: float | None = None
    directivity_db: float | None = None
    beamwidth_deg: float | None = None
    levels: tuple[Level, ...] = ()
    realized_gain_dbi: float | None = None
    active_vswr: float | None = None

    @classmethod
    def from_dict(cls, stated: dict[str, Any]) -> "Requirements":
        """From a study's `require`, or from `dataclasses.asdict`."""
        levels = tuple(Level(**level) for level in stated.get("levels", ()))
        return cls(**{**stated, "levels": levels})

    @property
    def limits(self) -> dict[str, float]:
        """The stated requirements, by quantity."""
        stated = {name: getattr(self, name) for name in FIGURE_NAMES}
        stated |= {level.quantity: level.db for level in self.levels}
        stated |= {name: getattr(self, name) for name in PORT_QUANTITIES}
        return {name: limit for name, limit in stated.items() if limit is not None}

    @property
    def of_pattern(self) -> "Requirements":
        """Without those that only a model with ports can judge."""
        return replace(self, realized_gain_dbi=None, active_vswr=None)


def is_floor(quantity: str) -> bool:
    """Whether more of this quantity is better, so that a limit on it is a least value."""
    return quantity in _FLOORS


def is_level(quantity: str) -> bool:
    """Whether this is a required direction's `Level.quantity`."""
    return quantity.startswith("level_db(")


def margin(quantity: str, value: _Values, limit: float) -> _Values:
    """How far `value` is on the good side of `limit`, in its own unit; negative if it fails."""
    return value - limit if is_floor(quantity) else limit - value


def satisfies(quantity: str, value: float, limit: float) -> bool:
    """Whether `value` is within `limit`, but for rounding. An undefined value is not."""
    return margin(quantity, value, limit) >= -_ROUNDING


def satisfied(quantity: str, values: FloatArray, limit: float) -> BoolArray:
    """`satisfies` for each of `values`."""
    return margin(quantity, values, limit) >= -_ROUNDING


def margin_db(
    quantity: str, value: ArrayLike, limit: float, undefined: float = -100.0
) -> FloatArray:
    """`margin` on one scale for all quantities, so that a search can add them; 0 or more if met.

    Beamwidths compare by 20 log10 of their ratio, which is what they cost in directivity,
    and so do VSWRs.
    """
    values = np.asarray(value, float)
    if quantity in ("beamwidth_deg", "active_vswr"):
        values, limit = 20 * np.log10(np.maximum(values, 1e-30) / max(limit, 1e-9)), 0.0
    return np.where(np.isnan(values), undefined, margin(quantity, values, limit) + _ROUNDING)
