"""`isophoric plot`."""

from pathlib import Path

from isophoric.report.plots import save_plots
from isophoric.results.reader import open_result


def plot(result: Path, out: Path, format: list[str] | None, only: list[str] | None) -> None:
    print(*save_plots(open_result(result), out, format or ["png"], only), sep="\n")
