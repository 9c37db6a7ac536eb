"""Read `result.h5`. Embedded patterns stay on disk until they are used."""

import json
import math
from collections.abc import Iterator
from dataclasses import fields, replace
from functools import partial
from os import PathLike
from pathlib import Path

import h5py
import numpy as np

from isophoric.errors import InputError
from isophoric.formats.hdf5 import attributes, reading, refuse_newer
from isophoric.geometry.arguments import refuse_unless_instance
from isophoric.geometry.arrays import ComplexArray, FloatArray
from isophoric.geometry.direction import Direction
from isophoric.geometry.lattice import Lattice
from isophoric.geometry.layout import Layout
from isophoric.radiation.beam import Beam
from isophoric.radiation.element import ClosedFormElement, TabulatedElement
from isophoric.radiation.embedded import EmbeddedArray
from isophoric.radiation.far_field import FarField, Grid
from isophoric.radiation.metrics import Figures
from isophoric.radiation.pattern import AnalyticPattern
from isophoric.radiation.radiator import Radiator
from isophoric.radiators.registry import RADIATORS, radiator_type
from isophoric.results.result import Model, Result
from isophoric.results.writer import FORMAT_VERSION
from isophoric.theory.bounds import Bounds
from isophoric.verdicts.requirements import Requirements
from isophoric.verdicts.scan import Scan
from isophoric.verdicts.tolerance import Errors, Tolerance
from isophoric.verdicts.verdict import Verdict

_KIND = "result.h5 of isophoric"


def open_result(path: str | PathLike[str]) -> Result:
    """Open a design's `result.h5`, or the folder that holds it. No solver is needed."""
    refuse_unless_instance("path", path, str | PathLike, "'results/my-array'")
    source = Path(path, "result.h5") if Path(path).is_dir() else Path(path)
    with reading(source, _KIND) as file:
        root = attributes(file)
        refuse_newer(source, root["format_version"], FORMAT_VERSION)
        result = Result(
            name=root["name"],
            design=json.loads(root["design"]),
            fingerprint=root["fingerprint"],
            package_version=root["package_version"],
            frequency_hz=root.get("frequency_hz"),
            layout=read_layout(file["layout"]),
            steer=Direction(root["steer_theta_deg"], root["steer_phi_deg"]),
            require=Requirements.from_dict(json.loads(root["require"])),
            element_name=file["element"].attrs["element_name"],
            element=read_element(file["element"]),
            models={},
            bounds=Bounds(**attributes(file["bounds"])) if "bounds" in file else None,
            predictions=attributes(file["predictions"]) if "predictions" in file else {},
            by_shift=read_columns(file["shifts"]) if "shifts" in file else {},
            paper=json.loads(root["paper"]),
            notes=tuple(json.loads(root["notes"])),
            warnings=tuple(json.loads(root["warnings"])),
            rejected=tuple(json.loads(root["rejected"])),
        )
        models, baselines = (
            {name: _read_model(name, node, result) for name, node in file[parent].items()}
            for parent in ("models", "baselines")
        )
    return replace(result, models=models, baselines=baselines)


def stored_fingerprint(path: Path) -> str | None:
    """The hash of the design that a result holds; None if there is no readable result."""
    try:
        with reading(path, _KIND) as file:
            return str(file.attrs["fingerprint"])
    except InputError:
        return None


def read_layout(node: h5py.Group) -> Layout:
    return Layout(node["mask"][...], Lattice(node["d1"][...], node["d2"][...]))


def read_element(node: h5py.Group) -> ClosedFormElement | TabulatedElement:
    if "model" in node.attrs:
        return ClosedFormElement(node.attrs["model"], float(node.attrs["exponent"]))
    return TabulatedElement(node["theta_deg"][...], node["phi_deg"][...], node["power"][...])


def read_radiator(node: h5py.Group) -> Radiator:
    """From the group below `node` that is named by the radiator's kind."""
    kind = next(kind for kind in RADIATORS if kind in node)
    stored = attributes(node[kind]).items()
    return radiator_type(kind)(**{k: tuple(v) if isinstance(v, list) else v for k, v in stored})


def read_figures(node: h5py.Group) -> Figures:
    stored = attributes(node)
    stored |= {key: tuple(stored[key]) for key in ("sll_uv", "peak_sll_uv")}
    return Figures(**{field.name: stored[field.name] for field in fields(Figures)})


def read_columns(node: h5py.Group) -> dict[str, FloatArray]:
    return {name: column[...] for name, column in node.items() if not column.is_scale}


def _read_model(name: str, node: h5py.Group, result: Result) -> Model:
    stored = attributes(node)
    layout = read_layout(node["layout"]) if "layout" in node else result.layout
    model = Model(
        name=name,
        pattern=AnalyticPattern(layout, result.element, result.steer),
        figures=read_figures(node),
        verdicts=_read_verdicts(node["verdicts"]),
        scan=_read_scan(node["scan"]) if "scan" in node else None,
        tolerance=_read_tolerance(node["tolerance"]) if "tolerance" in node else None,
    )
    if "driven" not in node:
        return model
    radiator, driven = read_radiator(node), node["driven"]
    field = np.array([driven["e_theta"][...], driven["e_phi"][...]])
    far_field = FarField(_grid(driven), field, layout.centre)
    ports = driven["voltage"][...], driven["current"][...]
    return replace(
        model,
        pattern=Beam(layout, radiator, result.steer, stored["source_ohm"], *ports, far_field),
        solver_version=stored["solver_version"],
        checks=attributes(node["checks"]),
        embedded=_read_embedded(node, radiator, result) if "embedded" in node else {},
    )


def _read_embedded(
    node: h5py.Group, radiator: Radiator, result: Result
) -> dict[float, EmbeddedArray]:
    path, holder = Path(node.file.filename).absolute(), node["embedded"]
    return {
        frequency: EmbeddedArray(
            layout=result.layout.scaled(frequency / (result.frequency_hz or frequency)),
            radiator=radiator,
            s=node["s"][index],
            grid=_grid(holder),
            patterns=partial(_patterns, path, holder.name, index, result.fingerprint),
            steer=result.steer,
            source_ohm=float(node.attrs["source_ohm"]),
        )
        for index, frequency in enumerate(node["frequency_hz"][...].tolist())
    }


def _patterns(path: Path, holder: str, frequency: int, fingerprint: str) -> Iterator[ComplexArray]:
    with reading(path, _KIND) as file:
        if file.attrs["fingerprint"] != fingerprint:
            raise InputError(f"{path} was rewritten after it was opened; open it again")
        e_theta, e_phi = file[holder]["e_theta"], file[holder]["e_phi"]
        for port in range(e_theta.shape[1]):
            yield np.array([e_theta[frequency, port], e_phi[frequency, port]])


def _grid(node: h5py.Group) -> Grid:
    return Grid(360 / len(node["phi_deg"]), over_ground=bool(node["theta_deg"][-1] == 90))


def _read_verdicts(node: h5py.Group) -> tuple[Verdict, ...]:
    def stated(name: str) -> list[float | None]:
        return [None if math.isnan(number) else number for number in node[name][...].tolist()]

    columns = [node["value"][...].tolist(), stated("required"), stated("bound")]
    certified = (node["certified"][...] == 1).tolist()
    return tuple(map(Verdict, node["quantity"].asstr()[...], *columns, certified))


def _read_scan(node: h5py.Group) -> Scan:
    return Scan(
        theta_deg=node["theta_deg"][...],
        phi_deg=float(node.attrs["phi_deg"]),
        values=read_columns(node["values"]),
        bounds=read_columns(node["bounds"]),
        requirement_fails_deg=attributes(node["requirement_fails_deg"]),
        bound_fails_deg=attributes(node["bound_fails_deg"]),
    )


def _read_tolerance(node: h5py.Group) -> Tolerance:
    stored = attributes(node)
    chance = stored.pop("chance")
    return Tolerance(
        Errors(**stored), read_columns(node["values"]), attributes(node["chances"]), chance
    )
