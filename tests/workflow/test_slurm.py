"""A real SLURM of two nodes on loopback, in the network namespace that `make test-slurm` makes."""

import os
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import psutil
import pytest

from running import COMMAND, SIX_PORTS, assert_same_fields, run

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
MinJobAge=3600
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
def cluster(monkeypatch):
    interfaces = dict(socket.if_nameindex()).values()
    assert not any(psutil.net_if_stats()[name].isup for name in interfaces), "use make test-slurm"
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    # Look-ups need an address other than 127.0.0.1.
    subprocess.run(["ip", "addr", "add", "127.0.0.2/8", "dev", "lo"], check=True)
    with ExitStack() as stack:
        home = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        home.chmod(0o755)
        (home / "slurm.conf").write_text(CONFIGURATION.format(home=home))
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


@pytest.mark.slurm
def test_a_cluster_run_with_a_cancelled_job_equals_the_local_one(cluster, tmp_path):
    local, remote = tmp_path / "local", tmp_path / "on the cluster"
    run(local, SIX_PORTS)
    remote.mkdir()
    (scratch := tmp_path / "scratch").mkdir()
    (remote / "study.yaml").write_text(f"{SIX_PORTS}execution: {{scratch: {scratch}}}\n")
    quick = [
        "--slurm-init-seconds-before-status-checks",
        "2",
        "--seconds-between-status-checks",
        "2",
    ]
    with (tmp_path / "run.log").open("w") as log:
        workflow = subprocess.Popen(
            [*COMMAND, "--profile", "slurm", *quick], cwd=remote, stdout=log, stderr=log
        )
    cluster.callback(stop, workflow)
    until(lambda: list(scratch.glob("*/*/scene.json")) or workflow.poll() is not None)
    cancelled = ask("squeue", "-ht", "running", "-o", "%i")[:1]
    ask("scancel", *cancelled)
    assert workflow.wait(timeout=900) == 0, (tmp_path / "run.log").read_text()

    jobs = [row.split(",", 3) for row in ask("squeue", "-ht", "all", "-o", "%i,%T,%N,%k")]
    solver_jobs = [job for job in jobs if "rule_openems" in job[-1]]
    (victim,) = (job for job in solver_jobs if job[1] == "CANCELLED")
    assert victim[:1] == cancelled
    assert [job[1] for job in solver_jobs if job[3] == victim[3]].count("COMPLETED") == 1
    assert {job[2] for job in solver_jobs if job[1] == "COMPLETED"} == {"n1", "n2"}
    result = "results/six ports é/result.h5"
    assert_same_fields(local / result, remote / result, tolerance=1e-5)
    assert not list(scratch.iterdir())
