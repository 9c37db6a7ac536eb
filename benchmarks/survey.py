"""Do the paper's bounds hold? Prints the figures of docs/bounds-survey.md, and writes its CSV.

OPENBLAS_NUM_THREADS=1 .venv/bin/python benchmarks/survey.py [--sites 1100] [--out FILE]
"""

import argparse
import csv
import math
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from isophoric.geometry.direction import BROADSIDE, Direction
from isophoric.geometry.lattice import Lattice
from isophoric.radiation.element import ISOTROPIC, ClosedFormElement
from isophoric.sets import catalogue
from isophoric.synthesis.problem import Problem
from isophoric.synthesis.search import search
from isophoric.theory.bounds import closed_form_bounds
from isophoric.theory.caveats import bound_caveats
from isophoric.theory.predictions import predict

BOUNDS = ("SLL_INF", "SLL_SUP", "D_INF", "BW_SUP")
ROUNDING = 1e-3


@dataclass(frozen=True)
class Setting:
    name: str
    lattice: Lattice
    element: ClosedFormElement = ISOTROPIC
    steer: Direction = BROADSIDE
    transposed: bool = False


SETTINGS = (
    Setting("A", Lattice((0.5, 0), (0, 0.5))),
    Setting("B", Lattice((0.5, 0), (0.3, 0.5)), ClosedFormElement("cosine-x")),
    Setting("C", Lattice((0.47, 0.21), (0.12, 0.61)), transposed=True),
    Setting("D", Lattice((0.5, 0), (0.1, 0.5)), steer=Direction(30, 60)),
    Setting("E", Lattice((0.5, 0), (0.25, 0.45)), steer=Direction(55, 0), transposed=True),
    Setting(
        "F", Lattice((0.5, 0), (0.3, 0.5)), ClosedFormElement("cosine-theta", 2), Direction(40, 90)
    ),
    Setting("G", Lattice((0.8, 0), (0, 0.8))),
    Setting("H", Lattice((0.8, 0), (0, 0.8)), steer=Direction(30, 0), transposed=True),
)


@dataclass(frozen=True)
class Outcome:
    """`excess` is how far each bound is broken: in dB, and for BW_SUP in per cent."""

    setting: Setting
    shape: tuple[int, int]
    count: int
    excess: dict[str, float]
    warned: set[str]
    directivity_error_db: float
    beamwidth_error_percent: float

    def fails(self, bound: str) -> bool:
        return self.excess[bound] > ROUNDING


def survey(most_sites: int) -> Iterator[Outcome]:
    """Each size in each setting; the settings take turns through its inequivalent sets."""
    for entry in catalogue.entries():
        if math.prod(entry.shape) <= most_sites and entry.shape[0] <= entry.shape[1]:
            for turn, setting in enumerate(SETTINGS):
                shape = entry.shape[::-1] if setting.transposed else entry.shape
                yield examine(setting, shape, entry.count, turn)


def examine(setting: Setting, shape: tuple[int, int], count: int, turn: int) -> Outcome:
    generators = catalogue.generators(shape, count)
    generator = generators[turn % len(generators)]
    best = search(Problem(setting.element, setting.steer), (generator,), setting.lattice).figures
    design = shape, count, setting.lattice, setting.element, setting.steer
    bounds, predicted, caveats = (f(*design) for f in (closed_form_bounds, predict, bound_caveats))
    excess = {
        "SLL_INF": bounds.sll_inf_db - best.sll_db,
        "SLL_SUP": best.sll_db - bounds.sll_sup_db,
        "D_INF": bounds.directivity_inf_db - best.directivity_db,
        "BW_SUP": 100 * (best.beamwidth_deg / bounds.beamwidth_sup_deg - 1),
    }
    return Outcome(
        setting,
        shape,
        count,
        excess,
        {bound for bound in BOUNDS if any(bound in caveat for caveat in caveats)},
        predicted.directivity_db - best.directivity_db,
        100 * (predicted.beamwidth_deg / best.beamwidth_deg - 1),
    )


def print_table(heading: str, header: list[str], rows: list[list[object]]) -> None:
    print(f"\n## {heading}\n\n| {' | '.join(header)} |\n{'|---' * len(header)}|")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |")


def print_settings(outcomes: list[Outcome]) -> None:
    rows: list[list[object]] = [
        [
            s.name,
            f"{list(s.lattice.d1)}, {list(s.lattice.d2)}",
            s.element.model,
            f"{s.steer.theta_deg:g}°, {s.steer.phi_deg:g}°",
            "P ≥ Q" if s.transposed else "P ≤ Q",
            *(sum(o.fails(bound) for o in outcomes if o.setting is s) for bound in BOUNDS),
        ]
        for s in SETTINGS
    ]
    heading = f"Failures among {len(outcomes) // len(SETTINGS)} sizes, by setting"
    print_table(heading, ["setting", "d1, d2", "element", "θ, φ", "shape", *BOUNDS], rows)


def print_coverage(outcomes: list[Outcome]) -> None:
    rows: list[list[object]] = []
    for bound in BOUNDS:
        failed = [o for o in outcomes if o.fails(bound)]
        silent = [o.excess[bound] for o in failed if bound not in o.warned]
        needless = sum(bound in o.warned and not o.fails(bound) for o in outcomes)
        worst = f"{max(silent):.2f} {'%' if bound == 'BW_SUP' else 'dB'}" if silent else ""
        rows.append([bound, len(failed), len(failed) - len(silent), worst, needless])
    header = ["bound", "fails", "of those, warned", "worst without a warning", "warned, but holds"]
    print_table(f"What the warnings cover, of {len(outcomes)} cases", header, rows)


def print_predictions(outcomes: list[Outcome]) -> None:
    rows: list[list[object]] = []
    for name, field in (
        ("directivity, dB", "directivity_error_db"),
        ("beamwidth, %", "beamwidth_error_percent"),
    ):
        errors = sorted(abs(getattr(o, field)) for o in outcomes)
        shares = (0.5, 0.95, 1)
        rows.append([name, *(f"{errors[round(s * (len(errors) - 1))]:.2f}" for s in shares)])
    print_table("Error of the predictions", ["figure", "median", "95th percentile", "worst"], rows)


def write_failures(outcomes: list[Outcome], path: Path) -> None:
    """A row a size. Letters are the settings that fail: capitals where a warning says so."""
    sizes: dict[tuple[int, int, int], list[Outcome]] = {}
    for outcome in outcomes:
        sizes.setdefault((min(outcome.shape), max(outcome.shape), outcome.count), []).append(
            outcome
        )

    def letters(cases: list[Outcome], bound: str) -> str:
        names = ((o.setting.name, bound in o.warned) for o in cases if o.fails(bound))
        return "".join(name if warned else name.lower() for name, warned in names)

    with path.open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["P", "Q", "H", *BOUNDS])
        for size, cases in sorted(sizes.items()):
            writer.writerow([*size, *(letters(cases, bound) for bound in BOUNDS)])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sites", type=int, default=1100, help="the largest P x Q to survey")
    parser.add_argument("--out", type=Path, default=Path("docs/bounds-survey.csv"))
    options = parser.parse_args()
    surveyed = list(survey(options.sites))
    for section in (print_settings, print_coverage, print_predictions):
        section(surveyed)
    write_failures(surveyed, options.out)
    print(f"\nCPU time: {time.process_time():.0f} s")
