"""Port voltages and currents from the probes, and the checks on their decay."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from isophoric.errors import SolverError
from isophoric.geometry.arrays import FREE_SPACE_OHM, ComplexArray, FloatArray
from isophoric.solvers.openems.output import read_probe
from isophoric.solvers.openems.scene import Scene
from isophoric.solvers.openems.timing import Timing

# Less than this may be a resonance that beats; a divergence passes it in a longer run.
_GROWTH_DB = 10


@dataclass(frozen=True, eq=False)
class PortSignals:
    """Spectra [F, H] for source voltages equal to the amplitudes.

    `source` [F] is the pulse's own spectrum, by which they were divided. `residual_db` is the
    largest port current in the run's last period, against the largest at any time.
    """

    voltage: ComplexArray
    current: ComplexArray
    source: ComplexArray
    residual_db: float


def read_ports(folder: Path, scene: Scene, amplitudes: FloatArray, timing: Timing) -> PortSignals:
    hardware, mesh = scene.hardware, scene.mesh
    duration_s = timing.steps * timing.step / hardware.design_hz
    probes = [read_probe(folder / f"current_{n}", duration_s) for n in range(amplitudes.size)]
    if len({values.size for _, values in probes}) > 1:
        raise SolverError("one of openEMS's current probes is cut short")
    time, signals = probes[0][0], np.array([values for _, values in probes]).T
    residual_db = _residual_db(time * hardware.design_hz * timing.centre, signals)

    def spectrum(time: FloatArray, values: FloatArray) -> ComplexArray:
        # Scaled like openEMS's frequency dumps.
        kernel = np.exp(-2j * np.pi * np.outer(hardware.frequency_hz, time))
        return 2 * (time[1] - time[0]) * kernel @ values

    # The probe's loop holds the wire's current and the gap cell's displacement current.
    loop = spectrum(time, signals) / mesh.share
    area_over_length = mesh.pitch[mesh.across].prod() / mesh.pitch[mesh.axis]
    gap = 2j * np.pi * hardware.ratios * mesh.wire.axial * area_over_length / FREE_SPACE_OHM
    ohm, strongest = hardware.source_ohm, np.abs(amplitudes).argmax()
    measured = -spectrum(*read_probe(folder / "voltage", duration_s))
    # Every source has the same pulse, so one port's V + R·I gives them all.
    source = (measured + ohm * (loop[:, strongest] + gap * measured)) / amplitudes[strongest]
    loop /= source[:, None]
    voltage = (amplitudes - ohm * loop) / (1 + ohm * gap[:, None])
    return PortSignals(voltage, loop + gap[:, None] * voltage, source, residual_db)


def _residual_db(periods: FloatArray, signals: FloatArray) -> float:
    envelope = np.abs(signals).max(axis=1)
    if not np.isfinite(envelope).all():
        raise SolverError("the simulation diverged: its port currents are not finite")
    if not envelope.any():
        raise SolverError("no current flowed: the source missed the mesh")
    late, during_pulse = envelope[periods > periods[-1] - 1].max(), envelope[periods < 4].max()
    level = float(20 * np.log10(max(late / during_pulse, 1e-15)))
    if level > _GROWTH_DB:
        raise SolverError(f"the simulation diverged: its port currents grew by {level:.0f} dB")
    return level
