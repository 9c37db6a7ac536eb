"""The parts that recur in result and work files, each written and read side by side."""

from dataclasses import asdict, fields

import h5py
import numpy as np

from isophoric.formats.hdf5 import attributes, axis, dataset, units_of
from isophoric.geometry.arrays import FloatArray
from isophoric.geometry.lattice import Lattice
from isophoric.geometry.layout import Layout
from isophoric.geometry.placement import Placement
from isophoric.geometry.position_list import PositionList
from isophoric.radiation.element import (
    ClosedFormElement,
    TabulatedElement,
    peak_directivity_dbi,
    tabulate,
)
from isophoric.radiation.far_field import Grid
from isophoric.radiation.metrics import Figures


def write_layout(node: h5py.Group, layout: Placement, counted: str = "port") -> None:
    """`counted` names the axis that numbers the elements."""
    xy = xy_axis(node)
    numbers = np.arange(1, layout.count + 1)
    element = axis(node, counted, numbers, "1", "element number: by rows of the mask, or as listed")
    dataset(node, "positions", layout.positions, (element, xy), "wavelength", "element positions")
    if isinstance(layout, PositionList) and layout.names:
        dataset(node, "names", layout.names, (element,), "1", "as in the position file")
    if not layout.has_lattice:
        return
    p = axis(node, "p", np.arange(layout.shape[0]), "1", "site index along d1")
    q = axis(node, "q", np.arange(layout.shape[1]), "1", "site index along d2")
    mask = layout.mask.astype(np.uint8)
    dataset(node, "mask", mask, (p, q), "1", "1 where a site has an element")
    dataset(node, "d1", layout.lattice.d1, (xy,), "wavelength", "first lattice axis")
    dataset(node, "d2", layout.lattice.d2, (xy,), "wavelength", "second lattice axis")
    if isinstance(layout, PositionList):
        for name, index in zip(("site_p", "site_q"), layout.site_indices.T, strict=True):
            dataset(node, name, index, (element,), "1", "the element's place in the mask")


def read_layout(node: h5py.Group) -> Placement:
    names = tuple(node["names"].asstr()[...]) if "names" in node else ()
    if "mask" not in node:
        return PositionList(node["positions"][...], names)
    lattice = Lattice(node["d1"][...], node["d2"][...])
    if "site_p" not in node:
        return Layout(node["mask"][...], lattice)
    sites = np.column_stack([node["site_p"], node["site_q"]])
    return PositionList(node["positions"][...], names, lattice, sites, node["mask"].shape)


def write_element(node: h5py.Group, element: ClosedFormElement | TabulatedElement) -> None:
    node.attrs["peak_directivity_dbi"] = peak_directivity_dbi(element)
    if isinstance(element, ClosedFormElement):
        node.attrs.update(asdict(element))
        element = tabulate(element, 2.0)
    angles = angle_axes(node, element)
    dataset(node, "power", element.values, angles, "1", "linear power pattern, on any scale")


def read_element(node: h5py.Group) -> ClosedFormElement | TabulatedElement:
    if "model" in node.attrs:
        return ClosedFormElement(node.attrs["model"], float(node.attrs["exponent"]))
    return TabulatedElement(node["theta_deg"][...], node["phi_deg"][...], node["power"][...])


def write_by_shift(node: h5py.Group, by_shift: dict[str, FloatArray]) -> None:
    shape = next(iter(by_shift.values())).shape
    axes = [
        axis(node, name, np.arange(size), "1", "cyclic shift from the chosen layout (eq. 20)")
        for name, size in zip(("sigma_x", "sigma_y"), shape, strict=True)
    ]
    write_columns(node, by_shift, axes, "of each cyclic shift, without coupling")


def write_columns(
    node: h5py.Group, columns: dict[str, FloatArray], axes: list[h5py.Dataset], meaning: str
) -> None:
    for name, values in columns.items():
        dataset(node, name, values, axes, units_of(name), f"{name} {meaning}")


def read_columns(node: h5py.Group) -> dict[str, FloatArray]:
    return {name: column[...] for name, column in node.items() if not column.is_scale}


def read_figures(node: h5py.Group) -> Figures:
    stored = attributes(node)
    stored |= {key: tuple(stored[key]) for key in ("sll_uv", "peak_sll_uv")}
    return Figures(**{field.name: stored[field.name] for field in fields(Figures)})


def xy_axis(node: h5py.Group) -> h5py.Dataset:
    return axis(node, "xy", ["x", "y"], "1", "Cartesian component")


def angle_axes(node: h5py.Group, grid: Grid | TabulatedElement) -> list[h5py.Dataset]:
    return [
        axis(node, "theta_deg", grid.theta_deg, "degree", "angle from the array's normal, z"),
        axis(node, "phi_deg", grid.phi_deg, "degree", "angle from x towards y"),
    ]
