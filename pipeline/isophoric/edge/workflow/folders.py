"""Where everything lies in a study's output folder."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from isophoric.edge.study.design import Design
from isophoric.errors import InputError
from isophoric.files.atomic import PARTIAL_PREFIX
from isophoric.files.result_reader import stored_fingerprint


@dataclass(frozen=True)
class Folders:
    """Work is filed under the hash of its request, so equal work is shared and none goes stale."""

    root: Path

    @property
    def work(self) -> Path:
        return self.root / "_work"

    @property
    def summary(self) -> Path:
        return self.root / "summary.csv"

    @property
    def report(self) -> Path:
        return self.root / "report.html"

    @property
    def paper(self) -> Path:
        return self.root / "paper" / "paper.h5"

    def log(self, stage: str, name: str) -> Path:
        return self.root / "_logs" / stage / f"{name}.log"

    def request(self, kind: str, key: str) -> Path:
        return self.work / kind / key / "request.json"

    def element(self, key: str) -> Path:
        return self.work / "elements" / key / "element.h5"

    def layout(self, key: str) -> Path:
        return self.work / "layouts" / key / "layout.h5"

    def receipt(self, solver: str, key: str, batch: str) -> Path:
        """A job's declared output. Snakemake deletes those of a failed job, so runs are not."""
        return self.work / "simulations" / key / f"{solver}-{batch}.done"

    def run(self, key: str, port: int | None) -> Path:
        name = "together" if port is None else f"port-{port + 1:04}"
        return self.work / "simulations" / key / f"{name}.h5"

    def design(self, folder: str, fingerprint: str) -> Path:
        return self.work / "designs" / folder / f"{fingerprint}.json"

    def study(self, key: str) -> Path:
        return self.work / "study" / f"{key}.json"

    def plotted(self, folder: str) -> Path:
        return self.work / "designs" / folder / "plots.done"

    def plot_list(self, folder: str) -> Path:
        return self.work / "designs" / folder / "plots.list"

    def result(self, folder: str) -> Path:
        return self.root / folder / "result.h5"

    def plots(self, folder: str) -> Path:
        return self.root / folder / "plots"

    def model(self, folder: str) -> Path:
        return self.root / folder / "openems-model.xml"

    def is_current(self, design: Design) -> bool:
        return stored_fingerprint(self.result(design.folder)) == design.fingerprint

    def remove_plots(self, folder: str) -> None:
        """Delete the plots that the workflow drew, and nothing else that lies among them."""
        if (listed := self.plot_list(folder)).exists():
            for name in listed.read_text(encoding="utf-8").splitlines():
                (self.plots(folder) / Path(name).name).unlink(missing_ok=True)

    def remove_partial_files(self, folders: Iterable[str]) -> None:
        """Delete what a killed job was writing. Another study may lie below the same folder."""
        trees = [self.work, self.paper.parent, *(self.root / folder for folder in folders)]
        pattern = f"{PARTIAL_PREFIX}*"
        for path in chain(self.root.glob(pattern), *(tree.rglob(pattern) for tree in trees)):
            path.unlink(missing_ok=True)

    def refuse_foreign_files(self, designs: tuple[Design, ...]) -> None:
        """Snakemake deletes an output before it makes it anew, whoever wrote that file."""
        is_ours = self.work.is_dir() or (self.root / "_logs").is_dir()
        foreign = [] if is_ours else [self.summary, self.report, self.paper]
        for folder in (design.folder for design in designs):
            if (self.root / folder).is_file():
                foreign.append(self.root / folder)
            elif not (
                self.plot_list(folder).parent.is_dir() or stored_fingerprint(self.result(folder))
            ):
                foreign += [self.result(folder), self.model(folder), *self.plots(folder).glob("*")]
        for path in filter(Path.exists, foreign):
            raise InputError(
                f"{path} was not written by isophoric, and this run would replace it; "
                "move it, or give the study another `output`"
            )
