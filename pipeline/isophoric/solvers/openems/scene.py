"""Describe a meshed array to the worker, in metres and in the solver's axes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from isophoric.geometry.arrays import SPEED_OF_LIGHT, FloatArray
from isophoric.solvers.hardware import Hardware
from isophoric.solvers.openems.mesh import Mesh
from isophoric.solvers.openems.timing import Timing
from isophoric.solvers.wire_radiation import dipole_of

Part = dict[str, Any]
ARRAY_AXES = (0, 1, 2)


def solver_axes(mesh: Mesh) -> tuple[int, int, int]:
    """The array's axis along each of the solver's.

    openEMS vectorises along its z, which gets the longer side. The ground goes on its y:
    unequal boundaries on its x make its PML regions overlap, and the run diverges.
    """
    return (1, 2, 0) if mesh.lines[0].size >= mesh.lines[1].size else (0, 2, 1)


def handedness(axes: tuple[int, int, int]) -> int:
    """−1 if the solver sees the array in a mirror, which reverses the magnetic field."""
    return round(np.linalg.det(np.eye(3)[list(axes)]))


def box_faces(mesh: Mesh) -> list[tuple[int, int]]:
    """(normal axis, 0 for the low side or 1 for the high) of each face of the near-field box."""
    faces = [(axis, side) for axis in range(3) for side in (0, 1)]
    return [face for face in faces if face != (2, 0) or not mesh.floor]


def dump_name(field: str, face: tuple[int, int]) -> str:
    return f"{field}_{'xyz'[face[0]]}{face[1]}"


@dataclass(frozen=True, eq=False)
class Scene:
    hardware: Hardware
    mesh: Mesh
    axes: tuple[int, int, int]

    @property
    def wavelength_m(self) -> float:
        return SPEED_OF_LIGHT / self.hardware.design_hz

    def geometry(self) -> dict[str, Any]:
        """Mesh, wires, sleeves and port resistors: what the viewer shows."""
        lines = [(self.mesh.lines[axis] * self.wavelength_m).tolist() for axis in self.axes]
        return {"lines": lines, "parts": [*self._sleeves(), self._wires(), self._resistors()]}

    def run(self, amplitudes: FloatArray, timing: Timing, threads: int) -> dict[str, Any]:
        """The geometry with sources of these real `amplitudes` [H], probes and dumps."""
        scene = self.geometry()
        scene["parts"] += [*self._sources(amplitudes), *self._probes(amplitudes), *self._dumps()]
        design_hz, faces = self.hardware.design_hz, box_faces(self.mesh)
        scene["run"] = {
            "boundaries": [
                f"PML_{self.mesh.pml_cells[axis]}" if (axis, side) in faces else self.mesh.floor
                for axis in self.axes
                for side in (0, 1)
            ],
            "steps": timing.steps,
            "time_step_s": timing.step / design_hz,
            "centre_hz": timing.centre * design_hz,
            "half_width_hz": timing.half_width * design_hz,
            "threads": threads,
        }
        return scene

    def _ordered(self, vectors: ArrayLike) -> list[Any]:
        return np.asarray(vectors, float)[..., list(self.axes)].tolist()

    def _boxes(self, start: float, stop: float, half_width: FloatArray | float) -> list[Any]:
        """A box on every dipole, from `start` to `stop` cells along it; `half_width` in cells."""
        along = np.arange(3) == self.mesh.axis
        corners = np.where(along, [[start], [stop]], np.outer([-1, 1], np.ones(3) * half_width))
        boxes = self.mesh.centres[:, None] + corners * self.mesh.pitch
        return self._ordered(boxes * self.wavelength_m)

    def _wires(self) -> Part:
        end, radius = self.mesh.wire.cells / 2, dipole_of(self.hardware).radius / self.mesh.pitch
        # Narrow enough to miss the points at which openEMS samples the sleeve's material.
        width = np.minimum(radius, 0.2)
        arms = self._boxes(-end, -0.5, width) + self._boxes(0.5, end, width)
        return {"kind": "Metal", "name": "wires", "options": {}, "boxes": arms, "priority": 10}

    def _sleeves(self) -> list[Part]:
        """openEMS samples materials a quarter and a half cell off the nodes: hence 0.4 and 0.6."""
        wire, across = self.mesh.wire, self.mesh.across
        permittivity, permeability = np.full(3, wire.axial), np.ones(3)
        permittivity[across] = wire.sleeve
        permeability[across] = 1 / np.array(wire.sleeve[::-1])
        inner, outer = wire.cells / 2 - 0.4, wire.cells / 2 + 0.6
        tips = self._boxes(-outer, -inner, 0.6) + self._boxes(inner, outer, 0.6)
        return [
            {
                "kind": "Material",
                "name": name,
                "options": {},
                "material": {
                    "epsilon": self._ordered(permittivity * factor),
                    "mue": self._ordered(permeability),
                },
                "boxes": boxes,
            }
            for name, factor, boxes in (
                ("sleeves", 1.0, self._boxes(-inner, inner, 0.6)),
                ("tips", wire.tip, tips),
            )
        ]

    def _resistors(self) -> Part:
        ohm = self.hardware.source_ohm / self.mesh.share
        options = {"ny": self.axes.index(self.mesh.axis), "caps": False, "R": ohm}
        boxes = self._boxes(-0.5, 0.5, 0)
        return {"kind": "LumpedElement", "name": "ports", "options": options, "boxes": boxes}

    def _sources(self, amplitudes: FloatArray) -> list[Part]:
        """Curves, because openEMS tests every cell against every source, and boxes test slowly."""
        gaps, direction = self._boxes(-0.5, 0.5, 0), np.eye(3)[self.mesh.axis]
        return [
            {
                "kind": "Excitation",
                "name": f"source_{port}",
                "options": {"exc_type": 0, "exc_val": self._ordered(-amplitudes[port] * direction)},
                "curve": np.transpose(gaps[port]).tolist(),
            }
            for port in np.flatnonzero(amplitudes)
        ]

    def _probes(self, amplitudes: FloatArray) -> list[Part]:
        """A current probe on every port, but one voltage probe: each holds a file open."""
        loop = {"p_type": 1, "norm_dir": self.axes.index(self.mesh.axis)}
        probes = [
            {"kind": "Probe", "name": f"current_{port}", "options": loop, "boxes": [box]}
            for port, box in enumerate(self._boxes(0, 0, 0.4))
        ]
        gap = self._boxes(-0.5, 0.5, 0)[np.abs(amplitudes).argmax()]
        return [
            *probes,
            {"kind": "Probe", "name": "voltage", "options": {"p_type": 0}, "boxes": [gap]},
        ]

    def _dumps(self) -> list[Part]:
        """Raw Yee fields: E on each face of the box, and H half a cell outside it."""
        mesh, parts = self.mesh, []
        for normal, side in box_faces(mesh):
            for field, dump_type in (("E", 10), ("H", 11)):
                corners = np.empty((2, 3))
                for axis, (line, ends) in enumerate(zip(mesh.lines, mesh.box, strict=True)):
                    at = line if field == "E" else (line[:-1] + line[1:]) / 2
                    if axis == normal:
                        corners[:, axis] = at[ends[side] - (field == "H" and side == 0)]
                    else:
                        corners[:, axis] = at[ends]
                parts.append(
                    {
                        "kind": "Dump",
                        "name": dump_name(field, (normal, side)),
                        "options": {"dump_type": dump_type, "dump_mode": 0, "file_type": 1},
                        "frequency_hz": self.hardware.frequency_hz.tolist(),
                        "boxes": [self._ordered(corners * self.wavelength_m)],
                    }
                )
        return parts
