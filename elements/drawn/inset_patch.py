"""Draw inset-patch.xml: a patch for 5.8 GHz that a short microstrip line feeds through an inset.

Run it with the Python that has openEMS. It is an ordinary openEMS model, up to the point where a
script would call Run. Copy it to draw your own element.
"""

from pathlib import Path

import numpy as np

np.__dict__.update(float=float, int=int)  # for openEMS 0.0.35

from CSXCAD import ContinuousStructure  # noqa: E402
from openEMS import openEMS  # noqa: E402

HERTZ = 5.8e9
PERMITTIVITY, LOSS_TANGENT = 3.38, 0.0027
# Millimetres.
LENGTH, WIDTH, HEIGHT, BOARD = 13.4, 17.0, 1.524, 60.0
INSET, NOTCH, LINE, STUB = 4.85, 1.2, 2.4, 2.0
CELL = 1.2

solver, structure = openEMS(), ContinuousStructure()
solver.SetCSX(structure)
grid = structure.GetGrid()
grid.SetDeltaUnit(1e-3)

low, high = [-BOARD / 2, -BOARD / 2, 0], [BOARD / 2, BOARD / 2, 0]
structure.AddMetal("ground").AddBox(low, high, priority=10)
kappa = 2 * np.pi * HERTZ * 8.8541878e-12 * PERMITTIVITY * LOSS_TANGENT
substrate = structure.AddMaterial("substrate", epsilon=PERMITTIVITY, kappa=kappa)
substrate.AddBox(low, [*high[:2], HEIGHT])

edge, feed = -LENGTH / 2, -LENGTH / 2 - STUB
x = [feed, edge + INSET, edge + INSET, edge, edge, -edge]
y = [LINE / 2, LINE / 2, LINE / 2 + NOTCH, LINE / 2 + NOTCH, WIDTH / 2, WIDTH / 2]
outline = [x + x[::-1], y + [-value for value in y[::-1]]]
structure.AddMetal("patch").AddPolygon(outline, "z", HEIGHT, priority=10)
solver.AddLumpedPort(1, 50, [feed, -LINE / 2, 0], [feed, LINE / 2, HEIGHT], "z", 1.0, priority=5)

# At the patch's outer edges, a third of a cell is inside the metal.
thirds = np.array([-1, 2]) * CELL / 3
grid.AddLine("x", [-BOARD, feed, edge + INSET, *(edge - thirds), *(thirds - edge), BOARD])
across = np.array([0, LINE / 2, LINE / 2 + NOTCH, *(WIDTH / 2 + thirds), BOARD])
grid.AddLine("y", [*across, *-across])
grid.AddLine("z", [-20, *np.linspace(0, HEIGHT, 3), 30])
grid.SmoothMeshLines("all", 2.0, 1.4)
structure.Write2XML(str(Path(__file__).with_name("inset-patch.xml")))
