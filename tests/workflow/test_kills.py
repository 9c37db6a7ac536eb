"""Twenty kills at seeded random moments, each followed by the same command."""

import os
import random
import shutil
import signal
import time
from contextlib import suppress

import h5py
import psutil
import pytest

from isophoric import open_result
from machine import needs_openems
from running import TWO_GROUPS, assert_same_fields, run, solvers_in, started, stored_runs

RESULT = "results/two groups é/result.h5"


def kill(how, workflow, folder):
    with suppress(ProcessLookupError, psutil.NoSuchProcess):
        if how == "solver":
            while workflow.poll() is None and not (solvers := solvers_in(folder)):
                time.sleep(0.02)
            if workflow.poll() is None:
                solvers[0].kill()
        elif how == "workflow":
            workflow.kill()
        else:
            os.killpg(workflow.pid, signal.SIGINT if how == "ctrl-c" else signal.SIGKILL)
    workflow.wait()


@needs_openems
@pytest.mark.soak
def test_twenty_kills_lose_no_finished_port_and_change_no_number(tmp_path):
    began = time.monotonic()
    run(tmp_path / "calm", TWO_GROUPS)
    whole_run, chance = time.monotonic() - began, random.Random(20)
    folder = tmp_path / "killed"
    for how in ["solver", "workflow", "everything", "ctrl-c"] * 5:
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        (folder / "study.yaml").write_text(TWO_GROUPS)
        workflow = started(folder, cores=2)
        time.sleep(chance.uniform(0.05, 0.6 if how == "solver" else 0.95) * whole_run)
        kill(how, workflow, folder)
        for path in (folder / "results").rglob("[!.]*.h5"):
            with h5py.File(path) as file:
                assert len(file)
        finished = stored_runs(folder / "results")
        run(folder)
        assert finished.items() <= stored_runs(folder / "results").items(), how
        assert not solvers_in(folder) and not list(folder.rglob(".isophoric-partial-*"))
        assert_same_fields(tmp_path / "calm" / RESULT, folder / RESULT, tolerance=0)
        assert open_result(folder / RESULT).model().figures.directivity_db > 10
        for name in ("summary.csv", "report.html"):
            assert (folder / "results" / name).read_bytes() == (
                tmp_path / "calm" / "results" / name
            ).read_bytes()
