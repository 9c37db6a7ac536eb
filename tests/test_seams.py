"""A new radiator and a new solver need only their lines in the registries."""

from dataclasses import dataclass

import numpy as np
import pytest

from isophoric import Direction, InputError, run_design
from isophoric.radiation.radiator import Radiator
from isophoric.radiation.response import Response
from isophoric.radiators.registry import RADIATORS
from isophoric.solvers.registry import SOLVERS, Entry
from isophoric.solvers.solver import Cost, Solver

FREE_SPACE_OHM = 376.730313


@dataclass(frozen=True)
class Speck(Radiator):
    """Two matched ports, which feed a short source along x with `efficiency` of their power."""

    efficiency: float = 0.25

    kind = "speck"
    port_ohm, height, polarisation = 50.0, None, "x"
    feed = (0.6, 0.8)
    footprint = (0.1, 0.1)
    description = "a speck"

    def power(self, u, v, below=False):
        return 1 - np.square(u) + 0 * np.asarray(v)


class Uncoupled(Solver):
    @staticmethod
    def can_model(radiator):
        return isinstance(radiator, Speck)

    @staticmethod
    def version():
        return "Uncoupled 1"

    def refuse(self, each):
        pass

    def cost(self, volts):
        return Cost(1, 0.1, 0, 100, 1)

    def drive(self, volts):
        hardware, grid, speck = self.hardware, self.hardware.grid, self.hardware.radiator
        current = volts / (hardware.source_ohm + speck.port_ohm)
        waves = (current * np.sqrt(speck.port_ohm / 2)).reshape(-1, 2) @ speck.feed
        field = sum(
            w * grid.phase(at) for w, at in zip(waves, hardware.layout.positions, strict=True)
        )
        field = field * np.sqrt(1.5 * speck.efficiency * FREE_SPACE_OHM / (2 * np.pi))
        ports = speck.port_ohm * current[None], current[None]
        fields = (field * grid.unit_vectors[1:, 0])[None]
        return Response(
            self.version(), hardware.frequency_hz, *ports, grid, fields, hardware.centre
        )

    def drive_each(self, ports):
        return (self.drive(self.hardware.one_watt_at(port)) for port in ports)


@pytest.fixture(autouse=True)
def registered(monkeypatch, tmp_path):
    monkeypatch.setitem(RADIATORS, "speck", f"{__name__}:Speck")
    monkeypatch.setitem(SOLVERS, "toy", Entry("Toy", (f"{__name__}:Uncoupled",)))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "speck.yaml").write_text("model: speck\n")


@pytest.mark.parametrize("ports", ["each", "together"])
def test_a_toy_solver_and_radiator_run_to_a_result(ports):
    fullwave = {"element": "speck.yaml", "solvers": ["toy"], "ports": ports}
    result = run_design(
        {
            "set": {"P": 4, "Q": 4, "H": 10},
            "element": "cosine-x",
            "steer": {"theta_deg": 10, "phi_deg": 90},
            "fullwave": fullwave,
        }
    )
    toy, analytic = result.model("toy"), result.model("analytic")
    assert toy.solver_version == "Uncoupled 1" and result.steer == Direction(10, 90)
    assert toy.figures.peak_sll_db == pytest.approx(analytic.figures.peak_sll_db, abs=0.01)
    assert toy.pattern.realized_gain_dbi == pytest.approx(10 * np.log10(1.5 * 0.25 * 10), abs=0.01)


def test_a_solver_that_cannot_model_an_element_names_one_that_can():
    fullwave = {"element": "speck.yaml", "solvers": ["nec2"]}
    with pytest.raises(InputError, match=r"NEC-2 cannot model this element \(a speck\); use .*toy"):
        run_design({"set": {"P": 4, "Q": 4}, "fullwave": fullwave})
