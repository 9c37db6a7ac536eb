"""A design's `search`: its defaults for each kind of sites, and what cannot be searched."""

import math

import numpy as np

from isophoric.errors import InputError
from isophoric.geometry.lattice import Lattice, reduce_basis
from isophoric.study.schema import Keys, Place
from isophoric.synthesis.problem import Search
from isophoric.synthesis.sites import Aperture, Given, Sites


def read_search(given: Keys, sites: Sites, place: Place) -> Search:
    options, place = given.get("search", {}), place / "search"
    default = {Given: "none", Aperture: "refine"}.get(type(sites), "shifts")
    method, has_coupling = options.get("method", default), bool({"fullwave", "imported"} & {*given})
    if isinstance(sites, Given) and method != "none":
        raise place.error(
            "every element is used as given, so there is nothing to search; remove `search`. To "
            "search a file's shifts name it as `set`; to thin it, as `aperture` with a `count`"
        )
    if isinstance(sites, Aperture) and method != "refine":
        raise place.error(f"{method} is for a difference set; write `refine`, or remove `search`")
    if (method == "coupled" or options.get("coupling")) and not has_coupling:
        raise place.error("a coupled search needs `fullwave`, for its element")
    if method != "refine":
        if options.get("coupling") and "method" in options and method != "coupled":
            raise place.error("`coupling` belongs to refine; write method: refine, or coupled")
        # Where no difference set meets the peak sidelobe, synthesis goes on to refine.
        may_refine = not {"set"} & {*given} and "peak_sll_db" in given.get("require", {})
        coupling = options.get("coupling", has_coupling) and may_refine and method == "shifts"
        return Search(**{**options, "method": method, "coupling": coupling})
    if options.get("objective", "peak_sll_db") != "peak_sll_db" or "finalists" in options:
        raise place.error("refine minimises peak_sll_db; remove `objective` and `finalists`")
    return Search(
        **{"coupling": has_coupling, **options, "method": method, "objective": "peak_sll_db"}
    )


def refuse_grating_cone(lattice: Lattice, shape: tuple[int, int], cone_deg: float) -> None:
    """No choice of sites lowers a grating lobe."""
    if min(shape) > 1:
        nearest = float(np.hypot(*reduce_basis(np.linalg.inv(lattice.basis).T.astype(float))[0]))
    else:
        nearest = 1 / float(np.hypot(*lattice.basis[np.argmax(shape)]))
    if (needed := 1 + math.sin(math.radians(cone_deg))) > nearest + 1e-9:
        widest = math.floor(math.degrees(math.asin(max(nearest - 1, 0))))
        cure = f", or keep the cone within {widest}°" if widest else ""
        raise InputError(
            f"this lattice shows a grating lobe within {cone_deg:g}° of steering; shrink it to "
            f"under {math.floor(100 * nearest / needed)} % of its spacing{cure}"
        )
