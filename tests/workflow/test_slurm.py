"""A real SLURM of two nodes on loopback, in the network namespace that `make test-slurm` makes."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import psutil
import pytest

from running import COMMAND, TWO_GROUPS, assert_same_fields, run, summary

CONFIGURATION = """
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket={home}/munge.socket
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
AccountingStorageType=accounting_storage/none
MinJobAge={min_job_age}
ReturnToService=2
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
StateSaveLocation={home}/state
SlurmctldPidFile={home}/slurmctld.pid
SlurmdSpoolDir={home}/spool-%n
SlurmdPidFile={home}/slurmd-%n.pid
NodeName=n1 NodeHostname=localhost NodeAddr=127.0.0.1 Port=17001 CPUs=1 RealMemory=16000
NodeName=n2 NodeHostname=localhost NodeAddr=127.0.0.1 Port=17002 CPUs=1 RealMemory=16000
PartitionName=all Nodes=n1,n2 Default=YES State=UP
"""
TWO_SMALL = """
designs:
  a: {set: {P: 4, Q: 4, H: 6}, lattice: {d1: [0.5, 0], d2: [0, 0.5]}, search: none}
  b: {set: {P: 4, Q: 4, H: 6}, lattice: {d1: [0.5, 0], d2: [0.3, 0.5]}, search: none}
"""


def until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.2)
    return found


def stop(process):
    """By process id, with whatever it started."""
    if process.poll() is None:
        family = [
            *psutil.Process(process.pid).children(recursive=True),
            psutil.Process(process.pid),
        ]
        for member in family:
            member.terminate()
        for member in psutil.wait_procs(family, timeout=10)[1]:
            member.kill()
    process.wait()


def ask(*words):
    return subprocess.run(words, capture_output=True, text=True).stdout.split()


@pytest.fixture
def cluster(monkeypatch, min_job_age):
    interfaces = dict(socket.if_nameindex()).values()
    assert not any(psutil.net_if_stats()[name].isup for name in interfaces), "use make test-slurm"
    with ExitStack() as stack:
        subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
        stack.callback(ask, "ip", "link", "set", "lo", "down")
        # Look-ups need an address other than 127.0.0.1.
        subprocess.run(["ip", "addr", "replace", "127.0.0.2/8", "dev", "lo"], check=True)
        home = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        home.chmod(0o755)
        (home / "slurm.conf").write_text(CONFIGURATION.format(home=home, min_job_age=min_job_age))
        (home / "munge.key").write_bytes(os.urandom(128))
        (home / "munge.key").chmod(0o600)
        # Snakemake's job step drops every SLURM_ variable before it calls the real srun.
        srun = f'#!/bin/sh\nSLURM_CONF={home}/slurm.conf exec {shutil.which("srun")} "$@"\n'
        (home / "srun").write_text(srun)
        (home / "srun").chmod(0o755)
        monkeypatch.setenv("SLURM_CONF", str(home / "slurm.conf"))
        monkeypatch.setenv("PATH", f"{home}:{os.environ['PATH']}:/usr/sbin")

        def start(*words):
            stack.callback(stop, subprocess.Popen(words))

        files = [f"--{kind}-file={home}/munge.{kind}" for kind in ("key", "pid", "seed")]
        start(
            "munged", "--foreground", f"--socket={home}/munge.socket", "--origin=127.0.0.1", *files
        )
        until((home / "munge.socket").exists)
        start("slurmctld", "-D")
        for node in ("n1", "n2"):
            start("slurmd", "-D", "-N", node)
        until(lambda: ask("sinfo", "-Nho", "%T") == ["idle", "idle"])
        stack.callback(until, lambda: not ask("squeue", "-h"))
        stack.callback(ask, "scancel", "--partition=all")
        yield stack


def submit(cluster, folder, *options):
    quick = ["--slurm-init-seconds-before-status-checks=2", "--seconds-between-status-checks=2"]
    with (folder / "run.log").open("w") as log:
        workflow = subprocess.Popen(
            [*COMMAND, "--profile", "slurm", *quick, *options], cwd=folder, stdout=log, stderr=log
        )
    cluster.callback(stop, workflow)
    return workflow


@pytest.mark.slurm
@pytest.mark.parametrize("min_job_age", [2])
def test_jobs_that_slurm_forgets_without_accounting_are_judged_by_their_outputs(cluster, tmp_path):
    (tmp_path / "study.yaml").write_text(TWO_SMALL)
    ask("scontrol", "update", "PartitionName=all", "State=DOWN")  # jobs queue, and none starts
    results = [f"results/{design}/result.h5" for design in "ab"]
    workflow = submit(cluster, tmp_path, *results, "--latency-wait=1")
    until(lambda: len(ask("squeue", "-ho", "%i")) >= 2)
    # While Snakemake cannot look, one job is cancelled, the other finishes, and both are purged.
    workflow.send_signal(signal.SIGSTOP)
    cancelled, finished, *_ = ask("squeue", "-ho", "%i")
    ask("scancel", cancelled)
    ask("scontrol", "update", "PartitionName=all", "State=UP")
    until(lambda: not ask("squeue", "-ht", "all"))
    workflow.send_signal(signal.SIGCONT)

    assert workflow.wait(timeout=400) == 0, (tmp_path / "run.log").read_text()
    log = (tmp_path / "results" / "_logs" / "snakemake.log").read_text()
    assert f"forgotten job {cancelled};" in log and f"forgotten job {finished};" in log
    assert log.count("Trying to restart") == 1
    assert all((tmp_path / result).exists() for result in results), log


@pytest.mark.slurm
@pytest.mark.parametrize("min_job_age", [3600])
def test_a_cluster_run_with_a_cancelled_job_equals_the_local_one(cluster, tmp_path):
    local, remote = tmp_path / "local", tmp_path / "on the cluster"
    run(local, TWO_GROUPS)
    remote.mkdir()
    (scratch := tmp_path / "scratch").mkdir()
    (remote / "study.yaml").write_text(f"{TWO_GROUPS}execution: {{scratch: {scratch}}}\n")
    workflow = submit(cluster, remote)

    def simulating():
        running = ask("squeue", "-ht", "running", "-o", "%i,%k")
        jobs = [job.partition(",")[0] for job in running if "rule_simulate" in job]
        return len(jobs) == 2 and list(scratch.glob("*/*/voltage")) and jobs

    cancelled = until(simulating, seconds=400)[:1]
    ask("scancel", *cancelled)
    assert workflow.wait(timeout=900) == 0, (remote / "run.log").read_text()

    jobs = [row.split(",", 3) for row in ask("squeue", "-ht", "all", "-o", "%i,%T,%N,%k")]
    solver_jobs = [job for job in jobs if "rule_simulate" in job[-1]]
    (victim,) = (job for job in solver_jobs if job[1] == "CANCELLED")
    assert victim[:1] == cancelled
    assert [job[1] for job in solver_jobs if job[3] == victim[3]].count("COMPLETED") == 1
    assert len({job[3] for job in solver_jobs}) > 1
    assert {job[2] for job in solver_jobs} == {"n1", "n2"}
    result = "results/two groups é/result.h5"
    assert_same_fields(local / result, remote / result, tolerance=1e-5)
    assert not list(scratch.iterdir())


@pytest.mark.slurm
@pytest.mark.parametrize("min_job_age", [3600])
def test_a_failed_design_leaves_the_others_summary_without_the_login_node(cluster, tmp_path):
    broken, starts = tmp_path / "broken-openems", tmp_path / "starts"
    broken.write_text(f'#!/bin/sh\necho "${{SLURMD_NODENAME:-login}}" >> {starts}\nexit 1\n')
    broken.chmod(0o755)
    study = TWO_SMALL.removesuffix("}\n") + ", fullwave: {element: dipole-over-ground}}\n"
    study += f"execution: {{login_node: false, openems_python: {broken}}}\n"
    (tmp_path / "study.yaml").write_text(study)
    workflow = submit(cluster, tmp_path, "--retries=0")
    status, shown = workflow.wait(timeout=600), (tmp_path / "run.log").read_text()
    assert status == 1 and "Traceback" not in shown, shown

    good, failed = summary(tmp_path / "results")
    assert good["sll_db"] and not failed["sll_db"]
    cause = "openEMS was not found"
    assert cause in failed["cause"] and cause in shown
    report = (tmp_path / "results" / "report.html").read_text()
    assert cause in report and f"{float(good['sll_db']):.2f}".lstrip("-") in report
    assert set(starts.read_text().split()) <= {"n1", "n2"}
