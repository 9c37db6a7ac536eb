"""Simulate elements on a board in openEMS, and return nothing that has not passed its checks."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from isophoric.errors import InputError, SolverError
from isophoric.geometry.arguments import refuse_past_limit
from isophoric.geometry.arrays import ComplexArray, FloatArray, decibels
from isophoric.radiation.radiator import Radiator
from isophoric.radiation.response import Response
from isophoric.radiators.drawn import Drawn
from isophoric.radiators.patch import Patch
from isophoric.solvers.hardware import isolated
from isophoric.solvers.openems.boards.cost import board_cost
from isophoric.solvers.openems.boards.fields import BoardFields, read_field
from isophoric.solvers.openems.boards.mesh import Domain, Mesh, build_mesh
from isophoric.solvers.openems.boards.ports import LAST_SHARE, read_voltages, source_strengths
from isophoric.solvers.openems.boards.scene import Scene
from isophoric.solvers.openems.boards.timing import Timing, plan_timing
from isophoric.solvers.openems.boards.tuning import radiated_polarisation, tune
from isophoric.solvers.openems.locate import find_openems
from isophoric.solvers.openems.running import worked
from isophoric.solvers.openems.scene import solver_axes
from isophoric.solvers.openems.solver import DECAY_LIMIT_DB, MOST_CELLS
from isophoric.solvers.power_balance import balanced
from isophoric.solvers.solver import Cost, Solver

_log = logging.getLogger(__name__)

MOST_STEPS = 500_000
POWER_BALANCE_LIMIT = 0.04
REMESH_LIMIT = 0.25
# A run that still rings is repeated with these multiples of its planned ring-down.
_PATIENCE = (1, 2, 5, 12)
_LEAST_MARGIN = 0.05


class _Run(NamedTuple):
    voltage: ComplexArray
    field: ComplexArray
    residual_db: float
    settled: float
    timing: Timing


@dataclass(frozen=True, eq=False)
class OpenEmsBoard(Solver):
    domain: Domain = field(default_factory=Domain)

    has_mesh = True
    revision = 2

    @staticmethod
    def can_model(radiator: Radiator) -> bool:
        return isinstance(radiator, Patch | Drawn)

    @staticmethod
    def version() -> str:
        return find_openems().version

    @cached_property
    def mesh(self) -> Mesh:
        return build_mesh(self.hardware, self.domain)

    def refuse(self, each: bool) -> None:
        if self.hardware.source_ohm < 1:
            raise InputError(
                "openEMS needs a source_ohm of at least 1 for elements on a board; "
                "`ports: each` gives any source impedance afterwards"
            )
        if (margin := self.hardware.ground_margin) is not None:
            if self.hardware.radiator.height is None:
                raise InputError("this element has no ground plane to be finite; remove `ground`")
            if margin < _LEAST_MARGIN:
                raise InputError(
                    f"a board needs a margin of at least {_LEAST_MARGIN:g} wavelengths"
                )
        cure = "lower cells_per_wavelength, shrink the aperture, or use another solver"
        refuse_past_limit(self.mesh.cells, MOST_CELLS, "openEMS cells", cure)
        smallest = min(np.diff(line).min() for line in self.mesh.lines)
        cure = (
            f"the mesh's smallest cell is {smallest:.2g} wavelengths. Use a thicker substrate or "
            "more even mesh lines, or lower cells_per_wavelength"
        )
        refuse_past_limit(self.timing(each).steps, MOST_STEPS, "openEMS time steps", cure)

    def timing(
        self, one_port: bool, patience: float = 1, ratios: FloatArray | None = None
    ) -> Timing:
        radiator = self.hardware.radiator
        assert isinstance(radiator, Patch | Drawn)
        ring_down = radiator.ring_down * (1 if one_port else 1.4) * patience
        return plan_timing(self.mesh, self.hardware.ratios if ratios is None else ratios, ring_down)

    def cost(self, volts: ComplexArray | None) -> Cost:
        return board_cost(self._scene, self.timing(volts is None), volts, self.field_mb)

    def drive(self, volts: ComplexArray) -> Response:
        """The response to the source voltages [ports]. Complex ones take two runs."""
        self.refuse(each=False)
        checks = self._remesh_checks()
        return self._response(volts, self._parts(volts), None, checks)

    def drive_each(self, ports: Sequence[int]) -> Iterator[Response]:
        self.refuse(each=True)
        checks = self._remesh_checks()
        for port in ports:
            volts = self.hardware.one_watt_at(port)
            run = self._run(np.asarray(volts.real, float), volts[port].real)
            yield self._response(volts, [(1, run)], 1.0, checks)

    def scattering(self, port: int, ratios: FloatArray) -> ComplexArray:
        """[F, ports]: a column of S at any number of frequencies, from one run with no fields."""
        self.refuse(each=True)
        volts = (np.arange(self.hardware.ports) == port).astype(float)
        return 2 * self._run(volts, 1.0, ratios).voltage - volts

    def tuned(self) -> Radiator:
        patch = self.hardware.radiator
        if not patch.needs_tuning:
            return patch
        if isinstance(patch, Drawn):
            return self._surveyed(patch)
        assert isinstance(patch, Patch)

        def reflection(trial: Patch, ratios: FloatArray) -> ComplexArray:
            alone = replace(self.hardware, radiator=trial, source_ohm=trial.port_ohm, band_hz=())
            return replace(self, hardware=alone).scattering(0, ratios)[:, 0]

        return tune(patch, reflection)

    def viewer_xml(self) -> bytes:
        """The model in the array's own axes, for AppCSXCAD."""
        scene = Scene(self.hardware, self.mesh, (0, 1, 2)).geometry(self.hardware.source_ohm)
        with worked(scene, self.scratch) as folder:
            return (folder / "model.xml").read_bytes()

    @cached_property
    def _scene(self) -> Scene:
        return Scene(self.hardware, self.mesh, solver_axes(self.mesh.lines))

    def _surveyed(self, element: Drawn) -> Drawn:
        """With the time for which it rings, and the polarisation that it radiates."""
        volts = np.array(element.feed)
        runs = self._parts(volts)
        response = self._response(volts, runs, 1 / 8 / self.hardware.source_ohm, {})
        periods = max(run.settled for _, run in runs)
        co_polar = radiated_polarisation(response.fields[0], element.co_polar)
        return replace(element, co_polar=co_polar, settles_in=float(np.ceil(1.3 * periods)))

    def _remesh_checks(self) -> dict[str, float]:
        """Where a drawn element's lines had to change: what that does to its S when alone."""
        drawn, element = self.hardware.radiator, self.mesh.element
        if not isinstance(drawn, Drawn) or element == drawn.parts:
            return {}
        alone = isolated(drawn, self.hardware.cells_per_wavelength)
        first, second = (
            replace(self, hardware=replace(alone, radiator=one)).scattering(0, self.hardware.ratios)
            for one in (drawn, replace(drawn, parts=element))
        )
        if (error := float(np.abs(first - second).max())) > REMESH_LIMIT:
            raise InputError(
                f"the element's mesh lines do not repeat on these sites, and new ones change its S "
                f"by {error:.2f}; the limit is {REMESH_LIMIT:g}. Draw it on finer or evenly spaced "
                "lines, or use a rectangular lattice"
            )
        return {"remesh_error": error}

    def _parts(self, volts: ComplexArray) -> list[tuple[complex, _Run]]:
        """The runs of the real and the imaginary part, where there is one."""
        largest = float(np.abs(volts).max())
        return [
            (factor, self._run(np.where(np.abs(part) > 1e-9 * largest, part, 0.0), largest))
            for factor, part in ((1, volts.real), (1j, volts.imag))
            if np.abs(part).max() > 1e-9 * largest
        ]

    def _run(self, volts: FloatArray, largest: float, only_at: FloatArray | None = None) -> _Run:
        """`only_at` lists frequency ratios for which the ports alone are wanted."""
        scene, ratios = self._scene, self.hardware.ratios if only_at is None else only_at
        for patience in _PATIENCE:
            timing = self.timing(np.count_nonzero(volts) == 1, patience, ratios)
            strengths = source_strengths(scene, volts, timing.step)
            plan = scene.run(strengths, timing, self.threads, with_fields=only_at is None)
            with worked(plan, self.scratch) as folder:
                voltage, moved = read_voltages(folder, scene, timing, ratios)
                left_db = decibels((2 * moved / largest) ** 2)
                residual_db = float(left_db[-round(LAST_SHARE * moved.size)])
                if residual_db <= DECAY_LIMIT_DB:
                    field = read_field(folder, scene, timing) if only_at is None else voltage
                    settled = np.mean(left_db > DECAY_LIMIT_DB - 10) * timing.steps * timing.step
                    return _Run(voltage, field, residual_db, float(settled), timing)
            _log.info("The ports still ring at %.0f dB.", residual_db)
        raise SolverError(
            f"the ports did not ring down: {residual_db:.0f} dB after {timing.steps} steps, and "
            f"the limit is {DECAY_LIMIT_DB:.0f} dB. Use a source_ohm nearer to the element's own "
            "impedance; `ports: each` gives any source impedance from well-damped runs"
        )

    def _response(
        self,
        volts: ComplexArray,
        runs: list[tuple[complex, _Run]],
        incident_w: float | None,
        checks: dict[str, float],
    ) -> Response:
        hardware, timing = (
            self.hardware,
            max((run.timing for _, run in runs), key=lambda t: t.steps),
        )
        voltage = np.sum([factor * run.voltage for factor, run in runs], axis=0)
        fields = np.sum([factor * run.field for factor, run in runs], axis=0)
        board = BoardFields(self._scene, timing.step)
        radiated = map(board.radiation, fields, hardware.ratios)
        patterns, moves, guided = map(np.array, zip(*radiated, strict=True))
        offsets = np.linalg.norm(self.mesh.positions - hardware.layout.positions, axis=1)
        response = Response(
            solver_version=self.version(),
            frequency_hz=hardware.frequency_hz,
            voltage=voltage,
            current=(volts - voltage) / hardware.source_ohm,
            grid=hardware.grid,
            fields=patterns,
            centre=hardware.centre,
            checks={
                "residual_db": max(run.residual_db for _, run in runs),
                "cells": self.mesh.cells,
                "steps": timing.steps,
                "mesh_offset_wavelengths": float(offsets.max()),
                **checks,
            },
            lost_w={
                "dissipated": np.array([board.dissipated_w(one) for one in fields]),
                "surface_wave": guided,
            },
        )
        return replace(balanced(response, incident_w, POWER_BALANCE_LIMIT), fields=patterns + moves)
