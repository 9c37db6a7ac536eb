"""The worker, with a stage that waits for a named pipe in place of its request."""

import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from isophoric.workflow import worker
from isophoric.workflow.dispatch import run_stage
from isophoric.workflow.folders import Folders


@pytest.fixture
def waiting_job(tmp_path):
    """Starts one, and gives its future and its process."""
    known = set()

    def start(key):
        (request := Folders(tmp_path).request("elements", key)).parent.mkdir(parents=True)
        os.mkfifo(request)
        future = pool.submit(run_stage, tmp_path, "element", log := tmp_path / f"{key}.log", [key])
        while not log.exists():
            assert not future.done()
            time.sleep(0.01)
        (job,) = {one for server in workers() for one in server.children()} - known
        known.add(job)
        return future, job

    with ThreadPoolExecutor() as pool:
        yield start
        for job in filter(psutil.Process.is_running, known):
            job.kill()


def workers():
    living = (one for one in psutil.Process().children() if one.status() != psutil.STATUS_ZOMBIE)
    return [one for one in living if worker.__name__ in one.cmdline()]


def fails_with_its_cause(folder):
    status = run_stage(folder, "element", folder / "missing.log", ["c"], folder / "printed")
    return status == 1 and "request.json" in (folder / "printed").read_text()


def test_a_killed_job_takes_no_other_with_it(tmp_path, waiting_job):
    (first, victim), (second, other) = waiting_job("a"), waiting_job("b")
    victim.kill()
    assert first.result(timeout=60) == -signal.SIGKILL
    assert fails_with_its_cause(tmp_path)
    assert other.is_running() and not second.done() and len(workers()) == 1


def test_a_killed_worker_ends_its_jobs_and_is_replaced(tmp_path, waiting_job):
    future, job = waiting_job("a")
    job.parent().kill()
    assert future.result(timeout=60) == 1
    alive = psutil.wait_procs([job], timeout=3)[1]
    assert all(one.status() == psutil.STATUS_ZOMBIE for one in alive)
    assert fails_with_its_cause(tmp_path)


def test_a_worker_outlives_the_thread_that_started_it(tmp_path, waiting_job):
    for earlier in workers():
        earlier.kill()
        earlier.wait(timeout=60)
    with ThreadPoolExecutor() as pool:
        assert pool.submit(fails_with_its_cause, tmp_path).result()
        future, job = waiting_job("a")
    assert psutil.wait_procs([job], timeout=3)[1] and not future.done()
