"""Print the tables of docs/validation.md from the results of workflows/studies/validation.yaml."""

import json
import sys
from pathlib import Path

import numpy as np
import skrf

from isophoric import AnalyticPattern, Direction, Lattice, Layout, element_pattern, open_result
from isophoric.radiation.element import peak_directivity_dbi
from isophoric.radiation.metrics import FIGURE_NAMES, Figures
from isophoric.radiators.dipole import Dipole
from isophoric.solvers.hardware import isolated
from isophoric.solvers.nec2.solver import Nec2
from isophoric.solvers.openems.solver import OpenEms

REFERENCE = Path(__file__).parents[1] / "tests" / "data"


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|")


def differences(ours: Figures, theirs: dict[str, float]) -> list[float]:
    """In dB, and the beamwidth's in per cent."""
    levels = [getattr(ours, name) - theirs[name] for name in FIGURE_NAMES[:3]]
    return [*levels, 100 * (ours.beamwidth_deg / theirs["beamwidth_deg"] - 1)]


def signed(values: list[float], digits: int = 2) -> list[str]:
    return [f"{value:+.{digits}f}" for value in values]


def analytic() -> None:
    gaps = []
    for case in json.loads((REFERENCE / "metrics.json").read_text()):
        mask = [[int(digit) for digit in line] for line in case["mask"]]
        layout = Layout(np.array(mask), Lattice(case["d1"], case["d2"]))
        steer = Direction(case["theta_deg"], case["phi_deg"])
        pattern = AnalyticPattern(layout, element_pattern(case["element"]), steer)
        gaps.append(differences(pattern.figures, case))
    row("eight analytic layouts, worst", *np.abs(gaps).max(axis=0).round(3))


def one_dipole() -> None:
    for height in (None, 0.25):
        models = [OpenEms(isolated(Dipole(height=height), n)) for n in (20, 30, 40)]
        runs = [s.drive(np.ones(1, complex)) for s in (*models, Nec2(models[0].hardware))]
        shown = [
            f"{(run.voltage / run.current).item():.1f}, {peak_directivity_dbi(run.far_field):.2f}"
            for run in runs
        ]
        row(f"height {height}: ohm, dBi at λ/20, λ/30, λ/40 and in NEC-2", *shown)


def arrays(output: Path) -> None:
    worst_nec2, balances = [], []
    for case in json.loads((REFERENCE / "nec2-patterns.json").read_text()):
        size, ohm, theta = case["layout"].split()[1], case["source_ohm"], case["theta_deg"]
        steer = f"_theta{theta}-phi0" if ohm else ""
        models = open_result(output / f"{size}-{ohm}-ohm{steer}_{case['element']}").models
        worst_nec2.append(differences(models["nec2"].figures, case))
        balances.append(100 * models["openems"].checks["power_balance"])
        gaps = signed(differences(models["openems"].figures, case))
        stated = [f"{case[name]:.2f}" for name in FIGURE_NAMES]
        both = [f"{value} ({gap})" for value, gap in zip(stated, gaps, strict=True)]
        row(size, case["element"], ohm, theta, *both, f"{balances[-1]:+.1f}")
    row("NEC-2 against nec2c, worst", *np.abs(worst_nec2).max(axis=0).round(3))
    for element in ("dipole", "dipole-over-ground"):
        coarse = open_result(output / f"8x8-73-ohm_theta0-phi0_{element}").models["openems"]
        fine = open_result(output / f"8x8-finer_{element}").models["openems"]
        row(f"λ/30 minus λ/20, {element}", *signed(differences(fine.figures, vars(coarse.figures))))


def off_mesh(output: Path) -> None:
    for element in ("dipole", "dipole-over-ground"):
        models = open_result(output / f"8x8-off-mesh_{element}").models
        offset = models["openems"].checks["mesh_offset_wavelengths"]
        gaps = differences(models["openems"].figures, vars(models["nec2"].figures))
        row(f"{offset:.3f} λ off the mesh, openEMS minus NEC-2, {element}", *signed(gaps))


def every_port(output: Path) -> None:
    result = open_result(output / "8x8-each")
    expected = skrf.Network(REFERENCE / "nec2-menon-8x8.s36p").s[0]
    for solver in ("openems", "nec2"):
        gap = np.abs(result.array(solver).s - expected)
        off = (gap - np.diag(gap.diagonal())).max()
        row(solver, f"S: diagonal {gap.diagonal().max():.4f}, off it {off:.4f}")
        row(solver, result.models[solver].checks)
    for theta in (0, 30):
        together = open_result(output / f"8x8-73-ohm_theta{theta}-phi0_dipole-over-ground")
        summed = result.drive("openems", steer=Direction(theta)).figures
        gaps = differences(summed, vars(together.models["openems"].figures))
        row(f"summed minus together, {theta}°", *signed(gaps, 3))


if __name__ == "__main__":
    folder = Path(sys.argv[1] if len(sys.argv) > 1 else "results-validation")
    print("Differences are of sll_db, peak_sll_db, directivity_db, and beamwidth in per cent.")
    analytic()
    one_dipole()
    arrays(folder)
    off_mesh(folder)
    every_port(folder)
