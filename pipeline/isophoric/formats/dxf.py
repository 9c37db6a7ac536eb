"""The layout as a drawing in millimetres, for a board's designer."""

from pathlib import Path

import numpy as np

from isophoric.formats.atomic import written
from isophoric.geometry.arrays import SPEED_OF_LIGHT, FloatArray
from isophoric.geometry.placement import Placement

# Each layer's colour, by AutoCAD's index.
_LAYERS = {"ELEMENTS": 1, "CENTRES": 7, "TERMINATED": 8, "TERMINATED_CENTRES": 8, "NUMBERS": 3}
_LETTERS_A_WAVELENGTH = 16


def write_dxf(
    path: Path, layout: Placement, built: Placement, outline: list[FloatArray], frequency_hz: float
) -> None:
    """Every element of `built`: a point, its number, and the lines [N, 2] of its `outline`.

    Those that are not among `layout`'s go on layers of their own.
    """
    from ezdxf import units  # slow to import
    from ezdxf.filemanagement import new

    scale = 1e3 * SPEED_OF_LIGHT / frequency_hz
    drawing = new("R2010", units=units.MM)
    for name, colour in _LAYERS.items():
        drawing.layers.add(name, color=colour)
    space, fed = drawing.modelspace(), set(layout.indices_in(built).tolist())
    for number, centre in enumerate(built.positions * scale):
        metal, mark = (
            ("ELEMENTS", "CENTRES") if number in fed else ("TERMINATED", "TERMINATED_CENTRES")
        )
        space.add_point(centre.tolist(), dxfattribs={"layer": mark})
        label = {"layer": "NUMBERS", "insert": centre.tolist()}
        space.add_text(str(number + 1), height=scale / _LETTERS_A_WAVELENGTH, dxfattribs=label)
        for line in outline:
            is_closed = len(line) > 2 and bool(np.allclose(line[0], line[-1]))
            points = (centre + line[: -1 if is_closed else None] * scale).tolist()
            space.add_lwpolyline(points, close=is_closed, dxfattribs={"layer": metal})
    middle = np.multiply(built.centre, scale).tolist()
    drawing.set_modelspace_vport((built.diameter + 1) * scale, middle)
    with written(path) as partial:
        drawing.saveas(partial)
