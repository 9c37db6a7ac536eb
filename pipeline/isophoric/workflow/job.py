"""Run one stage as a job: `python -m isophoric.workflow.job OUTPUT STAGE LOG ARGUMENT...`."""

import argparse
import logging
import os
import signal
import sys
import traceback
from contextlib import suppress
from pathlib import Path

from isophoric.errors import IsophoricError
from isophoric.solvers.openems.worker import die_with


def main() -> int:
    # As an exception, the signal lets the job stop its solver and delete its scratch files.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    die_with(os.getppid(), signal.SIGTERM)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scratch")
    parser.add_argument("--openems-python")
    parser.add_argument("output", type=Path)
    parser.add_argument("stage")
    parser.add_argument("log", type=Path)
    parser.add_argument("arguments", nargs="*")
    job = parser.parse_args()
    try:
        _run(job)
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        return _report(error, job.log)
    return 0


def _run(job: argparse.Namespace) -> None:
    from isophoric.solvers.openems.locate import VARIABLE
    from isophoric.workflow.folders import Folders
    from isophoric.workflow.process import SCRATCH_VARIABLE
    from isophoric.workflow.stages import PROGRESS_LOGGER, STAGES

    named = {SCRATCH_VARIABLE: job.scratch, VARIABLE: job.openems_python}
    os.environ.update({variable: value for variable, value in named.items() if value})
    job.log.parent.mkdir(parents=True, exist_ok=True)
    logging.raiseExceptions = False  # the disk may be full
    logging.getLogger("isophoric").setLevel(logging.INFO)
    logging.getLogger("isophoric").addHandler(logging.FileHandler(job.log, "w", encoding="utf-8"))
    logging.getLogger(PROGRESS_LOGGER).addHandler(logging.StreamHandler())
    STAGES[job.stage](Folders(job.output), *job.arguments)


def _report(error: Exception, log: Path) -> int:
    from isophoric.workflow.outcome import ERROR_MARK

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
    sys.exit(main())
