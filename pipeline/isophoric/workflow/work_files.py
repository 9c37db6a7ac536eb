"""The files that pass between the workflow's stages. They are a cache, not a public format."""

import json
from dataclasses import dataclass, field
from pathlib import Path

from isophoric.errors import InputError
from isophoric.formats.hdf5 import attributes, creating, group, reading
from isophoric.geometry.arrays import ComplexArray, FloatArray
from isophoric.geometry.layout import Layout
from isophoric.radiation.element import ClosedFormElement, TabulatedElement
from isophoric.radiation.far_field import Grid
from isophoric.radiation.response import Response
from isophoric.results.reader import read_columns, read_element, read_layout
from isophoric.results.writer import write_by_shift, write_element, write_layout

_KIND = "work file; delete it and run again"


@dataclass(frozen=True, eq=False)
class Synthesized:
    """A design's layout, the element pattern that chose it, and the reasons."""

    layout: Layout
    element: ClosedFormElement | TabulatedElement
    by_shift: dict[str, FloatArray] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    rejected: tuple[str, ...] = ()


def save_element(path: Path, element: ClosedFormElement | TabulatedElement) -> None:
    with creating(path) as file:
        write_element(file, element)


def load_element(path: Path) -> ClosedFormElement | TabulatedElement:
    with reading(path, _KIND) as file:
        return read_element(file)


def save_synthesized(path: Path, made: Synthesized) -> None:
    with creating(path) as file:
        file.attrs.update(notes=json.dumps(made.notes), rejected=json.dumps(made.rejected))
        write_layout(group(file, "layout"), made.layout)
        write_element(group(file, "element"), made.element)
        if made.by_shift:
            write_by_shift(group(file, "shifts"), made.by_shift)


def load_synthesized(path: Path) -> Synthesized:
    with reading(path, _KIND) as file:
        return Synthesized(
            layout=read_layout(file["layout"]),
            element=read_element(file["element"]),
            by_shift=read_columns(file["shifts"]) if "shifts" in file else {},
            notes=tuple(json.loads(file.attrs["notes"])),
            rejected=tuple(json.loads(file.attrs["rejected"])),
        )


def save_response(path: Path, response: Response) -> None:
    with creating(path) as file:
        file.attrs.update(solver_version=response.solver_version, centre=response.centre)
        group(file, "grid", step_deg=response.grid.step_deg, over_ground=response.grid.over_ground)
        group(file, "checks", **response.checks)
        group(file, "lost_w").update(response.lost_w)
        for name in ("frequency_hz", "voltage", "current"):
            file[name] = getattr(response, name)
        file["fields"] = response.fields.astype("complex64")


def load_response(path: Path) -> Response:
    with reading(path, _KIND) as file:
        root = attributes(file)
        return Response(
            solver_version=root["solver_version"],
            grid=Grid(**attributes(file["grid"])),
            centre=tuple(root["centre"]),
            checks=attributes(file["checks"]),
            lost_w=read_columns(file["lost_w"]),
            **{name: file[name][...] for name in ("frequency_hz", "voltage", "current", "fields")},
        )


def is_whole(path: Path) -> bool:
    """Whether a response file is there and opens; HDF5 itself notices one that is cut short."""
    try:
        with reading(path, _KIND) as file:
            return "fields" in file
    except InputError:
        return False


def load_field(path: Path, frequency: int) -> ComplexArray:
    """One frequency of a response's `fields`."""
    with reading(path, _KIND) as file:
        return file["fields"][frequency]
