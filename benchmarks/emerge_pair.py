"""Two patches on a finite board in EMerge, a finite-element solver: an independent reference.

    python benchmarks/emerge_pair.py EDGE | tail -n 1 > tests/data/patch-pair-emerge.json

It needs `pip install emerge`, and no isophoric. EDGE is the elements' size along the patches'
edges, in wavelengths.
"""

import contextlib
import json
import sys

import emerge as em
import numpy as np

PATCH = {"length": 0.25, "width": 0.3379, "probe_from_edge": 0.0735, "thickness": 0.03}
PATCH |= {"permittivity": 3.38, "loss_tangent": 0.0027, "probe_radius": 0.01}
SPACING, MARGIN, AIR = 0.5, 0.2, 0.5
RATIOS = [0.96, 0.98, 1.0, 1.02, 1.04]
METRES = 0.05


def solved(edge: float) -> dict:
    length, width, from_edge, height = (METRES * size for size in list(PATCH.values())[:4])
    # A flat strip acts like a wire of a quarter of its width in radius.
    strip = 4 * METRES * PATCH["probe_radius"]
    middles = METRES * SPACING * np.array([-0.5, 0.5])
    board = np.array([length + METRES * SPACING, width]) + 2 * METRES * MARGIN
    room = np.append(board, height) + 2 * METRES * AIR
    # Only y > 0 is meshed, against a magnetic wall; so each port has twice the impedance.
    board[1], room[1], width, strip = board[1] / 2, room[1] / 2, width / 2, strip / 2

    model = em.Simulation("pair", loglevel="ERROR")
    substrate = em.geo.Box(*board, height, position=(-board[0] / 2, 0, 0))
    substrate.set_material(em.Material(er=PATCH["permittivity"], tand=PATCH["loss_tangent"]))
    air = em.geo.Box(*room, position=(-room[0] / 2, 0, -METRES * AIR)).background()
    ground = em.geo.XYPlate(*board, position=(-board[0] / 2, 0, 0))
    patches = [em.geo.XYPlate(length, width, position=(x - length / 2, 0, height)) for x in middles]
    probes = [
        em.geo.Plate((x - length / 2 + from_edge, 0, 0), (0, strip, 0), (0, 0, height))
        for x in middles
    ]
    model.mw.set_resolution(0.16)
    model.mw.set_frequency([ratio * 299792458 / METRES for ratio in RATIOS])
    model.commit_geometry()
    for patch, probe in zip(patches, probes, strict=True):
        model.mesher.set_boundary_size(patch, METRES * edge)
        model.mesher.set_face_size(probe, strip / 3)
    model.mesher.set_boundary_size(ground, METRES * 0.03)
    model.generate_mesh()
    for metal in (ground, *patches):
        model.mw.bc.PEC(metal)
    for number, probe in enumerate(probes, 1):
        model.mw.bc.LumpedPort(probe, number, strip, height, em.ZAX, Z0=100)
    walls, mirror = air.boundary(exclude=("front",)), model.select.face.inplane(0, 0, 0, em.YAX)
    model.mw.bc.PMC(mirror)
    model.mw.bc.AbsorbingBoundary(walls)
    data = model.mw.run_sweep()

    s = np.column_stack([data.scalar.grid.S(port, 1) for port in (1, 2)])
    field = data.field[RATIOS.index(1.0)]
    field.set_excitations(1, 0)
    theta, phi = np.meshgrid(np.radians(np.arange(0, 181, 3)), np.radians(np.arange(0, 360, 3)))
    own, image = (field.farfield(theta.ravel(), side * phi.ravel(), walls)[0] for side in (1, -1))
    power = (np.abs(own + image * [[1], [-1], [1]]) ** 2).sum(axis=0)
    by_theta = power.reshape(theta.shape).mean(axis=0)
    dbi = 10 * np.log10(2 * by_theta / np.trapezoid(by_theta * np.sin(theta[0]), theta[0]))
    return {
        "solver": f"EMerge {em.__version__}",
        "edge": edge,
        "tetrahedra": int(model.mesh.n_tets),
        "patch": PATCH,
        "spacing": SPACING,
        "margin": MARGIN,
        "ratios": RATIOS,
        "s_real": s.real.round(5).tolist(),
        "s_imag": s.imag.round(5).tolist(),
        "zenith_dbi": round(dbi[0], 3),
        "nadir_dbi": round(dbi[-1], 3),
    }


if __name__ == "__main__":
    with contextlib.redirect_stdout(sys.stderr):
        found = solved(float(sys.argv[1]))
    print(json.dumps(found))
