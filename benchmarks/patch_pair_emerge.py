"""The independent reference: a pair of patches on a finite board, in EMerge's finite elements.

EMerge (PyPI) is no dependency. In an environment that has it, this writes the tests' data:
python patch_pair_emerge.py tests/data/patch-pair-emerge.json [EDGE], with EDGE the size of the
elements along the patches' edges. Lengths are in wavelengths at 10 GHz. A magnetic wall on the
E-plane halves the model, so each port is half a cylinder of twice the resistance.
"""

import json
import sys
from importlib.metadata import version
from pathlib import Path

import emerge as em
import numpy as np

HERTZ = 10e9
METRES = 299_792_458 / HERTZ
PATCH = {
    "length": 0.2455,
    "width": 0.3379,
    "probe_from_edge": 0.072,
    "thickness": 0.03,
    "permittivity": 3.38,
    "loss_tangent": 0.0027,
    "probe_radius": 0.01,
}
SPACING, MARGIN, AIR = 0.5, 0.3, 0.45
RATIOS = np.array([0.96, 0.98, 0.99, 1.0, 1.01, 1.03])

edge = float(sys.argv[2]) if sys.argv[2:] else 0.004
length, width, height, radius = (
    PATCH[name] * METRES for name in ("length", "width", "thickness", "probe_radius")
)
centres = np.array([-SPACING, SPACING]) / 2 * METRES
probes = centres - length / 2 + PATCH["probe_from_edge"] * METRES
x, y, air = centres[1] + length / 2 + MARGIN * METRES, width / 2 + MARGIN * METRES, AIR * METRES


def drilled(solid):
    for probe in probes:
        place = em.GCS.displace(probe, 0, 0)
        solid = em.geo.remove(solid, em.geo.Cylinder(radius, height, place, Nsections=24))
    return solid


model = em.Simulation("pair", loglevel="INFO")
board = drilled(em.geo.Box(2 * x, y, height, (-x, 0, 0)))
board.material = em.Material(PATCH["permittivity"], tand=PATCH["loss_tangent"])
space = drilled(em.geo.Box(2 * (x + air), y + air, 2 * air + height, (-x - air, 0, -air)))
space.background()
ground = em.geo.XYPlate(2 * x, y, (-x, 0, 0))
patches = [em.geo.XYPlate(length, width / 2, (at - length / 2, 0, height)) for at in centres]
model.mw.set_resolution(0.2)
model.mw.set_frequency(list(RATIOS * HERTZ))
model.commit_geometry()


def faces(inside):
    """Those whose bounding box `inside` accepts."""
    boxes = {tag: em.FaceSelection([tag]).bounding_box for tag in model.mesher.face_tags}
    return em.FaceSelection([tag for tag, box in boxes.items() if inside(*np.array(box))])


tiny = 1e-4 * METRES
ports = [
    faces(lambda low, high, at=at: max(abs(low[0] - at), abs(high[0] - at)) < radius + tiny < high[2] - low[2])
    for at in probes
]
wall = faces(lambda low, high: high[1] < tiny)
outside = faces(lambda low, high: high[1] > y + air - tiny)
model.mesher.set_boundary_size(patches, edge * METRES)
model.mesher.set_boundary_size(ground, 0.04 * METRES)
model.generate_mesh()
for number, port in enumerate(ports, 1):
    model.mw.bc.LumpedPort(port, number, np.pi * radius, height, em.ZAX, Z0=100)
for metal in (ground, *patches):
    model.mw.bc.PEC(metal)
model.mw.bc.PMC(wall)
model.mw.bc.AbsorbingBoundary(outside)
data = model.mw.run_sweep()

field = data.field.find(freq=HERTZ)
field.excite_port(1)
theta, phi = np.radians(np.meshgrid(np.arange(2, 180, 4), np.arange(3, 360, 6)))
theta, phi = np.append(theta, (0, np.pi)), np.append(phi, (0, 0))
power = (np.abs(field.farfield(theta, phi, outside, (0, y / 2, air / 2), ["Hy"])[0]) ** 2).sum(axis=0)
dbi = 10 * np.log10(power / np.average(power[:-2], weights=np.sin(theta[:-2])))
column = np.array([data.scalar.grid.S(port, 1) for port in (1, 2)]).T
found = {
    "solver": f"EMerge {version('emerge')}",
    "tetrahedra": int(model.mesh.n_tets),
    "edge_size": edge,
    "patch": PATCH,
    "spacing": SPACING,
    "margin": MARGIN,
    "ratios": RATIOS.tolist(),
    "s_real": column.real.round(5).tolist(),
    "s_imag": column.imag.round(5).tolist(),
    "zenith_dbi": round(float(dbi[-2]), 3),
    "nadir_dbi": round(float(dbi[-1]), 3),
}
Path(sys.argv[1]).write_text(json.dumps(found) + "\n")
