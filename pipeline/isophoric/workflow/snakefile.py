"""What the Snakefile needs of Snakemake's own state: the study, the job command and the hooks."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from isophoric.errors import IsophoricError
from isophoric.report.terminal import verdict_table
from isophoric.results.reader import open_result
from isophoric.solvers.openems.locate import VARIABLE, find_openems
from isophoric.study.load import Study, load_study, study_of
from isophoric.study.schema import Place
from isophoric.study.shipped import STUDIES
from isophoric.workflow.flow import Flow
from isophoric.workflow.locks import claim
from isophoric.workflow.outcome import publish
from isophoric.workflow.progress import Progress


def load_flow(workflow: Any, config: dict[str, Any]) -> Flow:
    """The study that Snakemake was given, or else the default one. They are never merged."""
    with _plain_errors():
        flow = Flow(_study(workflow, config))
        if workflow.is_main_process:
            flow.folders.refuse_foreign_files(flow.study)
            if _will_run(workflow):
                _require_openems(flow)
                claim(flow.study.output)
    return flow


def job_words(flow: Flow) -> list[str]:
    """The command that runs a stage. Snakemake quotes each word."""
    execution = flow.study.execution
    options = [f"--scratch={execution.scratch}", f"--openems-python={execution.openems_python}"]
    program = [sys.executable, "-P", "-m", "isophoric.workflow.job"]
    return [*program, *options, "--", str(flow.folders.root)]


def growing(estimate: float | Callable[[Any], float]) -> Callable[[Any, int], int]:
    """A resource that doubles with each retry. Some schedulers take only whole numbers."""

    def resource(wildcards: Any, attempt: int) -> int:
        first = estimate(wildcards) if callable(estimate) else estimate
        return round(first * 2 ** (attempt - 1))

    return resource


def start(workflow: Any, flow: Flow) -> None:
    if workflow.local_exec:
        # Snakemake's rate limiter keeps a timer alive for each finished job, which in a long run
        # takes a fifth of a core from the solvers. Only a cluster needs the limit.
        workflow.scheduler.job_rate_limiter = None
    flow.folders.remove_partial_files(flow.designs)
    Progress(flow.folders, flow.simulations).show_from_now_on()


def finish(flow: Flow, failed: bool) -> None:
    """Print the verdicts. After a failure, also publish the designs that did finish."""
    failures, folders = flow.failures(), flow.folders
    if failures and not failed:  # only some targets were asked for
        return
    finished = [design for design in flow.study.designs if design.name not in failures]
    results = [open_result(folders.result(design.folder)) for design in finished]
    if failures and flow.study.execution.login_node:
        try:
            publish(folders, results, failures, flow.study.paper_figures)
        except OSError as error:
            print(f"Error: the summary was not written: {error}", file=sys.stderr)
    print(f"\n{verdict_table(results, failures)}")
    if folders.report.exists():
        print(f"\nOpen {folders.report}")
    sys.stdout.flush()


def _study(workflow: Any, config: dict[str, Any]) -> Study:
    is_module = workflow.modifier.is_module and not workflow.modifier.is_main_snakefile()
    output = config.get("output") if is_module else workflow.config_settings.config.get("output")
    output = None if output is None else str(output)
    if "study" in config:
        return load_study(Path(str(config["study"])), output)
    if is_module:
        return study_of(config, Place("the module's config"), Path())
    # Snakemake has read this file already, but without its line numbers or repeated keys.
    files = workflow.config_settings.configfiles
    if len(files) > 1:
        raise IsophoricError("studies are not merged; give --configfile one study")
    return load_study(Path(files[0]) if files else STUDIES / "default.yaml", output)


def _will_run(workflow: Any) -> bool:
    looks_only = {"--unlock", "--dag", "--rulegraph", "--summary", "--list-rules", "--lint"}
    looks_only |= {"--nolock"}
    return not (workflow.output_settings.dryrun or looks_only & set(sys.argv))


def _require_openems(flow: Flow) -> None:
    """Stop before any job, unless this machine may not even look."""
    execution = flow.study.execution
    waiting = (d for d in flow.study.designs if d.needs_openems and not flow.folders.is_current(d))
    if execution.login_node and any(waiting):
        if execution.openems_python:
            os.environ[VARIABLE] = execution.openems_python
        find_openems()


@contextmanager
def _plain_errors() -> Iterator[None]:
    """Snakemake would show a traceback, even for `SystemExit`."""
    try:
        yield
    except (IsophoricError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr, flush=True)
        os._exit(1)
