"""Checks on what a program passes to the public API, each with its cure."""

import math
import sys
import warnings
from numbers import Real
from types import UnionType

import numpy as np
from numpy.typing import ArrayLike

from isophoric.errors import InputError
from isophoric.geometry.arrays import ComplexArray, FloatArray


class PastHorizonWarning(UserWarning):
    """A direction cosine was past ±1. Filter this warning to look there on purpose."""


def refuse_unless_whole(name: str, value: object, least: int) -> None:
    if not (isinstance(value, int | np.integer) and value >= least):
        raise InputError(f"{name} must be a whole number, at least {least}, and not {value!r}")


def refuse_unless_size(shape: object, count: object) -> None:
    sides = shape.tolist() if isinstance(shape, np.ndarray) else shape
    if not (isinstance(sides, tuple | list) and len(sides) == 2):
        raise InputError(f"shape must be (P, Q), such as (11, 13), and not {shape!r:.60}")
    for name, value in zip(("P", "Q", "count"), (*sides, count), strict=True):
        refuse_unless_whole(name, value, 0)


def refuse_unless_real(**values: object) -> None:
    for name, value in values.items():
        number = value[()] if isinstance(value, np.ndarray) else value
        if not (isinstance(number, Real) and math.isfinite(number)):
            raise InputError(f"{name} must be a finite real number, and not {value!r:.60}")


def refuse_unless_instance(name: str, value: object, kind: type | UnionType, example: str) -> None:
    if not isinstance(value, kind):
        raise InputError(f"{name} must be such as {example}, and not {value!r:.60}")


def finite_reals(values: ArrayLike, refusal: str) -> FloatArray:
    numbers = finite_numbers(values, refusal)
    if numbers.imag.any():
        raise InputError(refusal)
    return numbers.real.astype(float)


def finite_numbers(values: ArrayLike, refusal: str) -> ComplexArray:
    try:
        numbers = np.asarray(values, complex)
    except (TypeError, ValueError):
        raise InputError(refusal) from None
    if not np.isfinite(numbers).all():
        raise InputError(refusal)
    return numbers


def site_table(values: ArrayLike, name: str) -> ComplexArray:
    refusal = f"the {name} must be P rows of Q finite numbers, one a lattice site"
    table = finite_numbers(values, refusal)
    if table.ndim != 2 or not table.size:
        raise InputError(refusal)
    return table


def checked_cosines(
    u: ArrayLike, v: ArrayLike, reach: float = math.inf
) -> tuple[FloatArray, FloatArray]:
    """u and v in one shape, and no larger than `reach`. A closed form goes on past the horizon."""
    try:
        first, second = np.broadcast_arrays(np.asarray(u, float), np.asarray(v, float))
        fitting = all(np.abs(cosine).max(initial=0) < reach + 1e-6 for cosine in (first, second))
    except (TypeError, ValueError):
        fitting = False
    if not fitting:
        raise InputError(
            "u and v must be finite direction cosines, in shapes that broadcast; "
            "for angles, pass Direction(theta_deg, phi_deg).u and .v"
        )
    if reach > 1:
        warn_past_horizon(first, second, depth=3)
    return first, second


def warn_past_horizon(u: ArrayLike, v: ArrayLike, depth: int = 2) -> None:
    """Warn the program `depth` calls up of direction cosines that are most likely degrees."""
    # The package's own searches and maps reach past the horizon knowingly.
    if sys._getframe(depth).f_globals.get("__name__", "").startswith("isophoric."):
        return
    if (largest := max(np.abs(cosine).max(initial=0) for cosine in (u, v))) > 1 + 1e-6:
        warnings.warn(
            f"u and v are direction cosines, and {largest:g} lies past the horizon; for angles, "
            "pass Direction(theta_deg, phi_deg).u and .v. To look there on purpose, filter "
            "isophoric.PastHorizonWarning",
            PastHorizonWarning,
            stacklevel=depth + 1,
        )


def refuse_past_limit(size: int, limit: int, what: str, cure: str) -> None:
    if size > limit:
        raise InputError(f"{size:,} {what} is past the limit of {limit:,}; {cure}")
