"""Sizes past which a study is refused, before it fills the memory or the disk."""

import math

from isophoric.errors import InputError
from isophoric.geometry.arrays import BoolArray
from isophoric.geometry.layout import Layout
from isophoric.solvers.registry import solver_type
from isophoric.study.design import hardware_of
from isophoric.study.elements import Spec

DESIGNS = 2_000
SITES = 128 * 128
APERTURE_WAVELENGTHS = 200
CELLS = 60_000_000
PORTS_TIMES_FREQUENCIES = 20_000
NEC2_SEGMENTS = 25_000
FIELD_GIGABYTES = 50
BAND_RATIOS = (0.5, 1.5)


def check_sites(mask: BoolArray) -> None:
    _at_most(mask.size, SITES, "sites", "use a smaller layout")


def check_layout(layout: Layout) -> None:
    cure = "give the lattice in wavelengths, or use fewer sites"
    _at_most(round(layout.diameter), APERTURE_WAVELENGTHS, "wavelengths across", cure)


def check_simulation(request: Spec) -> None:
    """Refuse a `Design.simulation_request` that is too large, or whose dipoles touch."""
    hardware, solver, ports = hardware_of(request), request["solver"], request["ports"]
    count, cure = hardware.layout.count, "use fewer band points, or `ports: together`"
    if ports == "each":
        patterns = count * hardware.ratios.size
        _at_most(patterns, PORTS_TIMES_FREQUENCIES, "ports times frequencies", cure)
        gigabytes = round(patterns * math.prod(hardware.grid.shape) * 16 / 1e9)
        _at_most(gigabytes, FIELD_GIGABYTES, "GB of embedded patterns", cure)
    solver_type(solver, hardware.radiator)(hardware).refuse(ports == "each")


def _at_most(size: int, limit: int, what: str, cure: str) -> None:
    if size > limit:
        raise InputError(f"{size:,} {what} is past the limit of {limit:,}; {cure}")
