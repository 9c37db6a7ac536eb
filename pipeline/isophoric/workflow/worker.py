"""Run stages in processes of their own, at the price of a fork and not of an interpreter.

A worker imports the stack once, and forks for each job that it is sent. So a job that crashes or
runs out of memory takes nothing else with it.
"""

import atexit
import json
import logging
import os
import signal
import subprocess
import sys
import traceback
from collections.abc import Sequence
from contextlib import nullcontext, suppress
from importlib import import_module
from pathlib import Path

from psutil import NoSuchProcess, Process, TimeoutExpired

from isophoric.errors import IsophoricError

ERROR_MARK = "Error: "
# Jobs run side by side, and a result must not depend on how a sum was shared among threads.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_idle: list["subprocess.Popen[str]"] = []


def run_stage(
    root: Path, stage: str, log: str | Path, arguments: Sequence[object], output: Path | None = None
) -> int:
    """The job's exit status: negative if a signal ended it. It prints to `output`, or else here."""
    try:
        worker = _idle.pop()
    except IndexError:
        with output.open("a") if output else nullcontext() as printed:
            worker = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, str(os.getpid())],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=printed,
                text=True,
                env=os.environ | _ONE_THREAD,
            )
    assert worker.stdin and worker.stdout
    with suppress(BrokenPipeError):
        print(
            json.dumps([*map(str, (root, stage, log, *arguments))]), file=worker.stdin, flush=True
        )
    if answer := worker.stdout.readline():
        _idle.append(worker)
        return int(answer)
    return worker.wait() or 1


@atexit.register
def _dismiss() -> None:
    """Waiting for the workers adds their CPU time to this process's, as `time` reports it."""
    while _idle:
        with suppress(OSError):
            _idle.pop().communicate()


def _serve(parent: int) -> None:
    from isophoric.solvers.openems.worker import die_with

    # As an exception, the signal lets a job stop its solver and delete its scratch files.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    die_with(parent, signal.SIGTERM)
    answers, server = os.fdopen(os.dup(1), "w"), os.getpid()
    os.dup2(2, 1)
    import_module("isophoric.workflow.stages")
    for line in sys.stdin:
        root, stage, log, *arguments = json.loads(line)
        if stage == "plots":
            import_module("isophoric.report.plots")  # once for all designs: Matplotlib is slow
        if not (job := os.fork()):
            answers.close()
            die_with(server, signal.SIGTERM)
            sys.exit(_run(Path(root), stage, Path(log), arguments))
        try:
            status = os.waitpid(job, 0)[1]
        except KeyboardInterrupt:
            # Ctrl-C has reached the job too, and a second signal would cut its cleaning short.
            with suppress(TimeoutExpired, NoSuchProcess):
                Process(job).wait(2)
            raise
        print(os.waitstatus_to_exitcode(status), file=answers, flush=True)


def _run(root: Path, stage: str, log: Path, arguments: list[str]) -> int:
    from isophoric.workflow.folders import Folders
    from isophoric.workflow.stages import PROGRESS_LOGGER, STAGES

    try:
        log.parent.mkdir(parents=True, exist_ok=True)
        logging.raiseExceptions = False  # the disk may be full
        logging.getLogger("isophoric").setLevel(logging.INFO)
        logging.getLogger("isophoric").addHandler(logging.FileHandler(log, "w", encoding="utf-8"))
        logging.getLogger(PROGRESS_LOGGER).addHandler(logging.StreamHandler())
        STAGES[stage](Folders(root), *arguments)
    except Exception as error:
        return _report(error, log)
    return 0


def _report(error: Exception, log: Path) -> int:
    details, cause = "", str(error)
    if isinstance(error, OSError):
        cause = f"{error.filename or 'a file'}: {error.strerror or error}; mend that, and run again"
    elif isinstance(error, MemoryError):
        cause = "the job ran out of memory; give it more, or run fewer jobs at once"
    elif not isinstance(error, IsophoricError):
        details, cause = traceback.format_exc(), f"a fault in isophoric itself: {error!r}"
    cause = " ".join(cause.split())
    with suppress(OSError), log.open("a", encoding="utf-8") as file:  # the disk may be full
        file.write(f"{details}{ERROR_MARK}{cause}\n")
    print(f"{ERROR_MARK}{cause}\nLog: {log}", file=sys.stderr)
    return 1


if __name__ == "__main__":
    try:
        _serve(int(sys.argv[1]))
    except KeyboardInterrupt:
        sys.exit(130)
