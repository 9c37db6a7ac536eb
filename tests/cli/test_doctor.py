import re
from dataclasses import replace

from isophoric.cli.main import main
from isophoric.solvers import registry
from isophoric.solvers.nec2.solver import Nec2
from isophoric.solvers.openems.locate import VARIABLE
from machine import needs_openems


class Miscompiled(Nec2):
    def drive(self, volts):
        response = super().drive(volts)
        return replace(response, current=response.current * 2)


def test_every_registered_solver_is_checked_whatever_becomes_of_the_others(monkeypatch, capsys):
    monkeypatch.setenv(VARIABLE, "no-such-python")
    monkeypatch.setitem(registry.SOLVERS, "new", registry.Entry("", (f"{__name__}:Miscompiled",)))
    assert main(["doctor"]) == 1
    shown = capsys.readouterr().out
    assert re.search(r"FAILED +solver new .* Do not trust", shown)
    assert re.search(r"FAILED +openEMS was not found .*isophoric install-openems", shown)
    sound = [name for name in registry.simulators() if name not in ("openems", "new")]
    assert re.findall(r"ok +solver (\w+) .* dBi", shown) == sound


@needs_openems
def test_every_solver_gives_the_textbook_dipole(capsys):
    assert main(["doctor"]) == 0
    shown = re.findall(r"solver (\w+) .* 2\.1\d dBi", capsys.readouterr().out)
    assert shown == registry.simulators()
