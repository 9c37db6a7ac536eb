"""The package's frozen dataclasses as JSON data: to pass them to a job, and to name their work."""

import hashlib
import json
import sys
from dataclasses import fields, is_dataclass
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import numpy as np

from isophoric.errors import InputError
from isophoric.formats.atomic import write_text


def key_of(value: Any) -> str:
    """A short hash of all that `value` holds, but for fields declared with `compare=False`."""
    text = json.dumps(_plain(value, for_key=True), sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def save_plain(path: Path, value: Any) -> None:
    write_text(path, to_text(value))


def load_plain(path: Path) -> Any:
    return from_text(path.read_text(encoding="utf-8"))


def to_text(value: Any) -> str:
    return json.dumps(_plain(value, for_key=False))


def from_text(text: str) -> Any:
    return _typed(json.loads(text))


def _plain(value: Any, for_key: bool) -> Any:
    if is_dataclass(value):
        kept = (f.name for f in fields(value) if f.init and (f.compare or not for_key))
        name = f"{type(value).__module__}:{type(value).__qualname__}"
        return {name: {key: _plain(getattr(value, key), for_key) for key in kept}}
    if isinstance(value, dict):
        return {"dict": {key: _plain(item, for_key) for key, item in value.items()}}
    if isinstance(value, np.ndarray) and value.dtype == bool:
        return {"bits": [np.packbits(value).tobytes().hex(), value.shape]}
    if isinstance(value, np.ndarray):
        return {"array": _plain(value.tolist(), for_key)}
    if isinstance(value, list | tuple):
        return [_plain(item, for_key) for item in value]
    if isinstance(value, np.generic):
        return _plain(value.item(), for_key)
    # Two machines of a cluster may differ in a computed number's last digits.
    return float(f"{round(value, 12):.12g}") + 0.0 if for_key and type(value) is float else value


def _typed(data: Any) -> Any:
    if isinstance(data, list):
        return tuple(map(_typed, data))
    if not isinstance(data, dict):
        return data
    ((kind, held),) = data.items()
    if kind == "array":
        return np.array(held)
    if kind == "bits":
        bits = np.unpackbits(np.frombuffer(bytes.fromhex(held[0]), np.uint8))
        return bits[: np.prod(held[1])].reshape(held[1]).astype(bool)
    items = {key: _typed(item) for key, item in held.items()}
    if kind == "dict":
        return items
    # A results folder may come from someone else: build only classes that are loaded or ours.
    module = kind.partition(":")[0]
    made = resolve_name(kind) if module.startswith("isophoric.") or module in sys.modules else None
    if not (isinstance(made, type) and is_dataclass(made)):
        raise InputError(f"a work file holds a {kind}; delete the _work folder and run again")
    return made(**items)
