"""`isophoric show`."""

from pathlib import Path

from isophoric.errors import InputError
from isophoric.report.terminal import verdict_table
from isophoric.results.reader import open_result
from isophoric.workflow.folders import Folders


def show(results: list[Path]) -> None:
    opened = [open_result(file) for path in results for file in _files(path)]
    print(verdict_table(opened, {}, whole=True))


def _files(path: Path) -> list[Path]:
    """A study's folder may still hold designs that were since renamed or removed."""
    current = Folders(path).current_results()
    if current == []:
        raise InputError(f"{path}: no design of its study has finished; run the study")
    return current or sorted(path.glob("*/result.h5")) or [path]
