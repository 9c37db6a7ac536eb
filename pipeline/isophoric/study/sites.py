"""A design's sites, from the key that names them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from isophoric.errors import InputError
from isophoric.formats.layout_file import read_mask_table
from isophoric.formats.set_file import read_sets
from isophoric.geometry.lattice import HALF_WAVE_SQUARE, Lattice
from isophoric.geometry.layout import Layout
from isophoric.sets.catalogue import first_generator
from isophoric.sets.difference_set import DifferenceSet
from isophoric.study import limits
from isophoric.study.elements import input_path
from isophoric.study.schema import Keys, Place
from isophoric.synthesis.sites import Given, Sites, Torus


@dataclass(frozen=True)
class Reading:
    """What a reader may need beside its own key. It adds to `warnings`."""

    folder: Path
    lattice: Lattice | None
    warnings: list[str] = field(default_factory=list)


def read_sites(given: Keys, folder: Path, place: Place) -> tuple[Sites, list[str]]:
    """The sites, and warnings about their files."""
    with (place / "lattice").blamed():
        reading = Reading(folder, Lattice(**given["lattice"]) if "lattice" in given else None)
    keys = [key for key in READERS if given.get(key)]
    if len(keys) > 1:
        raise (place / keys[1]).error(f"`{keys[0]}` says where the elements go too; keep one")
    if not (keys or given.get("require")):
        raise place.error("nothing says what to build; give `require`, `set` or `layout`")
    if not keys:
        return Torus(lattice=reading.lattice), []
    with (place / keys[0]).blamed():
        return READERS[keys[0]](given[keys[0]], reading), reading.warnings


def _set(named: Any, reading: Reading) -> Sites:
    named = {"file": named} if isinstance(named, str) else named
    if "file" in named:
        sets = _of_one_size(read_sets(input_path(named["file"], reading.folder)), named)
        return Torus(masks=tuple(one.mask for one in sets), lattice=reading.lattice)
    for side in sorted({"P", "Q"} - named.keys()):
        raise InputError(f"{side} is missing; give P and Q, or a file with your own set")
    shape = named["P"], named["Q"]
    return Torus((*shape, first_generator(shape, named.get("H")).count), lattice=reading.lattice)


def _of_one_size(held: tuple[DifferenceSet, ...], named: Keys) -> list[DifferenceSet]:
    """Those of a file's sets that have the P, Q and H that are named."""

    def size(one: DifferenceSet) -> Keys:
        return {"P": one.shape[0], "Q": one.shape[1], "H": one.count}

    sets = [one for one in held if all(named.get(key, n) == n for key, n in size(one).items())]
    if len({(one.shape, one.count) for one in sets}) != 1:
        sizes = dict.fromkeys("P: {P}, Q: {Q}, H: {H}".format(**size(one)) for one in held)
        raise InputError(
            f"{named['file']} holds sets of {'; '.join(sizes)}. Name one size, as in "
            f"{{file: {named['file']}, {next(iter(sizes))}}}"
        )
    limits.check_sites(sets[0].mask.size)
    return sets


def _layout(text: str, reading: Reading) -> Sites:
    return Given(_mask_file(text, reading))


def _mask_file(text: str, reading: Reading) -> Layout:
    mask, warnings = read_mask_table(input_path(text, reading.folder))
    limits.check_sites(mask.size)
    reading.warnings.extend(warnings)
    return Layout(mask, reading.lattice or HALF_WAVE_SQUARE)


READERS: dict[str, Callable[[Any, Reading], Sites]] = {"set": _set, "layout": _layout}
