"""A coupled model's ports, S-matrix and far fields in a result file."""

from collections.abc import Callable, Iterator
from functools import partial

import h5py
import numpy as np

from isophoric.formats.hdf5 import attributes, axis, dataset, group
from isophoric.geometry.arrays import ComplexArray
from isophoric.geometry.direction import Direction
from isophoric.geometry.placement import Placement
from isophoric.radiation.beam import Beam, ports_of
from isophoric.radiation.embedded import EmbeddedArray
from isophoric.radiation.far_field import FarField, Grid
from isophoric.results.model import Model
from isophoric.results.parts import (
    angle_axes,
    read_columns,
    read_layout,
    write_columns,
    write_layout,
    xy_axis,
)
from isophoric.results.stored_radiator import read_radiator, write_radiator


def write_ports(node: h5py.Group, model: Model, beam: Beam) -> None:
    node.attrs["source_ohm"] = beam.source_ohm
    write_radiator(node, beam.radiator)
    group(node, "checks", **model.checks)
    group(node, "power", **beam.power_shares)
    if beam.built:
        write_layout(group(node, "built"), beam.built, "site")
    port, feed = _port_axis(node, "port", beam), beam.radiator.feed
    element = np.repeat(np.arange(beam.sites.count), len(feed))
    description = "the number of the port's element in `built`, or else in /layout"
    dataset(node, "port_element", element + 1, [port], "1", description)
    places, axes = beam.sites.positions[element], [port, xy_axis(node)]
    dataset(node, "port_positions", places, axes, "wavelength", "where the port's element stands")
    weights = np.tile(feed, beam.sites.count) * ports_of(beam.layout, beam.built, beam.radiator)
    description = "the port's share of its element's weight; 0 if it has no source"
    dataset(node, "port_feed", weights.astype(complex), [port], "1", description)

    driven = group(node, "driven", available_w=beam.available_w)
    group(driven, "lost_w", **beam.lost_w)
    dataset(driven, "voltage", beam.voltage, [port], "V", "peak voltage at the terminals")
    dataset(driven, "current", beam.current, [port], "A", "peak current into the terminals")
    angles = angle_axes(driven, beam.far_field.grid)
    for name, values in zip(("e_theta", "e_phi"), beam.far_field.values, strict=True):
        description = "peak r*E of the driven array, phase referred to the origin"
        dataset(driven, name, values.astype(np.complex64), angles, "V", description)
    if model.embedded:
        _write_embedded(node, model, beam, port)


def _write_embedded(node: h5py.Group, model: Model, beam: Beam, port: h5py.Dataset) -> None:
    arrays = list(model.embedded.values())
    frequency = axis(node, "frequency_hz", list(model.embedded), "Hz", "simulated frequencies")
    if arrays[0].knows_s:
        by_ports = frequency, port, _port_axis(node, "driven_port", beam)
        description = "wave out of `port` over the wave into `driven_port`"
        s = dataset(node, "s", [array.s for array in arrays], by_ports, "1", description)
        s.attrs["z0_ohm"] = beam.radiator.port_ohm
    shares = {k: np.array([a.power_shares[k] for a in arrays]) for k in arrays[0].power_shares}
    meaning = "share of 1 W incident on this port alone"
    write_columns(group(node, "port_power"), shares, [frequency, port], meaning)
    holder = group(node, "embedded")
    axes = (frequency, port, *angle_axes(holder, arrays[0].grid))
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


def read_beam(node: h5py.Group, layout: Placement, steer: Direction) -> Beam:
    driven, built = node["driven"], read_layout(node["built"]) if "built" in node else None
    field = np.array([driven["e_theta"][...], driven["e_phi"][...]])
    return Beam(
        layout=layout,
        radiator=read_radiator(node),
        steer=steer,
        source_ohm=float(node.attrs["source_ohm"]),
        voltage=driven["voltage"][...],
        current=driven["current"][...],
        far_field=FarField(_grid(driven), field, (built or layout).centre),
        built=built,
        available_w=attributes(driven).get("available_w"),
        lost_w=attributes(driven["lost_w"]) if "lost_w" in driven else {},
    )


def read_embedded(
    node: h5py.Group,
    beam: Beam,
    design_hz: float | None,
    patterns: Callable[[str, int], Iterator[ComplexArray]],
) -> dict[float, EmbeddedArray]:
    """`patterns` reads a group's patterns at a frequency's index, whenever they are needed."""
    holder = node["embedded"]
    shares = read_columns(node["port_power"]) if "port_power" in node else {}
    unknown = np.broadcast_to(complex("nan"), 2 * beam.voltage.shape)
    return {
        hertz: EmbeddedArray(
            layout=beam.layout.scaled(ratio := hertz / (design_hz or hertz)),
            radiator=beam.radiator,
            s=node["s"][index] if "s" in node else unknown,
            grid=_grid(holder),
            patterns=partial(patterns, holder.name, index),
            steer=beam.steer,
            source_ohm=beam.source_ohm,
            built=beam.built and beam.built.scaled(ratio),
            power_shares={name: table[index] for name, table in shares.items()},
        )
        for index, hertz in enumerate(node["frequency_hz"][...].tolist())
    }


def _port_axis(node: h5py.Group, name: str, beam: Beam) -> h5py.Dataset:
    numbers = np.arange(1, beam.voltage.size + 1)
    return axis(node, name, numbers, "1", "port number, element by element")


def _grid(node: h5py.Group) -> Grid:
    return Grid(360 / len(node["phi_deg"]), over_ground=bool(node["theta_deg"][-1] == 90))
