"""Every kind of radiator, by the `model` that names it in an element file."""

from pkgutil import resolve_name

from isophoric.radiation.radiator import Radiator

RADIATORS = {
    "dipole": "isophoric.radiators.dipole:Dipole",
    "crossed-dipole": "isophoric.radiators.crossed:CrossedDipole",
    "patch": "isophoric.radiators.patch:Patch",
    "imported": "isophoric.radiators.imported:Imported",
    "csxcad": "isophoric.radiators.drawn:Drawn",
}


def radiator_type(kind: str) -> type[Radiator]:
    return resolve_name(RADIATORS[kind])
