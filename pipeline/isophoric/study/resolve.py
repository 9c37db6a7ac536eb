"""Fill in a design's defaults, read its files, and refuse what cannot work."""

import json
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from isophoric.errors import InputError
from isophoric.formats.layout_file import read_mask_table
from isophoric.formats.quantities import format_frequency, parse_frequency_hz
from isophoric.formats.set_file import read_sets
from isophoric.geometry.direction import Direction
from isophoric.geometry.lattice import Lattice
from isophoric.geometry.layout import Layout
from isophoric.radiation.element import Pattern, refuse_null
from isophoric.radiation.radiator import refuse_contact
from isophoric.sets.catalogue import first_generator
from isophoric.sets.difference_set import DifferenceSet
from isophoric.solvers.hardware import CELLS_PER_WAVELENGTH
from isophoric.study import limits
from isophoric.study.design import Design, rows_of
from isophoric.study.elements import Spec, input_path, pattern_of, resolve_element
from isophoric.study.schema import Place
from isophoric.synthesis.problem import Search
from isophoric.verdicts.requirements import Level
from isophoric.verdicts.tolerance import Errors

_DEFAULT_HZ = 1e9
_HALF_WAVE_SQUARE = {"d1": [0.5, 0.0], "d2": [0.0, 0.5]}


class Resolver:
    """Resolves one study's designs. A sweep repeats its files and checks, so they are cached."""

    def __init__(self, folder: Path) -> None:
        self._element = cache(lambda text, hertz: resolve_element(text, folder, hertz))
        self._pattern = cache(lambda text, hertz: pattern_of(self._element(text, hertz)))
        self._layout = cache(lambda text: _layout_keys(input_path(text, folder)))
        self._own_sets = cache(lambda text: read_sets(input_path(text, folder)))
        self._check_simulation = cache(lambda text: limits.check_simulation(json.loads(text)))

    def design(self, name: str, given: Spec, place: Place) -> Design:
        if not any(given.get(key) for key in ("require", "set", "layout")):
            raise place.error("nothing says what to build; give `require`, `set` or `layout`")
        spec: Spec = {
            key: given[key] for key in ("scan_cone_deg", "paper", "sweep") if key in given
        }
        with (place / "frequency").blamed():
            hertz = parse_frequency_hz(given["frequency"]) if "frequency" in given else None
        spec["frequency_hz"] = hertz or (_DEFAULT_HZ if "fullwave" in given else None)
        spec["frequency_stated"] = hertz is not None
        element = given.get("element", "isotropic")
        with (place / "element").blamed():
            spec["element"], pattern = self._element(element, hertz), self._pattern(element, hertz)
        spec["steer"] = {"theta_deg": 0.0, "phi_deg": 0.0, **given.get("steer", {})}
        with (place / "steer").blamed():
            Direction(**spec["steer"])
        spec["require"] = _checked_require(given.get("require", {}), place / "require" / "levels")
        spec |= self._sites(given, place)
        spec["baselines"] = sorted(set(given.get("baselines", [])))
        if "scan" in given:
            spec["scan"] = _scan(given["scan"], place / "scan" / "theta_deg")
        if "tolerance" in given:
            spec["tolerance"] = asdict(Errors(**given["tolerance"]))
        if "fullwave" in given:
            spec["fullwave"] = self._fullwave(given["fullwave"], spec, place / "fullwave")
        elif spec["search"]["method"] == "coupled":
            raise (place / "search").error("a coupled search needs `fullwave`, for its element")
        design = Design(name, spec)
        for radiator in filter(None, (pattern, design.dipole)):
            _refuse_nulls(radiator, design, place)
        self._check_size(design, place)
        return design

    def _sites(self, given: Spec, place: Place) -> Spec:
        spec: Spec = {"search": asdict(Search(**given.get("search", {})))}
        if "layout" in given:
            if "set" in given or given.get("search", {}).get("method", "none") != "none":
                raise (place / "layout").error(
                    "a layout is used as given; remove `set` and `search`, "
                    "or name the file as `set` to search its shifts"
                )
            spec["search"]["method"] = "none"
            with (place / "layout").blamed():
                spec |= {**self._layout(given["layout"]), "lattice": _HALF_WAVE_SQUARE}
        if named := given.get("set"):
            with (place / "set").blamed():
                spec["set"] = self._set({"file": named} if isinstance(named, str) else named)
        if "lattice" in given:
            with (place / "lattice").blamed():
                Lattice(**given["lattice"])
            spec["lattice"] = given["lattice"]
        return spec

    def _set(self, named: Spec) -> Spec:
        if "file" in named:
            return _of_one_size(self._own_sets(named["file"]), named)
        for side in sorted({"P", "Q"} - named.keys()):
            raise InputError(f"{side} is missing; give P and Q, or a file with your own set")
        return {**named, "H": first_generator((named["P"], named["Q"]), named.get("H")).count}

    def _fullwave(self, given: Spec, spec: Spec, place: Place) -> Spec:
        with (place / "element").blamed():
            element = spec["element"]
            if "element" in given or element["model"] != "dipole":
                element = self._element(given.get("element", "dipole"), spec["frequency_hz"])
            if element["model"] != "dipole":
                raise InputError(
                    f"{element['name']} is a pattern, and the solvers need a wire; use dipole, "
                    "dipole-over-ground, or your own YAML with `model: dipole`"
                )
        needs_each = "band" in given or "scan" in spec or "tolerance" in spec
        ports = {
            solver: given.get("ports", {}).get(solver, "each" if needs_each else "together")
            for solver in ("openems", "nec2")
            if solver in given.get("solvers", ["openems"])
        }
        if "band" in given and "each" not in ports.values():
            raise (place / "band").error("a band needs `ports: each`; set that, or remove the band")
        with (place / "band").blamed():
            band_hz = _band(given.get("band", []), spec["frequency_hz"])
        return {
            "element": element,
            "solvers": list(ports),
            "ports": ports,
            "source_ohm": given.get("source_ohm", element["port_ohm"]),
            "cells_per_wavelength": given.get("cells_per_wavelength", CELLS_PER_WAVELENGTH),
            "band_hz": band_hz,
        }

    def _check_size(self, design: Design, place: Place) -> None:
        """What can be known before synthesis; the rest is checked after it."""
        if design.dipole and "lattice" in design.spec and not design.unsearched_layout:
            # Whichever set is chosen, some of its elements will be neighbours.
            with (place / "lattice").blamed():
                patch = Layout(np.ones((3, 3), bool), Lattice(**design.spec["lattice"]))
                refuse_contact(patch, design.dipole)
        if layout := design.unsearched_layout:
            with (place / "lattice").blamed():
                limits.check_layout(layout)
            with (place / "fullwave").blamed():
                for solver in design.solvers:
                    request = {**design.simulation_request(solver, layout), "steer": None}
                    self._check_simulation(json.dumps(request))


def _refuse_nulls(radiator: Pattern, design: Design, place: Place) -> None:
    with (place / "steer").blamed():
        refuse_null(radiator, design.steer)
    if scan := design.spec.get("scan"):
        steerings = [Direction(theta, scan["phi_deg"]) for theta in scan["theta_deg"]]
        with (place / "scan").blamed():
            refuse_null(radiator, min(steerings, key=lambda s: float(radiator.power(s.u, s.v))))


def _layout_keys(path: Path) -> Spec:
    mask, cleared = read_mask_table(path)
    limits.check_sites(mask)
    return {"layout": rows_of(mask)} | ({"layout_skipped_lines": cleared} if cleared else {})


def _of_one_size(held: tuple[DifferenceSet, ...], named: Spec) -> Spec:
    """Those of a file's sets that have the P, Q and H that are named."""

    def size(one: DifferenceSet) -> Spec:
        return {"P": one.shape[0], "Q": one.shape[1], "H": one.count}

    sets = [one for one in held if all(named.get(key, n) == n for key, n in size(one).items())]
    if len({(one.shape, one.count) for one in sets}) != 1:
        sizes = dict.fromkeys("P: {P}, Q: {Q}, H: {H}".format(**size(one)) for one in held)
        raise InputError(
            f"{named['file']} holds sets of {'; '.join(sizes)}. Name one size, as in "
            f"{{file: {named['file']}, {next(iter(sizes))}}}"
        )
    limits.check_sites(sets[0].mask)
    return {"masks": [rows_of(one.mask) for one in sets]}


def _checked_require(require: Spec, place: Place) -> Spec:
    seen = set()
    for index, level in enumerate(Level(**level) for level in require.get("levels", [])):
        if np.hypot(level.u, level.v) > 1:
            raise (place / index).error("this direction is not visible; keep u² + v² at most 1")
        if level.quantity in seen:
            raise (place / index).error("this direction is given twice; keep the stricter level")
        seen.add(level.quantity)
    return require


def _scan(given: Spec, place: Place) -> Spec:
    theta = given.get("theta_deg", {"start": 0.0, "stop": 60.0, "step": 5.0})
    if isinstance(theta, dict):
        if theta["stop"] < theta["start"]:
            raise place.error("stop is below start; swap them")
        theta = np.arange(theta["start"], theta["stop"] + 1e-9, theta["step"]).round(9).tolist()
    return {"theta_deg": theta, "phi_deg": given.get("phi_deg", 0.0)}


def _band(given: Any, design_hz: float) -> list[float]:
    """The band's frequencies in rising order, the design frequency among them."""
    if isinstance(given, dict):
        start, stop = (parse_frequency_hz(given[key]) for key in ("start", "stop"))
        given = np.linspace(start, stop, given["points"]).tolist()
    band = {round(parse_frequency_hz(value), 3) for value in given}
    low, high = (ratio * design_hz for ratio in limits.BAND_RATIOS)
    if band and not low <= min(band) <= max(band) <= high:
        raise InputError(
            f"the band is past the limit of {format_frequency(low)} to {format_frequency(high)} "
            f"around the design's {format_frequency(design_hz)}; narrow it, or set `frequency`"
        )
    return sorted({design_hz} | {hz for hz in band if abs(hz / design_hz - 1) > 1e-6})
