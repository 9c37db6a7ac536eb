"""One real NEC-2 result, and variants of it that would take long to simulate."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

from isophoric.scripting import run_design
from small_result import small_result


@pytest.fixture(scope="session")
def result(tmp_path_factory):
    return small_result(tmp_path_factory.mktemp("report"))


@pytest.fixture(scope="session")
def analytic(result):
    """The same design with no solver, scan, tolerance, shifts or baselines."""
    model = replace(result.models["analytic"], scan=None, tolerance=None)
    return replace(result, name="plain", models={"analytic": model}, by_shift={}, baselines={})


@pytest.fixture(scope="session")
def lone_element(tmp_path_factory):
    """No sidelobe, no difference set and no requirement."""
    folder = tmp_path_factory.mktemp("lone")
    (folder / "one.csv").write_text("1,0\n0,0\n")
    lattice = {"d1": [0.5, 0], "d2": [0, 0.5]}
    design = {"layout": str(folder / "one.csv"), "lattice": lattice, "element": "cosine-theta"}
    return run_design(design, "lone", folder)


@pytest.fixture(scope="session")
def with_sll():
    """Makes a result whose models have these SLLs; `openems` is a copy of `nec2`."""

    def changed(result, required, bound, certified, **levels):
        models = {}
        for name, level in levels.items():
            model = result.models["nec2" if name == "openems" else name]
            sll = replace(
                model.verdicts[0], value=level, required=required, bound=bound, certified=certified
            )
            rest = [replace(v, required=None, bound=None) for v in model.verdicts[1:]]
            models[name] = replace(
                model,
                name=name,
                figures=replace(model.figures, sll_db=level),
                verdicts=(sll, *rest),
                scan=None,
                tolerance=None,
            )
        return replace(result, models=models, require=type(result.require)(sll_db=required))

    return changed


@pytest.fixture(scope="session")
def sweep(analytic, with_sll):
    """Thirty designs; the SLL falls by 0.1 dB from each to the next, and the last ten meet it."""
    members = []
    for index, level in enumerate(np.round(-10 - 0.1 * np.arange(30), 1).tolist()):
        values = {"frequency": f"{1 + index // 2}GHz", "element": ["=$a$", "<i>"][index % 2]}
        members.append(
            replace(
                with_sll(analytic, -12, -11, False, analytic=level),
                name=f"swept-{index}",
                design={"sweep": {"of": "base", "values": values}},
                warnings=("Mind the gap.",),
            )
        )
    return members


@pytest.fixture
def ax():
    return Figure().add_subplot()


@pytest.fixture(scope="session")
def awkward_name():
    return '=<b>$x^$ & "天线" \U0010fffd'
