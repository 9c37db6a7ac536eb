"""Check a YAML file against a schema, and give its values in the schema's own spelling."""

import difflib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from jsonschema import Draft202012Validator

from isophoric.errors import InputError
from isophoric.formats.quantities import parse_number
from isophoric.formats.text import quoted
from isophoric.formats.yaml_file import YamlFile, read_yaml

_KINDS = {
    "object": "keys and values",
    "array": "a list",
    "string": "text",
    "number": "a number",
    "integer": "a whole number",
    "boolean": "true or false",
}
_LIMITS = {
    "minimum": "is below the limit of {}",
    "maximum": "is above the limit of {}",
    "exclusiveMinimum": "must be above {}",
    "exclusiveMaximum": "must be below {}",
    "minItems": "has fewer than {} entries",
    "maxItems": "has more than the limit of {} entries",
    "minProperties": "is empty",
}


@dataclass(frozen=True)
class Place:
    """A key in a user's file. `typed` is its path in the user's own spelling."""

    name: str
    file: YamlFile | None = None
    typed: tuple[str | int, ...] = ()

    def __truediv__(self, key: str | int) -> "Place":
        node: Any = self.file.data if self.file else None
        for step in self.typed:
            is_there = isinstance(node, dict) and step in node
            is_there |= isinstance(node, list) and isinstance(step, int)
            node = node[step] if is_there else None
        if isinstance(node, dict) and key not in node:
            key = next((typed for typed in node if _folded(typed) == _folded(str(key))), key)
        return replace(self, typed=(*self.typed, key))

    def error(self, message: str) -> InputError:
        line = self.file.line_of(self.typed) if self.file else None
        path = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in self.typed)
        where = [f"{self.name}, line {line}" if line else self.name, path[1:]]
        return InputError(": ".join([*filter(None, where), message]))

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Say of an `InputError` from deeper code that it is about this key."""
        try:
            yield
        except InputError as error:
            raise self.error(str(error)) from None


@cache
def schema_of(kind: str) -> dict[str, Any]:
    return read_yaml(Path(__file__).with_name(f"{kind}.schema.yaml")).data


def checked(value: Any, schema: dict[str, Any], place: Place) -> Any:
    """`value` with keys and choices in the schema's case."""
    if schema.get("sweep") and isinstance(value, list):
        if not value:
            raise place.error(f"the list is empty; give {schema['description']}")
        single = {**schema, "sweep": False}
        return [checked(item, single, place / index) for index, item in enumerate(value)]
    value = _converted(value, schema, place)
    if isinstance(value, dict) and "object" in schema["type"]:
        value = _checked_keys(value, schema, place)
    shallow = {k: v for k, v in schema.items() if k in ("type", "enum", "required", *_LIMITS)}
    for error in Draft202012Validator(shallow).iter_errors(value):
        raise place.error(f"{_fault(error)}. It is {schema['description']}")
    if isinstance(value, list):
        return [checked(item, schema["items"], place / index) for index, item in enumerate(value)]
    return value


def suggestion(word: str, known: list[str]) -> str:
    by_folded = {_folded(key): key for key in known}
    near = difflib.get_close_matches(_folded(word), by_folded, n=1, cutoff=0.5)
    return f"{f'did you mean {by_folded[near[0]]}? ' if near else ''}Known: {', '.join(known)}"


def _folded(word: str) -> str:
    return word.strip().casefold()


def _converted(value: Any, schema: dict[str, Any], place: Place) -> Any:
    """Take the spellings that leave no doubt: a number as text, a choice in capitals, and so on."""
    kind = schema["type"]
    if "shorthand" in schema and isinstance(value, str):
        word = checked(value, schema["properties"][schema["shorthand"][0]], place)
        return dict.fromkeys(schema["shorthand"], word)
    if kind == "array" and isinstance(value, str | dict) and schema.get("minItems", 1) == 1:
        return [value]
    if kind == "string" and type(value) is int:
        return str(value)
    if kind == "boolean" and isinstance(value, str):
        return {"yes": True, "true": True, "no": False, "false": False}.get(_folded(value), value)
    if kind in ("number", "integer") and isinstance(value, str):
        with place.blamed():
            value = parse_number(value)
    if kind == "integer" and isinstance(value, float) and value.is_integer():
        return int(value)
    if kind == "number" and type(value) in (int, float):
        return value + 0.0
    if "enum" in schema and isinstance(value, str):
        return next((word for word in schema["enum"] if word == _folded(value)), value)
    return value


def _checked_keys(value: dict[str, Any], schema: dict[str, Any], place: Place) -> dict[str, Any]:
    if named := schema.get("additionalProperties"):
        return {
            str(name): checked({} if item is None else item, named, place / str(name))
            for name, item in value.items()
        }
    known, result = {_folded(key): key for key in schema["properties"]}, {}
    for typed, item in value.items():
        key = known.get(_folded(str(typed)))
        if key is None:
            raise (place / typed).error(f"unknown key; {suggestion(typed, list(known.values()))}")
        if key in result:
            raise (place / typed).error(f"{key} is given twice; keep one")
        if item is None:
            has_keys = "properties" in schema["properties"][key]
            defaults = ", write {} for its defaults," if has_keys else ","
            raise (place / typed).error(f"it has no value; give it one{defaults} or remove it")
        result[key] = checked(item, schema["properties"][key], place / typed)
    return result


def _fault(error: Any) -> str:
    value, rule, bound = error.instance, str(error.validator), error.validator_value
    if rule == "required":
        return f"{next(key for key in bound if key not in value)} is missing"
    shown = "this" if isinstance(value, dict | list) else quoted(str(value))
    if rule == "type":
        kinds = [bound] if isinstance(bound, str) else bound
        return f"{shown} is not {' or '.join(_KINDS[kind] for kind in kinds)}"
    if rule == "enum":
        return f"{shown} is not a choice; {suggestion(str(value), list(bound))}"
    return f"{shown} {_LIMITS[rule].format(bound)}"
