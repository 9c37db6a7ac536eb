"""Write `result.h5`. docs/result-format.md specifies what this module stores."""

import json
from dataclasses import asdict
from pathlib import Path

import h5py
import numpy as np

from isophoric.formats.hdf5 import axis, creating, dataset, group, units_of
from isophoric.geometry.arrays import FloatArray
from isophoric.geometry.placement import Placement
from isophoric.radiation.beam import Beam
from isophoric.radiation.element import (
    ClosedFormElement,
    TabulatedElement,
    peak_directivity_dbi,
    tabulate,
)
from isophoric.radiation.far_field import Grid
from isophoric.radiation.metrics import level_db
from isophoric.results.result import Model, Result

FORMAT_VERSION = 1


def write_result(path: Path, result: Result) -> None:
    with creating(path) as file:
        solvers = {m.name: m.solver_version for m in result.models.values() if m.solver_version}
        file.attrs.update(
            format_version=FORMAT_VERSION,
            name=result.name,
            design=json.dumps(result.design),
            fingerprint=result.fingerprint,
            package_version=result.package_version,
            solver_versions=json.dumps(solvers),
            steer_theta_deg=result.steer.theta_deg,
            steer_phi_deg=result.steer.phi_deg,
            require=json.dumps(asdict(result.require)),
            **{key: json.dumps(getattr(result, key)) for key in ("paper", "notes", "warnings")},
            rejected=json.dumps(result.rejected),
        )
        if result.frequency_hz is not None:
            file.attrs["frequency_hz"] = result.frequency_hz
        write_layout(group(file, "layout"), result.layout)
        write_element(group(file, "element", element_name=result.element_name), result.element)
        if result.bounds:
            group(file, "bounds", **asdict(result.bounds))
            group(file, "predictions", **result.predictions)
        if result.by_shift:
            write_by_shift(group(file, "shifts"), result.by_shift)
        for name, models in (("models", result.models), ("baselines", result.baselines)):
            parent = group(file, name)
            for model in models.values():
                node = _write_model(parent, model, result)
                if name == "baselines":
                    write_layout(group(node, "layout"), model.pattern.layout)
        if result.solver_differences:
            group(file, "solver_differences", **result.solver_differences)


def write_layout(node: h5py.Group, layout: Placement) -> None:
    p = axis(node, "p", np.arange(layout.shape[0]), "1", "site index along d1")
    q = axis(node, "q", np.arange(layout.shape[1]), "1", "site index along d2")
    xy = axis(node, "xy", ["x", "y"], "1", "Cartesian component")
    port = _port_axis(node, "port", layout)
    dataset(
        node, "mask", layout.mask.astype(np.uint8), (p, q), "1", "1 where a site has an element"
    )
    dataset(node, "d1", layout.lattice.d1, (xy,), "wavelength", "first lattice axis")
    dataset(node, "d2", layout.lattice.d2, (xy,), "wavelength", "second lattice axis")
    dataset(node, "positions", layout.positions, (port, xy), "wavelength", "element positions")


def write_element(node: h5py.Group, element: ClosedFormElement | TabulatedElement) -> None:
    node.attrs["peak_directivity_dbi"] = peak_directivity_dbi(element)
    if isinstance(element, ClosedFormElement):
        node.attrs.update(asdict(element))
        element = tabulate(element, 2.0)
    angles = _angle_axes(node, element)
    dataset(node, "power", element.values, angles, "1", "linear power pattern, on any scale")


def write_by_shift(node: h5py.Group, by_shift: dict[str, FloatArray]) -> None:
    shape = next(iter(by_shift.values())).shape
    axes = [
        axis(node, name, np.arange(size), "1", "cyclic shift from the chosen layout (eq. 20)")
        for name, size in zip(("sigma_x", "sigma_y"), shape, strict=True)
    ]
    _write_columns(node, by_shift, axes, "of each cyclic shift, without coupling")


def _write_model(parent: h5py.Group, model: Model, result: Result) -> h5py.Group:
    node = group(parent, model.name, **asdict(model.figures), solver_version=model.solver_version)
    _write_verdicts(group(node, "verdicts"), model)
    _write_map(group(node, "pattern"), model, result)
    if isinstance(model.pattern, Beam):
        _write_beam(node, model, model.pattern, result)
    if scan := model.scan:
        holder = group(node, "scan", phi_deg=scan.phi_deg)
        theta = [axis(holder, "theta_deg", scan.theta_deg, "degree", "steering angle")]
        _write_columns(group(holder, "values"), scan.values, theta, "at each steering angle")
        _write_columns(group(holder, "bounds"), scan.bounds, theta, "bound at each steering angle")
        group(holder, "requirement_fails_deg", **scan.requirement_fails_deg)
        group(holder, "bound_fails_deg", **scan.bound_fails_deg)
    if tolerance := model.tolerance:
        holder = group(node, "tolerance", **asdict(tolerance.errors), chance=tolerance.chance)
        trial = [axis(holder, "trial", np.arange(tolerance.errors.trials), "1", "trial number")]
        _write_columns(group(holder, "values"), tolerance.values, trial, "in each trial")
        group(holder, "chances", **tolerance.chances)
    return node


def _write_verdicts(node: h5py.Group, model: Model) -> None:
    quantity = axis(node, "quantity", [v.quantity for v in model.verdicts], "1", "what is judged")
    numbers = {
        "value": "the computed pattern's value",
        "required": "the requirement; NaN if there is none",
        "bound": "the closed-form bound; NaN if there is none",
    }
    for name, description in numbers.items():
        column = np.array([getattr(verdict, name) for verdict in model.verdicts], float)
        dataset(node, name, column, (quantity,), "as the quantity's name says", description)
    answers = {
        "met": "does the computed pattern meet the requirement?",
        "certified": "does a bound that holds without coupling meet the requirement?",
        "bound_holds": "does the computed pattern keep the bound?",
    }
    for name, question in answers.items():
        given = [getattr(verdict, name) for verdict in model.verdicts]
        coded = np.array([-1 if answer is None else answer for answer in given], np.int8)
        dataset(node, name, coded, (quantity,), "1", f"{question} 1 yes, 0 no, -1 does not apply")


def _write_map(node: h5py.Group, model: Model, result: Result) -> None:
    cosines = np.linspace(-1, 1, 2 * min(max(round(6 * result.layout.diameter), 100), 400) + 1)
    u, v = np.meshgrid(cosines, cosines, indexing="ij")
    visible, level = np.hypot(u, v) <= 1, np.full(u.shape, np.nan, np.float32)
    level[visible] = level_db(model.pattern, result.steer, u[visible], v[visible])
    axes = [
        axis(node, "u", cosines, "1", "sin(theta) cos(phi)"),
        axis(node, "v", cosines, "1", "sin(theta) sin(phi)"),
    ]
    description = "power against the steering direction; NaN outside the visible disc"
    dataset(node, "level_db", level, axes, "dB", description, compression="gzip")


def _write_beam(node: h5py.Group, model: Model, beam: Beam, result: Result) -> None:
    node.attrs.update(
        source_ohm=beam.source_ohm,
        realized_gain_dbi=beam.realized_gain_dbi,
        total_efficiency=beam.total_efficiency,
        cross_polarisation_db=beam.cross_polarisation_db,
    )
    group(node, beam.radiator.kind, **vars(beam.radiator))
    group(node, "checks", **model.checks)
    port = _port_axis(node, "port", beam.layout)
    driven = group(node, "driven")
    dataset(driven, "voltage", beam.voltage, (port,), "V", "peak voltage at the terminals")
    dataset(driven, "current", beam.current, (port,), "A", "peak current into the terminals")
    angles = _angle_axes(driven, beam.far_field.grid)
    for name, values in zip(("e_theta", "e_phi"), beam.far_field.values, strict=True):
        description = "peak r*E of the driven array, phase referred to the origin"
        dataset(driven, name, values.astype(np.complex64), angles, "V", description)
    if model.embedded:
        _write_embedded(node, model, port)


def _write_embedded(node: h5py.Group, model: Model, port: h5py.Dataset) -> None:
    arrays = list(model.embedded.values())
    frequency = axis(node, "frequency_hz", list(model.embedded), "Hz", "simulated frequencies")
    source = _port_axis(node, "driven_port", arrays[0].layout)
    description = "wave out of `port` over the wave into `driven_port`"
    s = dataset(node, "s", [a.s for a in arrays], (frequency, port, source), "1", description)
    s.attrs["z0_ohm"] = arrays[0].radiator.port_ohm
    holder = group(node, "embedded")
    axes = (frequency, port, *_angle_axes(holder, arrays[0].grid))
    description = (
        "peak r*E for 1 W incident on the port with the others in z0_ohm; exp(+jwt); "
        "exp(-jkr) removed; phase referred to the element's own (x, y)"
    )
    options = {"dtype": np.complex64, "chunks": (1, 1, *arrays[0].grid.shape)}
    e_theta, e_phi = (
        dataset(holder, name, None, axes, "V", description, **options)
        for name in ("e_theta", "e_phi")
    )
    for index, array in enumerate(arrays):
        for number, pattern in enumerate(array.patterns()):
            e_theta[index, number], e_phi[index, number] = pattern


def _write_columns(
    node: h5py.Group, columns: dict[str, FloatArray], axes: list[h5py.Dataset], meaning: str
) -> None:
    for name, values in columns.items():
        dataset(node, name, values, axes, units_of(name), f"{name} {meaning}")


def _port_axis(node: h5py.Group, name: str, layout: Placement) -> h5py.Dataset:
    numbers = np.arange(1, layout.count + 1)
    return axis(node, name, numbers, "1", "port number, in the mask's row-major order")


def _angle_axes(node: h5py.Group, grid: Grid | TabulatedElement) -> list[h5py.Dataset]:
    return [
        axis(node, "theta_deg", grid.theta_deg, "degree", "angle from the array's normal, z"),
        axis(node, "phi_deg", grid.phi_deg, "degree", "angle from x towards y"),
    ]
