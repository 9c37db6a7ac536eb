"""Simulate an array in openEMS, and return nothing that has not passed its checks."""

import json
import logging
import os
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from isophoric.errors import SolverError
from isophoric.geometry.arguments import refuse_past_limit
from isophoric.geometry.arrays import ComplexArray, FloatArray
from isophoric.radiation.element import TabulatedElement, tabulate
from isophoric.radiation.radiator import Radiator
from isophoric.radiation.response import Response
from isophoric.radiators.dipole import Dipole
from isophoric.solvers.hardware import isolated
from isophoric.solvers.openems.cost import openems_cost
from isophoric.solvers.openems.locate import WORKER, find_openems
from isophoric.solvers.openems.mesh import Domain, Mesh, build_mesh, domain_for
from isophoric.solvers.openems.near_to_far import far_field
from isophoric.solvers.openems.output import check_log
from isophoric.solvers.openems.ports import read_ports
from isophoric.solvers.openems.scene import ARRAY_AXES, Scene, solver_axes
from isophoric.solvers.openems.snapping import at_true_positions, largest_offset
from isophoric.solvers.openems.timing import plan_timing
from isophoric.solvers.power_balance import balanced
from isophoric.solvers.solver import Cost, Solver

_log = logging.getLogger(__name__)

MOST_CELLS = 60_000_000
DECAY_LIMIT_DB = -50.0
# A run that still rings is repeated at these multiples of its planned length.
_PATIENCE = (1, 2, 5, 12)
# The solver sweeps hundreds of megabytes a step. Where glibc takes this hint, it saves a tenth.
_HUGE_PAGES = {"GLIBC_TUNABLES": "glibc.malloc.hugetlb=1"}


@dataclass(frozen=True, eq=False)
class OpenEms(Solver):
    domain: Domain | None = None

    has_mesh = True

    @staticmethod
    def can_model(radiator: Radiator) -> bool:
        return isinstance(radiator, Dipole)

    @staticmethod
    def version() -> str:
        return find_openems().version

    def refuse(self, each: bool) -> None:
        cure = "lower cells_per_wavelength, shrink the aperture, or use another solver"
        refuse_past_limit(self.mesh(each).cells, MOST_CELLS, "openEMS cells", cure)

    def cost(self, volts: ComplexArray | None) -> Cost:
        return openems_cost(self.hardware, volts, self.field_mb)

    def mesh(self, one_port: bool) -> Mesh:
        return build_mesh(self.hardware, self.domain or domain_for(self.hardware, one_port))

    def drive(self, volts: ComplexArray) -> Response:
        """The response to the source voltages [H]. Complex ones take two runs."""
        mesh, negligible = self.mesh(one_port=False), 1e-9 * np.abs(volts).max()
        runs = [
            (factor, self._run(mesh, np.asarray(part * (np.abs(part) > negligible), float)))
            for factor, part in ((1, volts.real), (1j, volts.imag))
            if np.abs(part).max() > negligible
        ]
        summed: dict[str, Any] = {
            name: sum(factor * getattr(run, name) for factor, run in runs)
            for name in ("voltage", "current", "fields")
        }
        checks = {name: max(run.checks[name] for _, run in runs) for name in runs[0][1].checks}
        return at_true_positions(
            self.hardware, mesh, balanced(replace(runs[0][1], checks=checks, **summed))
        )

    def drive_each(self, ports: Sequence[int]) -> Iterator[Response]:
        """The response to one watt incident on each of `ports` in turn."""
        mesh = self.mesh(one_port=True)
        for port in ports:
            run = self._run(mesh, np.asarray(self.hardware.one_watt_at(port).real, float))
            yield at_true_positions(self.hardware, mesh, balanced(run, incident_w=1.0))

    def viewer_xml(self) -> bytes:
        """The model in the array's own axes, for AppCSXCAD."""
        whole = build_mesh(self.hardware, Domain(symmetry=False))
        with self._worked(Scene(self.hardware, whole, ARRAY_AXES).geometry()) as folder:
            return Path(folder, "model.xml").read_bytes()

    def _run(self, mesh: Mesh, amplitudes: FloatArray) -> Response:
        hardware = self.hardware
        scene = Scene(hardware, mesh, solver_axes(mesh))
        for patience in _PATIENCE:
            timing = plan_timing(hardware, mesh, amplitudes != 0, patience)
            with self._worked(scene.run(amplitudes, timing, self.threads)) as name:
                folder = Path(name)
                ports = read_ports(folder, scene, amplitudes, timing)
                if ports.residual_db <= DECAY_LIMIT_DB:
                    fields = [
                        far_field(folder, scene, index) / pulse
                        for index, pulse in enumerate(ports.source)
                    ]
                    break
            _log.info("The ports still ring at %.0f dB.", ports.residual_db)
        else:
            raise SolverError(
                f"the port currents did not decay: {ports.residual_db:.0f} dB after {timing.steps} "
                f"steps, and the limit is {DECAY_LIMIT_DB:.0f} dB. Use a larger source_ohm; "
                "`ports: each` gives any source impedance from well-damped runs"
            )
        return Response(
            solver_version=find_openems().version,
            frequency_hz=hardware.frequency_hz,
            voltage=ports.voltage,
            current=ports.current,
            grid=hardware.grid,
            fields=np.array(fields),
            centre=hardware.centre,
            checks={
                "residual_db": ports.residual_db,
                "cells": mesh.cells,
                "steps": timing.steps,
                "mesh_offset_wavelengths": largest_offset(hardware, mesh),
            },
        )

    def _worked(self, scene: dict[str, Any]) -> tempfile.TemporaryDirectory[str]:
        """A temporary folder in which the worker has run the scene."""
        holder = tempfile.TemporaryDirectory(prefix="isophoric-", dir=self.scratch)
        try:
            Path(holder.name, "scene.json").write_text(json.dumps(scene))
            worker = subprocess.run(
                [find_openems().python, str(WORKER), holder.name, str(os.getpid())],
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                text=True,
                errors="replace",
                env=_HUGE_PAGES | os.environ,
            )
            _log.info("%s", worker.stdout)
            if worker.returncode:
                code, last = worker.returncode, (worker.stdout.strip().splitlines() or [""])[-1]
                ending = f"was killed by signal {-code}" if code < 0 else f"exited with code {code}"
                raise SolverError(f"openEMS crashed: it {ending}. Its last words: {last}")
            if "run" in scene:
                check_log(worker.stdout, scene["run"]["steps"])
        except BaseException:
            holder.cleanup()
            raise
        return holder


def element_alone(dipole: Dipole, scratch: Path | None = None) -> TabulatedElement:
    """The power pattern of one dipole, as a synthesis element."""
    alone = OpenEms(isolated(dipole), scratch).drive(np.ones(1, complex))
    _log.info("Input impedance: %s ohm", f"{(alone.voltage / alone.current).item():.1f}")
    return tabulate(alone.far_field, 2.0)
