"""`isophoric show`."""

from pathlib import Path

from isophoric.files.result_reader import open_result
from isophoric.report.terminal import verdict_table


def show(results: list[Path]) -> None:
    files = [file for path in results for file in sorted(path.glob("*/result.h5")) or [path]]
    print(verdict_table([open_result(file) for file in files], {}))
