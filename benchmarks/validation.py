"""Print the figures of docs/validation.md from the results of workflows/studies/validation.yaml.

It fails if one is past the limit that the page states.
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import skrf
from numpy.typing import ArrayLike

from isophoric import AnalyticPattern, Direction, Lattice, Layout, element_pattern, open_result
from isophoric.radiation.element import peak_directivity_dbi
from isophoric.radiation.metrics import FIGURE_NAMES, Figures, level_db
from isophoric.radiators.dipole import Dipole
from isophoric.solvers.hardware import isolated
from isophoric.solvers.nec2.solver import Nec2
from isophoric.solvers.openems.solver import OpenEms

REFERENCE = Path(__file__).parents[1] / "tests" / "data"
# Limits of `differences`, and of S on and off its diagonal.
AGAINST_NEC2, UNDAMPED, FINER = (
    [0.05, 0.05, 0.03, 0.2],
    [0.05, 0.1, 0.03, 0.2],
    [0.05, 0.07, 0.03, 0.2],
)
S = [0.026, 0.015]


def row(name: str, values: ArrayLike, limits: ArrayLike = np.inf) -> bool:
    holds = bool(np.all(np.abs(values) <= limits))
    shown = (f"{value:+8.4f}" for value in np.ravel(values))
    print(f"{name:58}", *shown, "" if holds else f"PAST {limits}")
    return holds


def differences(ours: Figures, theirs: dict[str, float]) -> list[float]:
    """In dB, and the beamwidth's in per cent."""
    levels = [getattr(ours, name) - theirs[name] for name in FIGURE_NAMES[:3]]
    return [*levels, 100 * (ours.beamwidth_deg / theirs["beamwidth_deg"] - 1)]


def analytic() -> Iterator[bool]:
    for case in json.loads((REFERENCE / "metrics.json").read_text()):
        mask = [[int(digit) for digit in line] for line in case["mask"]]
        layout = Layout(np.array(mask), Lattice(case["d1"], case["d2"]))
        steer = Direction(case["theta_deg"], case["phi_deg"])
        pattern = AnalyticPattern(layout, element_pattern(case["element"]), steer)
        yield row(case["name"], differences(pattern.figures, case), [0.001] * 3 + [0.02])


def one_dipole() -> Iterator[bool]:
    for height in (None, 0.25):
        models = [OpenEms(isolated(Dipole(height=height), n)) for n in (20, 30, 40)]
        runs = [s.drive(np.ones(1, complex)) for s in (*models, Nec2(models[0].hardware))]
        ohm = np.array([(run.voltage / run.current).item() for run in runs])
        dbi = np.array([peak_directivity_dbi(run.far_field) for run in runs])
        print(f"Height {height}, at λ/20, λ/30, λ/40 and in NEC-2:", ohm.round(1), dbi.round(2))
        yield row("ohm from NEC-2", np.abs(ohm - ohm[-1])[:-1], 5.5)
        yield row("dB from NEC-2", (dbi - dbi[-1])[:-1], 0.03)


def arrays(output: Path) -> Iterator[bool]:
    for case in json.loads((REFERENCE / "nec2-patterns.json").read_text()):
        size, ohm, theta = case["layout"].split()[1], case["source_ohm"], case["theta_deg"]
        name = f"{size}-{ohm}-ohm" + f"_theta{theta}-phi0" * bool(ohm) + f"_{case['element']}"
        models = open_result(output / name).models
        yield row(f"{name}: NEC-2", differences(models["nec2"].figures, case), [0.002] * 3 + [0.02])
        gaps = differences(models["openems"].figures, case)
        yield row("  openEMS", gaps, AGAINST_NEC2 if ohm else UNDAMPED)
        yield row("  its power balance", models["openems"].checks["power_balance"], 0.015)
        if (size, ohm, theta) == ("16x16", 73, 0):
            # The default study's layout is this one turned by 180°.
            for solver in ("openems", "nec2"):
                level = level_db(models[solver].pattern, Direction(), 0.375, 0.025)
                figures = [getattr(models[solver].figures, name) for name in FIGURE_NAMES]
                row(f"  {solver}: the figures, and the paper's level", [*figures, level])


def meshes(output: Path) -> Iterator[bool]:
    for element in ("dipole", "dipole-over-ground"):
        coarse = open_result(output / f"8x8-73-ohm_theta0-phi0_{element}").models["openems"]
        fine = open_result(output / f"8x8-finer_{element}").models["openems"]
        gaps = differences(fine.figures, vars(coarse.figures))
        yield row(f"λ/30 minus λ/20, {element}", gaps, FINER)


def other_arrays(output: Path) -> Iterator[bool]:
    for name in ("8x8-off-mesh_dipole", "8x8-off-mesh_dipole-over-ground", "8x8-crossed"):
        ours, theirs = (open_result(output / name).models[s] for s in ("openems", "nec2"))
        gaps = differences(ours.figures, vars(theirs.figures))
        yield row(f"{name}: openEMS minus NEC-2", gaps, AGAINST_NEC2)
    ratios = [model.pattern.axial_ratio_db for model in (ours, theirs)]
    yield row(f"  axial ratio, from {ratios[1]:.2f} dB", ratios[0] - ratios[1], 0.05)
    ours, theirs = (open_result(output / "random-30").models[s] for s in ("openems", "nec2"))
    gaps = [getattr(ours.figures, n) - getattr(theirs.figures, n) for n in FIGURE_NAMES[1:3]]
    yield row("random-30: peak_sll_db and directivity", gaps, AGAINST_NEC2[1:3])
    apart = ours.minus(theirs)
    yield row("  S, on and off the diagonal", [apart["s_diagonal"], apart["s_off_diagonal"]], S)
    row("  wavelengths off the mesh", ours.checks["mesh_offset_wavelengths"])


def every_port(output: Path) -> Iterator[bool]:
    result = open_result(output / "8x8-each")
    expected = skrf.Network(REFERENCE / "nec2-menon-8x8.s36p").s[0]
    for solver, limits in (("openems", S), ("nec2", 1e-4)):
        gap, checks = np.abs(result.array(solver).s - expected), result.models[solver].checks
        gaps = [gap.diagonal().max(), (gap - np.diag(gap.diagonal())).max()]
        yield row(f"8x8-each, {solver}: S, on and off the diagonal", gaps, limits)
        names = ("reciprocity_error", "largest_singular_value", "power_balance")
        yield row("  reciprocity, passivity, balance", [checks[n] for n in names], [1e-3, 1, 0.015])
    for theta in (0, 30):
        together = open_result(output / f"8x8-73-ohm_theta{theta}-phi0_dipole-over-ground")
        summed = result.drive("openems", steer=Direction(theta)).figures
        gaps = differences(summed, vars(together.models["openems"].figures))
        yield row(f"  summed minus together, {theta}°", gaps, AGAINST_NEC2)


if __name__ == "__main__":
    folder = Path(sys.argv[1] if len(sys.argv) > 1 else "results-validation")
    print("Differences are of sll_db, peak_sll_db, directivity_db, and beamwidth in per cent.")
    held = [*analytic(), *one_dipole()]
    for compare in (arrays, meshes, other_arrays, every_port):
        held += compare(folder)
    sys.exit(0 if all(held) else "a figure is past its limit")
