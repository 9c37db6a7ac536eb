"""What SLURM's answers mean, with scripts for its commands. `test_slurm.py` asks the real one."""

import pytest

from isophoric.workflow.slurm import FORGOTTEN, job_states


@pytest.fixture
def answers(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))

    def write(**scripts):
        for name, script in scripts.items():
            (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
            (tmp_path / name).chmod(0o755)

    return write


@pytest.mark.parametrize("accounting", [{}, {"sacct": "exit 1"}, {"sacct": "echo '2|RUNNING'"}])
def test_a_job_that_has_left_the_queue_is_over_whatever_accounting_says(answers, accounting):
    answers(squeue="echo '1|RUNNING'", **accounting)
    assert job_states("run", ["1", "2"]) == {"1": "RUNNING", "2": FORGOTTEN}


def test_accounting_tells_how_a_forgotten_job_ended(answers):
    answers(squeue="", sacct=r"printf '1|CANCELLED by 1000\n2_7|COMPLETED\n'")
    assert job_states("run", ["1", "2_7"]) == {"1": "CANCELLED", "2_7": "COMPLETED"}


def test_no_job_ends_because_the_controller_is_silent(answers):
    answers(squeue="exit 1", sacct="")
    assert job_states("run", ["1"]) == {}


def test_jobs_on_another_cluster_or_partition_are_not_taken_for_forgotten(answers, monkeypatch):
    monkeypatch.setenv("SQUEUE_PARTITION", "other")
    answers(
        squeue=r"""[ -z "$SQUEUE_PARTITION" ] || exit 0
        case "$*" in *--clusters=far*) printf 'CLUSTER: far\n2|PENDING\n';;
        *) echo '1|RUNNING';; esac"""
    )
    assert job_states("run", ["1", "2"], {"far"}) == {"1": "RUNNING", "2": "PENDING"}


def test_a_job_that_is_preempted_for_good_has_failed(answers):
    answers(squeue="echo '1|PREEMPTED'")
    assert job_states("run", ["1"]) == {"1": "FAILED"}
