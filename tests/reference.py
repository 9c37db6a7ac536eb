"""The independent reference values in tests/data."""

import json
from pathlib import Path

import numpy as np

from isophoric.geometry.direction import Direction
from isophoric.geometry.lattice import Lattice
from isophoric.geometry.layout import Layout
from isophoric.radiators.dipole import Dipole

DATA = Path(__file__).parent / "data"
METRICS = json.loads((DATA / "metrics.json").read_text())
NEC2_PATTERNS = json.loads((DATA / "nec2-patterns.json").read_text())


def layout_named(name):
    row = next(row for row in METRICS if row["name"] == name)
    mask = np.array([[int(digit) for digit in line] for line in row["mask"]])
    return Layout(mask, Lattice(row["d1"], row["d2"]))


def steer_of(row):
    return Direction(row["theta_deg"], row["phi_deg"])


def dipole_of(row):
    return Dipole(height=0.25 if row["element"] == "dipole-over-ground" else None)
