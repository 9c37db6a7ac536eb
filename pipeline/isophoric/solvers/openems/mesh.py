"""The FDTD mesh of an array, in design wavelengths and the array's own axes."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from isophoric.errors import InputError
from isophoric.geometry.arrays import FloatArray, IntArray
from isophoric.solvers.hardware import Hardware
from isophoric.solvers.openems.thin_wire import ThinWire, thin_wire, wire_cells
from isophoric.solvers.wire_radiation import dipole_of

# A dipole this near to a node (wavelengths) counts as on it when the pitch is chosen.
_ON_NODE = 0.002


@dataclass(frozen=True)
class Domain:
    """What surrounds the wires: air in wavelengths, then PML cells beside and above the array.

    With `symmetry`, a magnetic wall replaces the lower half of a flat array in free space.
    """

    air: float = 0.2
    side_pml: int = 7
    top_pml: int = 7
    symmetry: bool = True


def domain_for(hardware: Hardware, one_port: bool) -> Domain:
    """The PML takes most of a run, so it is thin where that was measured to cost nothing.

    A level dipole near the ground sends little sideways, and one port's wave spreads out
    before it returns. A beam's does not.
    """
    dipole = dipole_of(hardware)
    near_ground = dipole.height is not None and dipole.height * hardware.ratios.max() <= 0.35
    if one_port and near_ground and dipole.axis != "z":
        return Domain(air=0.15, side_pml=6, top_pml=5)
    return Domain()


@dataclass(frozen=True, eq=False)
class Mesh:
    """`feeds` [H, 3] index the lower node of each gap. `box` [3, 2] indexes the faces of the
    near-field box; a `floor` of PEC (the ground) or PMC (the wires' plane) replaces its lowest.
    """

    lines: tuple[FloatArray, ...]
    pitch: FloatArray
    axis: int
    wire: ThinWire
    feeds: IntArray
    box: IntArray
    pml_cells: tuple[int, int, int]
    floor: str | None

    @property
    def cells(self) -> int:
        return math.prod(line.size for line in self.lines)

    @property
    def centres(self) -> FloatArray:
        """[H, 3]: where the mesh holds each dipole's middle."""
        nodes = np.column_stack([self.lines[i][self.feeds[:, i]] for i in range(3)])
        return nodes + np.eye(3)[self.axis] * self.pitch / 2

    @property
    def share(self) -> float:
        """How much of each wire's cross-section the mesh holds."""
        return 0.5 if self.floor == "PMC" else 1.0

    @property
    def across(self) -> list[int]:
        return [i for i in range(3) if i != self.axis]


def build_mesh(hardware: Hardware, domain: Domain) -> Mesh:
    """A uniform mesh over the array, refined where needed to keep the dipoles apart."""
    dipole = dipole_of(hardware)
    axis, across = dipole.axis_index, [i for i in range(3) if i != dipole.axis_index]
    nominal = 1 / (hardware.cells_per_wavelength * max(hardware.ratios.max(), 1))
    centres = dipole.ends(hardware.layout.positions).mean(axis=1)
    for cell in nominal * 0.9 ** np.arange(8):
        pitch = _pitches(hardware, cell)
        steps = np.rint((centres - centres[0]) / pitch).astype(np.int64)
        # Sleeves must not share an edge, nor tips a node.
        room = np.where(np.arange(3) == axis, wire_cells(dipole.length, pitch[axis]) + 0.5, 1.5)
        if not KDTree(steps / room).query_pairs(1, p=np.inf):
            break
    else:
        raise InputError(
            f"two dipoles are too close for cells of {cell:.3g} wavelengths to hold them apart; "
            "widen the lattice, raise cells_per_wavelength, or use the nec2 solver"
        )
    if pitch[across].min() < 2.5 * dipole.radius:
        raise InputError(
            f"cells of {pitch[across].min():.3g} wavelengths are too small for a thin wire of "
            f"radius {dipole.radius:g}; lower cells_per_wavelength, or use a thinner wire"
        )
    wire = thin_wire(dipole.length, dipole.radius, pitch[axis], *pitch[across])
    pml_cells = (domain.side_pml, domain.side_pml, domain.top_pml)
    symmetric = domain.symmetry and dipole.axis != "z"
    floor = "PEC" if dipole.height is not None else "PMC" if symmetric else None
    lines, feeds, box = [], [], []
    for i in range(3):
        below, above = (wire.cells // 2, wire.cells // 2 + 1) if i == axis else (0, 0)
        index = np.arange(steps[:, i].min() - below - 1, steps[:, i].max() + above + 2)
        core = centres[0, i] + (index - 0.5 * (i == axis)) * pitch[i]
        outward = _outward(pitch[i], nominal, domain.air, pml_cells[i])
        before = core[0] - outward[::-1]
        inset = pml_cells[i] + 1
        if i == 2 and floor == "PMC":
            # openEMS puts this wall in the middle of the first cell, so make that cell a sliver.
            core, index, before = core[1:], index[1:], np.array([-pitch[i] / 1000])
        elif i == 2 and floor == "PEC":
            core, index = core[core > 0.4 * pitch[i]], index[core > 0.4 * pitch[i]]
            before = np.linspace(0, core[0], math.ceil(core[0] / nominal - 1e-6), endpoint=False)
        lines.append(np.concatenate([before, core, core[-1] + outward]))
        feeds.append(steps[:, i] - index[0] + before.size)
        box.append((int(floor == "PMC") if i == 2 and floor else inset, lines[i].size - 1 - inset))
    return Mesh(
        lines=tuple(lines),
        pitch=pitch,
        axis=axis,
        wire=wire,
        feeds=np.column_stack(feeds),
        box=np.array(box),
        pml_cells=pml_cells,
        floor=floor,
    )


def _pitches(hardware: Hardware, cell: float) -> FloatArray:
    dipole = dipole_of(hardware)
    largest = np.full(3, cell)
    largest[dipole.axis_index] = min(cell, dipole.length / 7)
    if dipole.height is not None:
        gap = dipole.height - (dipole.length / 2 if dipole.axis == "z" else 0)
        largest[2] = min(largest[2], gap / 2)
    layout = hardware.layout
    offsets = layout.positions - layout.positions[0]
    fitted = [_fit(offsets[:, i], layout.lattice.basis[:, i], largest[i]) for i in range(2)]
    return np.array([*fitted, largest[2]])


def _fit(offsets: FloatArray, lattice_steps: FloatArray, largest: float) -> float:
    """The widest pitch that puts every dipole on a node, or `largest` if none near it does."""
    candidates = [largest] + [
        step / parts
        for step in np.abs(lattice_steps[lattice_steps != 0])
        for parts in range(max(math.ceil(step / largest - 1e-6), 1), int(step / largest / 0.6) + 1)
    ]
    for pitch in sorted(candidates, reverse=True):
        if np.abs(offsets - np.rint(offsets / pitch) * pitch).max() <= _ON_NODE:
            return float(pitch)
    return largest


def _outward(pitch: float, widest: float, air: float, pml_cells: int) -> FloatArray:
    """Distances of the lines beyond the wires' own cells: growing air cells, then the PML."""
    widths = [pitch]
    while sum(widths) < air - 1e-9 or len(widths) < 3:
        widths.append(min(widths[-1] * 1.3, max(widest, pitch)))
    return np.cumsum(widths[1:] + widths[-1:] * pml_cells)
