"""What every format's reader gives: for each frequency, power towards a list of directions."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields

import numpy as np

from isophoric.formats.text import MEGABYTE
from isophoric.geometry.arrays import FloatArray, IntArray

LIMIT_BYTES = 200 * MEGABYTE
LIMIT_DIRECTIONS = 1_100_000  # a whole sphere in steps of 0.25°
LIMIT_PATTERNS = 10_000


@dataclass(frozen=True, eq=False)
class PowerSamples:
    """Linear power of both polarizations, on any scale, at the angles that the file gives.

    All are [N]. `line` is 0 where the file has no lines.
    """

    theta_deg: FloatArray
    phi_deg: FloatArray
    power: FloatArray
    line: IntArray

    @classmethod
    def joined(cls, parts: Sequence["PowerSamples"]) -> "PowerSamples":
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))


@dataclass(frozen=True)
class StoredPattern:
    """One pattern of a file. A sweep holds many, so the numbers are parsed only on demand."""

    frequency_hz: float | None
    samples: Callable[[], PowerSamples]
