"""Fill in a design's defaults, read its files, and refuse what cannot work."""

from functools import cache
from pathlib import Path

import numpy as np

from isophoric.formats.quantities import parse_frequency_hz
from isophoric.geometry.direction import Direction
from isophoric.geometry.layout import Layout
from isophoric.radiation.element import Pattern, refuse_null
from isophoric.radiation.radiator import Radiator, refuse_contact
from isophoric.study import limits
from isophoric.study.design import Design, ScanAngles, Simulated
from isophoric.study.elements import Element, resolve_element
from isophoric.study.fullwave import read_fullwave
from isophoric.study.requests import simulation_request
from isophoric.study.schema import Keys, Place, checked, schema_of
from isophoric.study.sites import read_sites
from isophoric.synthesis.problem import Search
from isophoric.synthesis.sites import Given, Sites, Torus
from isophoric.verdicts.requirements import Requirements
from isophoric.verdicts.tolerance import Errors

_DEFAULT_HZ = 1e9
_DEFAULT_RADIATOR = "dipole"


class Resolver:
    """Resolves one study's designs. A sweep repeats its files and checks, so they are cached."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._element = cache(lambda text, hertz: resolve_element(text, folder, hertz))
        self._pattern = cache(Element.rough_pattern)
        self._checked: set[str] = set()
        self._schema = schema_of("study")["properties"]["designs"]["additionalProperties"]

    def design(self, name: str, given: Keys, place: Place) -> Design:
        sweep = given.pop("sweep", {})
        with (place / "frequency").blamed():
            hertz = parse_frequency_hz(given["frequency"]) if "frequency" in given else None
        given = checked(given, self._schema, place, hertz)
        sites, warnings = read_sites(given, self._folder, place)
        with (place / "element").blamed():
            element = self._element(given.get("element", "isotropic"), hertz)
            pattern = self._pattern(element)
        with (place / "steer").blamed():
            steer = Direction(**given.get("steer", {}))
        design = Design(
            name=name,
            element=element,
            sites=sites,
            search=_search(given, sites, place),
            frequency_hz=hertz or (_DEFAULT_HZ if "fullwave" in given else None),
            frequency_stated=hertz is not None,
            steer=steer,
            require=_require(given.get("require", {}), place / "require" / "levels"),
            scan_cone_deg=given.get("scan_cone_deg"),
            simulated=self._fullwave(given, element, hertz, place / "fullwave"),
            scan=_scan(given["scan"], place / "scan" / "theta_deg") if "scan" in given else None,
            tolerance=Errors(**given["tolerance"]) if "tolerance" in given else None,
            baselines=tuple(sorted(set(given.get("baselines", [])))),
            paper=given.get("paper"),
            sweep=sweep.get("of"),
            swept=sweep.get("values", {}),
            warnings=tuple(warnings),
        )
        for radiator in filter(None, (pattern, design.radiator)):
            _refuse_nulls(radiator, design, place)
        self._check_size(design, place)
        return design

    def _fullwave(
        self, given: Keys, element: Element, hertz: float | None, place: Place
    ) -> tuple[Simulated, ...]:
        if "fullwave" not in given:
            return ()
        if "element" in given["fullwave"] or not isinstance(element.source, Radiator):
            with (place / "element").blamed():
                element = self._element(given["fullwave"].get("element", _DEFAULT_RADIATOR), hertz)
        needs_each = "scan" in given or "tolerance" in given
        return read_fullwave(given["fullwave"], element, hertz or _DEFAULT_HZ, needs_each, place)

    def _check_size(self, design: Design, place: Place) -> None:
        """What can be known before synthesis; the rest is checked after it."""
        sites, layout = design.sites, design.sites.unsearched
        with (place / "lattice").blamed():
            if layout:
                limits.check_layout(layout)
            elif design.radiator and isinstance(sites, Torus) and sites.lattice:
                # Whichever set is chosen, some of its elements will be neighbours.
                refuse_contact(Layout(np.ones((3, 3), bool), sites.lattice), design.radiator)
        if not (layout and sites.every_site):
            return
        with (place / "fullwave").blamed():
            for simulated in design.simulated:
                request = simulation_request(design, simulated, layout, sites.every_site)
                if request.key not in self._checked:
                    limits.check_simulation(request.solver(), request.each)
                    self._checked.add(request.key)


def _search(given: Keys, sites: Sites, place: Place) -> Search:
    options = given.get("search", {})
    if isinstance(sites, Given):
        if options.get("method", "none") != "none":
            raise (place / "layout").error(
                "a layout is used as given; remove `search`, "
                "or name the file as `set` to search its shifts"
            )
        return Search(**{**options, "method": "none"})
    if options.get("method") == "coupled" and "fullwave" not in given:
        raise (place / "search").error("a coupled search needs `fullwave`, for its element")
    return Search(**options)


def _refuse_nulls(radiator: Pattern, design: Design, place: Place) -> None:
    with (place / "steer").blamed():
        refuse_null(radiator, design.steer)
    if scan := design.scan:
        steerings = [Direction(theta, scan.phi_deg) for theta in scan.theta_deg]
        with (place / "scan").blamed():
            refuse_null(radiator, min(steerings, key=lambda s: float(radiator.power(s.u, s.v))))


def _require(given: Keys, place: Place) -> Requirements:
    require, seen = Requirements.from_dict(given), set()
    for index, level in enumerate(require.levels):
        if np.hypot(level.u, level.v) > 1:
            raise (place / index).error("this direction is not visible; keep u² + v² at most 1")
        if level.quantity in seen:
            raise (place / index).error("this direction is given twice; keep the stricter level")
        seen.add(level.quantity)
    return require


def _scan(given: Keys, place: Place) -> ScanAngles:
    theta = given.get("theta_deg", {"start": 0.0, "stop": 60.0, "step": 5.0})
    if isinstance(theta, dict):
        if theta["stop"] < theta["start"]:
            raise place.error("stop is below start; swap them")
        theta = np.arange(theta["start"], theta["stop"] + 1e-9, theta["step"]).round(9).tolist()
    return ScanAngles(tuple(theta), given.get("phi_deg", 0.0))
