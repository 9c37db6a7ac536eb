"""A resolved design: plain JSON data that needs no other file, and typed views of it."""

import hashlib
import json
import re
from dataclasses import asdict, dataclass
from functools import cached_property
from importlib.metadata import version
from typing import Any

import numpy as np

from isophoric.geometry.arrays import BoolArray
from isophoric.geometry.direction import Direction
from isophoric.geometry.lattice import Lattice
from isophoric.geometry.layout import Layout
from isophoric.radiation.element import Pattern
from isophoric.radiators.dipole import Dipole
from isophoric.sets.catalogue import first_generator, generators
from isophoric.sets.difference_set import DifferenceSet
from isophoric.solvers.hardware import Hardware
from isophoric.study.elements import Spec, dipole_of, identity
from isophoric.synthesis.problem import Problem, Search
from isophoric.verdicts.requirements import Requirements

PACKAGE_VERSION = version("isophoric")
# Raise it when a change to a solver's model changes its numbers: cached runs are then not reused.
SIMULATION_REVISION = 1


def key_of(data: Any) -> str:
    """A short hash that names the work which `data` describes."""
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()[:16]


def rows_of(mask: BoolArray) -> list[str]:
    return ["".join(map(str, row)) for row in mask.astype(int).tolist()]


def mask_of(rows: list[str]) -> BoolArray:
    return np.array([list(row) for row in rows]) == "1"


def folder_name(name: str) -> str:
    """The design's folder: its name, without what a shell or Snakemake would read as syntax."""
    return re.sub(r"[^\w .+-]", "_", name).lstrip("_. -").rstrip(". ") or "design"


@dataclass(frozen=True, eq=False)
class Design:
    name: str
    spec: Spec

    @property
    def folder(self) -> str:
        return folder_name(self.name)

    @cached_property
    def fingerprint(self) -> str:
        element = {**self.spec["element"], "path": None}
        versions = [PACKAGE_VERSION, SIMULATION_REVISION]
        return key_of([self.name, {**self.spec, "element": element}, versions])

    @property
    def steer(self) -> Direction:
        return Direction(**self.spec["steer"])

    @property
    def require(self) -> Requirements:
        return Requirements.from_dict(self.spec["require"])

    @property
    def solvers(self) -> list[str]:
        return self.spec.get("fullwave", {}).get("solvers", [])

    @property
    def needs_openems(self) -> bool:
        return "openems" in self.solvers or self.spec["element"]["model"] == "dipole"

    @property
    def dipole(self) -> Dipole | None:
        """The physical element, if one is known."""
        element = self.spec.get("fullwave", self.spec)["element"]
        return dipole_of(element) if element["model"] == "dipole" else None

    @cached_property
    def unsearched_layout(self) -> Layout | None:
        """The layout before any search, if the study gives both its sites and its lattice."""
        given = self.spec.get("set")
        if "lattice" not in self.spec or not (given or "layout" in self.spec):
            return None
        if not given:
            mask = mask_of(self.spec["layout"])
        elif "masks" in given:
            mask = mask_of(given["masks"][0])
        else:
            mask = first_generator((given["P"], given["Q"]), given["H"]).mask
        return Layout(mask, Lattice(**self.spec["lattice"]))

    @property
    def fixed_layout(self) -> Layout | None:
        """The layout, if it is known before synthesis."""
        return self.unsearched_layout if self.spec["search"]["method"] == "none" else None

    @property
    def element_request(self) -> Spec | None:
        """What to simulate or read for the synthesis element; None for a closed form."""
        element = self.spec["element"]
        if element["model"] == "dipole":
            return {**identity(element), "revision": SIMULATION_REVISION}
        return identity(element) if element["model"] == "file" else None

    @cached_property
    def layout_request(self) -> Spec:
        """All that the layout depends on, and no more."""
        keys = ("steer", "require", "set", "layout", "lattice", "scan_cone_deg", "search")
        request = {key: self.spec[key] for key in keys if key in self.spec}
        request["element"] = self.element_request or identity(self.spec["element"])
        is_coupled = self.spec["search"]["method"] == "coupled"
        if self.dipole and (is_coupled or "lattice" not in self.spec):
            request["dipole"] = asdict(self.dipole)
        if is_coupled:
            request["source_ohm"] = self.spec["fullwave"]["source_ohm"]
        return {**request, "version": PACKAGE_VERSION}

    def simulation_request(self, solver: str, layout: Layout) -> Spec:
        """All that a simulation depends on, and no more.

        Lengths are in wavelengths, so the design frequency is not part of it. With every port
        stored, neither are the steering and the sources.
        """
        fullwave = self.spec["fullwave"]
        request = {
            "solver": solver,
            "ports": fullwave["ports"][solver],
            "layout": rows_of(layout.mask),
            "lattice": {"d1": list(layout.lattice.d1), "d2": list(layout.lattice.d2)},
            "dipole": asdict(dipole_of(fullwave["element"])),
            "ratios": [round(hz / self.spec["frequency_hz"], 12) for hz in fullwave["band_hz"]],
            "revision": SIMULATION_REVISION,
        }
        if solver == "openems":
            request["cells_per_wavelength"] = fullwave["cells_per_wavelength"]
        if request["ports"] == "together":
            request |= {"steer": self.spec["steer"], "source_ohm": fullwave["source_ohm"]}
            request["ratios"] = [1.0]
        return request


def problem_of(request: Spec, element: Pattern) -> Problem:
    """The synthesis problem of a `Design.layout_request`."""
    given = request.get("set", {})
    if "masks" in given:
        sets = tuple(DifferenceSet(mask_of(rows)) for rows in given["masks"])
    else:
        sets = generators((given["P"], given["Q"]), given["H"]) if given else ()
    return Problem(
        element=element,
        steer=Direction(**request["steer"]),
        require=Requirements.from_dict(request["require"]),
        generators=sets,
        lattice=Lattice(**request["lattice"]) if "lattice" in request else None,
        scan_cone_deg=request.get("scan_cone_deg"),
        radiator=Dipole(**request["dipole"]) if "dipole" in request else None,
        search=Search(**request["search"]),
        **{key: request[key] for key in ("source_ohm",) if key in request},
    )


def hardware_of(request: Spec, design_hz: float = 1e9) -> Hardware:
    """The solver's model of a `Design.simulation_request`."""
    dipole = Dipole(**request["dipole"])
    return Hardware(
        layout=Layout(mask_of(request["layout"]), Lattice(**request["lattice"])),
        radiator=dipole,
        source_ohm=request.get("source_ohm", dipole.port_ohm),
        design_hz=design_hz,
        band_hz=tuple(ratio * design_hz for ratio in request["ratios"]),
        **{key: request[key] for key in ("cells_per_wavelength",) if key in request},
    )
