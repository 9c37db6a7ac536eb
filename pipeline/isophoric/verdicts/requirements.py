"""What the engineer asks of the pattern."""

from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from isophoric.geometry.arrays import FloatArray
from isophoric.radiation.metrics import FIGURE_NAMES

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
        return f"level_db({self.u:g}, {self.v:g})"


@dataclass(frozen=True)
class Requirements:
    """A floor for the directivity, and ceilings for the rest. None asks nothing."""

    sll_db: float | None = None
    peak_sll_db: float | None = None
    directivity_db: float | None = None
    beamwidth_deg: float | None = None
    levels: tuple[Level, ...] = ()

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
        return {name: limit for name, limit in stated.items() if limit is not None}


def is_floor(quantity: str) -> bool:
    """Whether a requirement or bound on this quantity is a least value, and not a greatest."""
    return quantity == "directivity_db"


def margin(quantity: str, value: _Values, limit: float) -> _Values:
    """How far `value` is on the good side of `limit`, in its own unit; negative if it fails."""
    return value - limit if is_floor(quantity) else limit - value


def satisfies(quantity: str, value: float, limit: float) -> bool:
    """Whether `value` is within `limit`, but for rounding. An undefined value is not."""
    return margin(quantity, value, limit) >= -_ROUNDING


def margin_db(
    quantity: str, value: ArrayLike, limit: float, undefined: float = -100.0
) -> FloatArray:
    """`margin` on one scale for all quantities, so that a search can add them; 0 or more if met.

    Beamwidths compare by 20 log10 of their ratio, which is what they cost in directivity.
    """
    values = np.asarray(value, float)
    if quantity == "beamwidth_deg":
        values, limit = 20 * np.log10(np.maximum(values, 1e-30) / max(limit, 1e-9)), 0.0
    return np.where(np.isnan(values), undefined, margin(quantity, values, limit) + _ROUNDING)
