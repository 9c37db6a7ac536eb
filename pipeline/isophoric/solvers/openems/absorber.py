"""A PML of three or four cells, for the wide faces above and below an array.

A PML cell costs ten ordinary ones, and openEMS fixes the profile of its loss. But each cell's
drawn width sets where that profile is sampled, and a material that stretches z sets how wide the
cell acts. `benchmarks/absorber.py` derives both from the layer's reflection alone.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from isophoric.geometry.arrays import FloatArray
from isophoric.solvers.openems.running import Axes, Part

# By the number of cells: their drawn widths and their acting widths, outwards, in cells of air.
# None acts narrower than the air's, so the time step stays.
GRADINGS = {
    3: ((3.85, 1.52, 2.89), (1.30, 2.75, 5.03)),
    4: ((4.16, 1.75, 1.37, 1.94), (1.58, 2.63, 3.62, 3.96)),
}


def graded_widths(count: int) -> FloatArray:
    """The drawn widths of a PML of `count` cells, outwards. Thicker ones are plain."""
    return np.array(GRADINGS[count][0]) if count in GRADINGS else np.ones(count)


def graded_parts(
    lines_m: Sequence[FloatArray], count: int, axes: Axes, below: bool
) -> Iterator[Part]:
    """The materials of the top `count` cells of these lines, and of the lowest ones if `below`."""
    x, y, z = lines_m
    for depth, (drawn, acting) in enumerate(zip(*GRADINGS.get(count, ((), ())), strict=True)):
        tensor = [drawn / acting if axis == 2 else acting / drawn for axis in axes]
        cells = [z.size - 1 - count + depth] + [count - 1 - depth] * below
        # Past the sides, where openEMS samples too.
        boxes = np.array(
            [
                [
                    (2 * x[0] - x[1], 2 * y[0] - y[1], z[n]),
                    (2 * x[-1] - x[-2], 2 * y[-1] - y[-2], z[n + 1]),
                ]
                for n in cells
            ]
        )
        yield {
            "kind": "Material",
            "name": f"absorber_{depth}",
            "options": {},
            "material": {"epsilon": tensor, "mue": tensor},
            "boxes": boxes[..., list(axes)].tolist(),
        }
