"""The summary and the report that a run leaves, whether or not every design worked."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from isophoric.report.summary import write_summary
from isophoric.results.result import Result
from isophoric.study.design import folder_name
from isophoric.workflow.folders import Folders
from isophoric.workflow.worker import ERROR_MARK


def publish(
    folders: Folders, results: Sequence[Result], failures: Mapping[str, str], paper_figures: bool
) -> None:
    from isophoric.report.page import write_report  # a dry run needs none of it

    write_summary(folders.summary, results, failures)
    figures = []
    if paper_figures and folders.paper.exists():
        from isophoric.paper.draw import draw_paper  # Matplotlib is slow to import

        figures = draw_paper(folders.paper, results, folders.paper.parent)
    tables = {result.name: folders.layout_table(folder_name(result.name)) for result in results}
    found = {name: path for name, path in tables.items() if path.exists()}
    write_report(folders.report, results, failures, figures, found)


def cause_of_failure(logs: Iterable[Path], started: float) -> str:
    """The error in the first of a design's logs that has one from this run."""
    last = None
    for log in logs:
        if log.exists() and log.stat().st_mtime >= started:
            lines = log.read_text(encoding="utf-8", errors="replace").splitlines()
            if lines and lines[-1].startswith(ERROR_MARK):
                return f"{lines[-1].removeprefix(ERROR_MARK)} (log: {log})"
            last = log
    ending = f" (last log: {last})" if last else ""
    return f"a job was killed or did not start; run the same command to go on{ending}"
