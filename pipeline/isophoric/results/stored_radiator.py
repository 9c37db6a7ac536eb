"""A radiator in a result file: its fields as attributes, free of the package's module names."""

import json
from dataclasses import asdict, is_dataclass
from types import NoneType, UnionType
from typing import Any, get_args, get_origin, get_type_hints

import h5py
import numpy as np

from isophoric.errors import InputError
from isophoric.formats.hdf5 import attributes, group
from isophoric.radiation.radiator import Radiator
from isophoric.radiators.registry import RADIATORS, radiator_type


def write_radiator(node: h5py.Group, radiator: Radiator) -> None:
    """Into a group named by its kind. A field that is no number or text becomes JSON."""
    assert is_dataclass(radiator)
    stored = {
        name: json.dumps(value, default=np.ndarray.tolist)
        if isinstance(value, tuple | dict | np.ndarray)
        else value
        for name, value in asdict(radiator).items()
    }
    node.attrs["radiator"] = radiator.kind
    group(node, radiator.kind, **stored)


def read_radiator(node: h5py.Group) -> Radiator:
    kind = node.attrs.get("radiator") or next(kind for kind in RADIATORS if kind in node)
    if kind not in RADIATORS:
        raise InputError(f"this result holds an element of model {kind!r}; upgrade isophoric")
    return _rebuilt(radiator_type(kind), attributes(node[kind]))


def _rebuilt(hint: Any, value: Any) -> Any:
    """`value` as the type that `hint` names."""
    if get_origin(hint) is UnionType:
        options = [option for option in get_args(hint) if option is not NoneType]
        hint = options[0] if len(options) == 1 else type(value)
    if value is None or hint in (str, float, int, bool):
        return value
    value = json.loads(value) if isinstance(value, str) else value
    if is_dataclass(hint) and isinstance(hint, type):
        hints = get_type_hints(hint)
        absent = {name: None for name, each in hints.items() if NoneType in get_args(each)}
        return hint(**absent | {name: _rebuilt(hints[name], x) for name, x in value.items()})
    if get_origin(hint) is tuple:
        items = get_args(hint)
        return tuple(map(_rebuilt, items[:1] * len(value) if ... in items else items, value))
    return np.array(value) if isinstance(value, list) else value
