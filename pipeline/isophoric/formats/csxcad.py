"""CSXCAD's XML, as an openEMS script's `Write2XML` or `WriteOpenEMS` saves it."""

import math
import re
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from isophoric.errors import InputError
from isophoric.formats.text import quoted, read_text, refusal
from isophoric.geometry.arrays import FREE_SPACE_OHM, SPEED_OF_LIGHT, FloatArray
from isophoric.geometry.shapes import Drawing, Material, Metal, Port, Shape, Triple

# Sources, probes and dumps are the simulation's own business.
_IGNORED = ("Excitation", "ProbeBox", "DumpBox", "ResBox")
_SHAPES = ("Box", "Cylinder", "Polygon", "LinPoly", "Curve", "Wire")
_CURES = {
    "ConductingSheet": "draw it with AddMetal",
    "LumpedElement": "the only lumped parts may be the ports of AddLumpedPort",
}
_PLAIN = "use AddMetal, or AddMaterial with a constant epsilon, mue and kappa"


def read_csxcad(path: Path, frequency_hz: float) -> tuple[Drawing, float]:
    """The drawing in wavelengths, and its ports' resistance. Priorities become distinct ranks."""
    # The text is decoded by now, whatever the declaration says.
    text = re.sub(r"\A\s*<\?xml.*?\?>", "", read_text(path), flags=re.S)
    if "<!ENTITY" in text:
        raise refusal(path, None, "it declares XML entities; save it again with Write2XML")
    try:
        root = ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        message = "the XML is malformed or cut short; save it again with Write2XML"
        raise refusal(path, error.position[0], message) from None
    try:
        return _read(root, frequency_hz)
    except InputError as error:
        raise refusal(path, None, str(error)) from None


def _read(root: Element, frequency_hz: float) -> tuple[Drawing, float]:
    structure = next(root.iter("ContinuousStructure"), None)
    if structure is None or (grid := structure.find("RectilinearGrid")) is None:
        raise InputError("this is no CSXCAD model with a mesh; save one with CSX.Write2XML")
    if any(node.get("CoordSystem") == "1" for node in structure.iter()):
        raise InputError("cylindrical coordinates cannot be repeated; draw it in x, y and z")
    for medium in structure.iter("BackgroundMaterial"):
        air = {"Epsilon": 1, "Mue": 1, "Kappa": 0, "Sigma": 0}
        if any(_number(medium, name, value) != value for name, value in air.items()):
            raise InputError("BackgroundMaterial is not air; draw that material as a box")
    scale = _number(grid, "DeltaUnit", 1) * frequency_hz / SPEED_OF_LIGHT
    if not scale > 0:
        raise InputError("DeltaUnit must be positive; set it with SetDeltaUnit")
    ranked = sorted(structure.iterfind("Properties/*/Primitives/*"), key=_priority)
    reader = _Reader(_lines(grid, scale), scale, dict(zip(ranked, count())))
    metals, materials, ports = [], [], []
    for node in structure.iterfind("Properties/*"):
        name = node.get("Name", "")
        if node.tag in _IGNORED or node.find("Primitives/*") is None:
            continue
        try:
            if node.tag == "Metal":
                metals.append(Metal(tuple(map(reader.conductor, reader.shapes(node))), name))
            elif node.tag == "Material":
                materials.append(_material(node, reader.shapes(node), frequency_hz))
            elif node.tag == "LumpedElement" and (found := re.search(r"port_resist_?(\d+)$", name)):
                ports.append((int(found[1]), reader.port(node), _number(node, "R")))
            else:
                raise InputError(f"it cannot be repeated; {_CURES.get(node.tag, _PLAIN)}")
        except InputError as error:
            raise InputError(f"{node.tag} {quoted(name)}: {error}") from None
    if not ports:
        raise InputError("it has no lumped port; feed the element with AddLumpedPort")
    _, in_order, ohms = zip(*sorted(ports, key=lambda port: port[0]), strict=True)
    if len(set(ohms)) > 1 or not ohms[0] >= 1:
        listed = ", ".join(f"{ohm:g}" for ohm in ohms)
        raise InputError(f"its ports have {listed} ohm; give all the same R, of at least 1")
    lines = tuple(tuple(line.tolist()) for line in reader.lines)
    return Drawing(lines, tuple(metals), tuple(materials), in_order), ohms[0]


def _priority(primitive: Element) -> float:
    """Of two equal ones, the later holds."""
    return _number(primitive, "Priority", 0)


def _numbers(text: str, what: str) -> FloatArray:
    try:
        values = np.array([float(word) for word in text.split(",")])
    except ValueError:
        values = np.array([math.nan])
    if not (np.abs(values) < 1e30).all():
        raise InputError(f"{what} is {quoted(text.strip())}; write numbers, and no formula")
    return values


def _number(node: Element, name: str, default: float | str = "") -> float:
    values = _numbers(node.get(name, str(default)), name)
    if values.size > 1:
        raise InputError(f"{name} is {quoted(node.attrib[name])}; write one number")
    return float(values[0])


def _axis(node: Element, name: str) -> int:
    if (axis := _number(node, name)) not in (0, 1, 2):
        raise InputError(f"{name} is {axis:g}; write 0, 1 or 2")
    return int(axis)


def _lines(grid: Element, scale: float) -> list[FloatArray]:
    found = []
    for axis in "XYZ":
        text = (grid.findtext(f"{axis}Lines") or "").strip() or "0"
        lines = np.unique(_numbers(text, f"{axis}Lines")) * scale
        # A script's rounding leaves such twins.
        found.append(lines[np.diff(lines, prepend=-np.inf) > 1e-9])
        if found[-1].size < 3:
            raise InputError(f"{axis}Lines holds no mesh; add the lines before Write2XML")
    return found


def _material(node: Element, shapes: tuple[Shape, ...], frequency_hz: float) -> Material:
    def along_axes(name: str, default: float) -> Triple:
        given = node.find("Property")
        values = _numbers(("" if given is None else given.get(name)) or str(default), name)
        x, y, z = np.resize(values[:1] if node.get("Isotropy", "1") == "1" else values, 3).tolist()
        return x, y, z

    for weights in node.iter("Weight"):
        if any((_numbers(text, "a weight") != 1).any() for text in weights.attrib.values()):
            raise InputError(f"it has a weighting function; {_PLAIN}")
    epsilon, mue = along_axes("Epsilon", 1), along_axes("Mue", 1)
    per_siemens = FREE_SPACE_OHM * SPEED_OF_LIGHT / (2 * math.pi * frequency_hz)
    x, y, z = (kappa * per_siemens for kappa in along_axes("Kappa", 0))
    if min(epsilon + mue) <= 0 or min(x, y, z) < 0 or any(along_axes("Sigma", 0)):
        raise InputError(f"it has a magnetic loss, or a negative value; {_PLAIN}")
    if max(x, y, z) > 1e4:
        raise InputError("its kappa is that of a metal; draw it with AddMetal")
    return Material(shapes, epsilon, mue, (x, y, z), node.get("Name", ""))


@dataclass(frozen=True)
class _Reader:
    """`scale` is the file's unit in wavelengths, and `ranks` order its primitives."""

    lines: list[FloatArray]
    scale: float
    ranks: dict[Element, int]

    def shapes(self, node: Element) -> tuple[Shape, ...]:
        return tuple(map(self._shape, node.iterfind("Primitives/*")))

    def conductor(self, shape: Shape) -> Shape:
        """openEMS would leave out a sheet that lies between two lines, and only print a note."""
        low, high = shape.bounds
        missed = [not ((n >= low[i]) & (n <= high[i])).any() for i, n in enumerate(self.lines)]
        if (
            shape.kind not in ("Curve", "Wire")
            and sum(missed) > (np.ptp(shape.bounds, axis=0) > 0).all()
        ):
            axis = missed.index(True)
            raise InputError(
                f"its {shape.kind} misses the mesh; add a line at "
                f"{'xyz'[axis]} = {(low + high)[axis] / 2 / self.scale:.7g}"
            )
        return shape

    def port(self, node: Element) -> Port:
        shapes, axis = self.shapes(node), _axis(node, "Direction")
        if [shape.kind for shape in shapes] != ["Box"]:
            raise InputError(
                f"it has {len(shapes)} shapes; draw one element, and a port as one box"
            )
        if any(node.get(name, "nan").lstrip("-") != "nan" and _number(node, name) for name in "CL"):
            raise InputError("a port must be a plain resistor; remove C and L")
        start, stop = self._snapped(np.array(shapes[0].points), np.inf)
        if start[axis] == stop[axis]:
            raise InputError(
                f"it is shorter than a cell; add lines along {'xyz'[axis]} at its ends"
            )
        low, high = map(tuple, np.sort([start, stop], axis=0).tolist())
        return Port(low, high, axis, 1 if stop[axis] > start[axis] else -1)

    def _shape(self, node: Element) -> Shape:
        if node.tag not in _SHAPES:
            raise InputError(f"its {node.tag} cannot be repeated; use a {', '.join(_SHAPES)}")
        shape, vertices = Shape(node.tag, (), self.ranks[node]), node.findall("Vertex")
        if node.tag in ("Polygon", "LinPoly"):
            normal, level = _axis(node, "NormDir"), _number(node, "Elevation", 0)
            rows = [np.roll([level, _number(v, "X1"), _number(v, "X2")], normal) for v in vertices]
            shape = replace(shape, normal=normal, length=_number(node, "Length", 0) * self.scale)
        else:
            corners = vertices or [*node.findall("P1"), *node.findall("P2")]
            rows = [np.array([_number(corner, name) for name in "XYZ"]) for corner in corners]
            radius = _number(node, "WireRadius" if node.tag == "Wire" else "Radius", 0)
            shape = replace(shape, radius=radius * self.scale)
        if len({tuple(row) for row in rows}) < 2:
            raise InputError(f"its {node.tag} has no size; remove it")
        points = np.array(rows)
        for move in node.iterfind("Transformation/*"):
            if move.tag != "Translate":
                raise InputError(
                    f"the transformation {move.tag} of its {node.tag} cannot be repeated; "
                    "draw the shape where it is to stand"
                )
            points = points + np.resize(_numbers(move.get("Argument", ""), "Translate"), 3)
        # Shapes are saved to seven digits, and lines to more.
        points, tolerance = points * self.scale, 2e-6 * np.abs(points).max() * self.scale + 1e-9
        if shape.length:
            far = self._snapped(points[:1] + np.eye(3)[shape.normal] * shape.length, tolerance)
            length = (far - self._snapped(points[:1], tolerance))[0, shape.normal]
            shape = replace(shape, length=float(length))
        return replace(shape, points=tuple(map(tuple, self._snapped(points, tolerance).tolist())))

    def _snapped(self, points: FloatArray, within: float) -> FloatArray:
        nearest = np.column_stack(
            [n[np.abs(n - points[:, [i]]).argmin(axis=1)] for i, n in enumerate(self.lines)]
        )
        return np.where(np.abs(nearest - points) <= within, nearest, points)
