"""Difference sets from a user's file: a mask table, or index pairs in JSON or YAML."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from isophoric.errors import InputError
from isophoric.formats.layout_file import LIMIT_BYTES, LIMIT_SITES, read_mask
from isophoric.formats.quantities import parse_number
from isophoric.formats.text import quoted, read_text, refusal
from isophoric.formats.yaml_file import YamlFile, read_yaml
from isophoric.geometry.arrays import BoolArray
from isophoric.sets.difference_set import DifferenceSet

_KEYS = ("P", "Q", "elements", "H", "gamma", "family", "name", "source", "comment")
_REQUIRED = _KEYS[:3]
_FORM = "a set has P, Q and elements: [[0, 0], [0, 1], ...]"

_Keys = tuple[str | int, ...]


def read_sets(path: Path) -> tuple[DifferenceSet, ...]:
    """Every set in the file, each proved by its autocorrelation."""
    if path.suffix.lower() not in (".json", ".yaml", ".yml") and not re.search(
        r"""(?i)elements["']? ?:\s*[-\[]""", read_text(path, LIMIT_BYTES)
    ):
        return (_proved(path, None, read_mask(path), "user"),)
    file = read_yaml(path)
    if not file.data:
        raise refusal(path, None, f"the file holds no set; {_FORM}")
    if not isinstance(file.data, list):
        return (_read_set(file, (), file.data),)
    return tuple(_read_set(file, (index,), entry) for index, entry in enumerate(file.data))


def _proved(path: Path, line: int | None, mask: BoolArray, family: str) -> DifferenceSet:
    try:
        return DifferenceSet(mask, family)
    except InputError as error:
        raise refusal(path, line, str(error)) from None


def _refusal(file: YamlFile, keys: _Keys, message: str) -> InputError:
    return refusal(file.path, file.line_of(keys), message)


def _read_set(file: YamlFile, keys: _Keys, entry: Any) -> DifferenceSet:
    typed = _keys_as_typed(file, keys, entry)
    stated: dict[str, int] = {
        key: _whole_number(file, (*keys, typed[key]), key, entry[typed[key]])
        for key in ("P", "Q", "H", "gamma")
        if key in typed
    }
    shape = stated["P"], stated["Q"]
    if min(shape) < 1 or shape[0] * shape[1] > LIMIT_SITES:
        raise _refusal(
            file,
            (*keys, typed["P"]),
            f"P and Q must be at least 1, and P x Q within the limit of {LIMIT_SITES:,} sites",
        )
    mask = _mask(file, (*keys, typed["elements"]), entry[typed["elements"]], shape)
    family = str(entry.get(typed.get("family")) or "user")
    found = _proved(file.path, file.line_of((*keys, typed["elements"])), mask, family)
    for key, value in (("H", found.count), ("gamma", found.gamma)):
        if stated.get(key, value) != value:
            raise _refusal(
                file,
                (*keys, typed[key]),
                f"{key} is stated as {stated[key]}, but the elements give {value}; "
                f"correct {key} or the elements",
            )
    return found


def _keys_as_typed(file: YamlFile, keys: _Keys, entry: Any) -> dict[str, str]:
    if not isinstance(entry, dict):
        raise _refusal(file, keys, f"{quoted(str(entry))} is not a set; {_FORM}")
    known = {key.lower(): key for key in _KEYS}
    typed: dict[str, str] = {}
    for name in entry:
        key = known.get(name.strip().lower())
        if key is None:
            message = f"the key {quoted(name)} is unknown; use {', '.join(_KEYS)}"
            raise _refusal(file, (*keys, name), message)
        if key in typed:
            message = f"the key {quoted(name)} repeats {quoted(typed[key])}; remove one of the two"
            raise _refusal(file, (*keys, name), message)
        typed[key] = name
    for key in _REQUIRED:
        if key not in typed:
            raise _refusal(file, keys, f"the key {key} is missing; {_FORM}")
    return typed


def _whole_number(file: YamlFile, keys: _Keys, name: str, value: Any) -> int:
    try:
        number = value if type(value) is int else parse_number(str(value))
    except InputError:
        number = None
    if number is None or number != int(number):
        typed = "empty" if value is None else quoted(str(value))
        raise _refusal(file, keys, f"{name} is {typed}; write a whole number")
    return int(number)


def _mask(file: YamlFile, keys: _Keys, elements: Any, shape: tuple[int, int]) -> BoolArray:
    if not isinstance(elements, list):
        raise _refusal(file, keys, f"the elements are not a list; {_FORM}")
    mask = np.zeros(shape, bool)
    for index, pair in enumerate(elements):
        here = (*keys, index)
        if not isinstance(pair, list) or len(pair) != 2:
            message = f"the element {quoted(str(pair))} is not an index pair; write [p, q]"
            raise _refusal(file, here, message)
        p, q = (_whole_number(file, here, "an index", value) for value in pair)
        if not (0 <= p < shape[0] and 0 <= q < shape[1]):
            raise _refusal(
                file,
                here,
                f"the element [{p}, {q}] is off the lattice; count p from 0 to {shape[0] - 1} "
                f"and q from 0 to {shape[1] - 1}",
            )
        if mask[p, q]:
            raise _refusal(file, here, f"the element [{p}, {q}] is repeated; list it once")
        mask[p, q] = True
    return mask
