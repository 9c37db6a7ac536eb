"""Learn of every SLURM job's end, however soon the cluster forgets it.

Snakemake's plugin takes a job that `squeue` no longer lists for running, and loses all jobs when
one query fails, as `sacct` does without accounting. Either way the run waits for good, and no
setting prevents it. So its status query is replaced here; it still acts on the answers.
"""

import os
import re
import subprocess
import sys
from collections.abc import AsyncIterator, Collection
from typing import Any

# The plugin takes this state for an end, and Snakemake then looks for the job's outputs. That
# is sound for our jobs only because their outputs are whole or absent.
FORGOTTEN = "UNKNOWN"
_ENDS = {
    *("BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE"),
    *("FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "TIMEOUT"),
}


def job_states(name: str, jobs: Collection[str], clusters: Collection[str] = ()) -> dict[str, str]:
    """The state of each of these job ids, all submitted as `name`. Empty if SLURM does not answer.

    `clusters` names those that took jobs, besides this one. `squeue` says whether a job is over.
    Accounting, where there is any, only says how it ended.
    """
    where = [f"--clusters={','.join(sorted(clusters))}"] if clusters else []
    squeue = ["squeue", "--all", "--array", "--states=all", "--format=%i|%T", f"--name={name}"]
    here, elsewhere = _ask(*squeue), _ask(*squeue, *where) if where else {}
    if here is None or elsewhere is None:
        return {}
    listed = here | elsewhere
    states = {job: listed[job] for job in jobs if job in listed}
    if gone := [job for job in jobs if job not in listed]:
        form = ["--allocations", "--parsable2", "--format=JobID,State"]
        recorded = _ask("sacct", *form, f"--jobs={','.join(gone)}", *where) or {}
        states |= {job: recorded[job] if recorded.get(job) in _ENDS else FORGOTTEN for job in gone}
    # A preempted job that goes back into the queue is listed as pending instead.
    return {job: "FAILED" if state == "PREEMPTED" else state for job, state in states.items()}


def _ask(*words: str) -> dict[str, str] | None:
    # A user's own defaults, such as SQUEUE_PARTITION, would hide running jobs.
    plain = {name: value for name, value in os.environ.items() if not name.startswith("SQUEUE_")}
    try:
        done = subprocess.run(
            [*words, "--noheader"], capture_output=True, text=True, timeout=60, env=plain
        )
    except (OSError, subprocess.TimeoutExpired):
        return None
    if done.returncode:
        return None
    # A state may go on, as in "CANCELLED by 1000".
    return dict(re.findall(r"^(\S+)\|(\w+)", done.stdout, re.MULTILINE))


def watch_slurm_jobs() -> None:
    """Give Snakemake's SLURM executor our status query. Any executor keeps its retries."""
    _keep_retries()
    plugin: Any = sys.modules.get("snakemake_executor_plugin_slurm")
    if plugin is None:
        return
    check = plugin.Executor.check_active_jobs

    async def check_active_jobs(executor: Any, active: list[Any]) -> AsyncIterator[Any]:
        async def query(*_: object) -> tuple[dict[str, str], float]:
            jobs = [job.external_jobid for job in active]
            states = job_states(executor.run_uuid, jobs, executor._submitted_job_clusters)
            for job in (job for job in states if states[job] == FORGOTTEN):
                executor.logger.info(f"SLURM has forgotten job {job}; its outputs will tell.")
            return states, 0.0

        plugin.query_job_status = query
        async for job in check(executor, active):
            yield job

    plugin.Executor.check_active_jobs = check_active_jobs
    # Or else it would turn to sacct for the causes of failures, with or without accounting.
    plugin.get_min_job_age = lambda: sys.maxsize


def _keep_retries() -> None:
    """Snakemake drops a job that waits for its retry when a checkpoint ends, and then exits with 0.

    It rebuilds its list of ready jobs, and leaves out that one as still running.
    """
    from snakemake.scheduling.job_scheduler import JobScheduler

    handle = JobScheduler._handle_error

    def handle_error(scheduler: Any, job: Any, *others: Any, **named: Any) -> None:
        handle(scheduler, job, *others, **named)
        if job in scheduler.workflow.dag.ready_jobs:
            scheduler.workflow.dag._running.discard(job)

    JobScheduler._handle_error = handle_error
