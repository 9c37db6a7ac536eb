"""Resolve an element's name or file to plain data that describes it wholly."""

import hashlib
from dataclasses import asdict
from pathlib import Path
from typing import Any

from isophoric.errors import InputError
from isophoric.formats.patterns import read_element_pattern
from isophoric.formats.yaml_file import read_yaml
from isophoric.radiation.element import ClosedFormElement, TabulatedElement
from isophoric.radiators.dipole import Dipole
from isophoric.study.schema import Place, checked, schema_of, suggestion
from isophoric.study.shipped import ELEMENTS

Spec = dict[str, Any]
_KEYS = {"dipole": set(asdict(Dipole())), "cosine-theta": {"exponent"}}


def input_path(text: str, folder: Path) -> Path:
    """A path as typed in a study, also with Windows separators, from the study's folder."""
    path = folder / Path(text).expanduser() if text.startswith("~/") else folder / text
    return path if path.exists() else Path(str(path).replace("\\", "/"))


def resolve_element(text: str, folder: Path, frequency_hz: float | None) -> Spec:
    """A `model` with its parameters; a pattern file is the model `file`, known by its hash."""
    library = {path.stem: path for path in sorted(ELEMENTS.glob("*.yaml"))}
    path = library.get(text.strip().casefold()) or input_path(text, folder)
    if not path.is_file():
        raise InputError(
            f"{text!r} is neither a file beside the study nor a library element; "
            + suggestion(text, list(library))
        )
    if path.suffix.lower() in (".yaml", ".yml"):
        return {"name": path.stem, **_read_element(path)}
    read_element_pattern(path, frequency_hz)
    spec = {"model": "file", "sha256": _digest(path), "frequency_hz": frequency_hz}
    return {"name": path.name, "path": str(path.absolute()), **spec}


def identity(spec: Spec) -> Spec:
    """What an element's pattern depends on."""
    return {key: value for key, value in spec.items() if key not in ("name", "path")}


def dipole_of(spec: Spec) -> Dipole:
    return Dipole(**{key: spec[key] for key in _KEYS["dipole"]})


def pattern_of(spec: Spec) -> ClosedFormElement | TabulatedElement | None:
    """The element's pattern, or None for a dipole, which must be simulated first."""
    if spec["model"] == "file":
        pattern = read_element_pattern(Path(spec["path"]), spec["frequency_hz"])
        if _digest(Path(spec["path"])) != spec["sha256"]:
            raise InputError(f"{spec['path']} changed while the study ran; run it again")
        return pattern
    if spec["model"] == "dipole":
        return None
    return ClosedFormElement(spec["model"], spec.get("exponent", 1.0))


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _read_element(path: Path) -> Spec:
    file = read_yaml(path)
    place = Place(str(path), file)
    spec = checked(file.data or {}, schema_of("element"), place)
    model = spec.pop("model")
    for key in sorted(spec.keys() - _KEYS.get(model, set())):
        raise (place / key).error(f"the model {model} has no {key}; remove it")
    with place.blamed():
        return {"model": model, **(asdict(Dipole(**spec)) if model == "dipole" else spec)}
