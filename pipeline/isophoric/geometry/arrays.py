"""Array type names, physical constants and small array helpers."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

FloatArray = NDArray[np.float64]
ComplexArray = NDArray[np.complexfloating]
IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]

SPEED_OF_LIGHT = 299_792_458.0
FREE_SPACE_OHM = 376.730313668


def decibels(power: ArrayLike) -> FloatArray:
    """10 log10(power); an exact null reads −300 dB, so that it can be stored and plotted."""
    return 10 * np.log10(np.maximum(power, 1e-30))


def by_column(rows: list[dict[str, float]]) -> dict[str, FloatArray]:
    """Rows with the same keys, as one array a key."""
    return {name: np.array([row[name] for row in rows]) for name in (rows[0] if rows else ())}
