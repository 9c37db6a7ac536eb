"""A design's `positions`, in wavelengths and in one plane."""

from pathlib import Path
from typing import Any

import numpy as np

from isophoric.errors import InputError
from isophoric.formats.position_file import read_positions
from isophoric.geometry.arrays import SPEED_OF_LIGHT, FloatArray
from isophoric.geometry.position_list import PositionList
from isophoric.study import limits
from isophoric.study.elements import input_path
from isophoric.study.schema import Place

# In wavelengths. Levelling moves no element's phase by more than 1.8°.
LARGEST_HEIGHT_SPREAD = 0.01


def resolve_positions(
    given: Any, folder: Path, hertz: float | None, place: Place
) -> tuple[PositionList, list[str]]:
    """The positions of a file, or of `{file, unit}`, and the warnings about them."""
    given = {"file": given} if isinstance(given, str) else given
    path = input_path(given["file"], folder)
    with place.blamed():
        table = read_positions(path, given.get("unit"))
        if table.in_metres and not hertz:
            raise InputError(
                f"{path.name} is in units of length, so the design needs a `frequency`, "
                "such as 2.4 GHz"
            )
        points = table.points * (hertz / SPEED_OF_LIGHT if table.in_metres and hertz else 1)
        listed, warnings = in_one_plane(path, points, table.names, hertz)
    return listed, table.warnings + warnings


def in_one_plane(
    path: Path, points: FloatArray, names: tuple[str, ...], hertz: float | None
) -> tuple[PositionList, list[str]]:
    """From that file's `points` [H, 3] in wavelengths, if their heights are nearly equal."""
    limits.check_sites(len(points))
    if not np.abs(points).max() < 1e9:
        raise InputError(f"{path}: a coordinate is past 1e9 wavelengths; check the unit")
    spread = float(np.ptp(points[:, 2]))
    said = f"the heights differ by {spread:.3g} wavelengths"
    said += f" ({spread * SPEED_OF_LIGHT / hertz:.4g} m)" if hertz else ""
    if spread > LARGEST_HEIGHT_SPREAD:
        raise InputError(
            f"{path}: {said}, past the limit of {LARGEST_HEIGHT_SPREAD} for an array in one "
            f"plane; {_levelling(points)}"
        )
    try:
        listed = PositionList.of(points[:, :2], names)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return listed, [f"{path.name}: {said}; they are taken as equal."] * (spread > 1e-4)


def _levelling(points: FloatArray) -> str:
    _, sizes, axes = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)
    tilt_deg = np.degrees(np.arccos(min(abs(axes[-1, 2]), 1)))
    if len(points) > 3 and sizes[2] < 0.05 * sizes[1] and tilt_deg > 5:
        return (
            f"they lie in a plane tilted by {tilt_deg:.0f}°, as Earth-centred offsets do, "
            "so turn them until z is the array's normal"
        )
    return "to model it as flat all the same, remove the heights"
