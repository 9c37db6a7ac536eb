"""Load a study: check it, expand its sweeps, and resolve each design."""

import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from isophoric.formats.yaml_file import read_yaml
from isophoric.solvers.openems.locate import VARIABLE
from isophoric.study import limits
from isophoric.study.design import Design, folder_name
from isophoric.study.elements import input_path
from isophoric.study.resolve import Resolver
from isophoric.study.schema import LATER, Place, checked, schema_of
from isophoric.study.sweeps import expand, sweep_size

SCRATCH_VARIABLE = "ISOPHORIC_SCRATCH"
_LONGEST_NAME_BYTES = 200
_RESERVED = ("summary.csv", "report.html", "paper")


@dataclass(frozen=True)
class Execution:
    job_minutes: float = 10.0
    scratch: str = ""
    openems_python: str = ""
    login_node: bool = True

    @property
    def environment(self) -> dict[str, str]:
        """How the settings reach the jobs."""
        named = {SCRATCH_VARIABLE: self.scratch, VARIABLE: self.openems_python}
        return {variable: value for variable, value in named.items() if value}


@dataclass(frozen=True)
class Study:
    output: Path
    designs: tuple[Design, ...]
    execution: Execution
    paper_figures: bool


def load_study(path: Path, output: str | None = None) -> Study:
    """The study in that file; `output` replaces its output folder."""
    file = read_yaml(path)
    return study_of(file.data, Place(str(path), file), path.parent, output)


def study_of(data: Any, place: Place, folder: Path, output: str | None = None) -> Study:
    """The study in `data`, whose input paths start from `folder`."""
    study = checked({} if data is None else data, schema_of("study"), place, LATER)
    if (size := sum(map(sweep_size, study["designs"].values()))) > limits.DESIGNS:
        raise (place / "designs").error(
            f"{size:,} designs is past the limit of {limits.DESIGNS:,}; split the sweep"
        )
    resolver, designs = Resolver(folder), {}
    taken = set(_RESERVED if study.get("paper_figures") else _RESERVED[:2])
    for base, given in study["designs"].items():
        here = place / "designs" / base
        for name, one in expand(base, given, here):
            _claim_folder(name, taken, here)
            designs[name] = resolver.design(name, {"plots": study.get("plots", True), **one}, here)
    execution = study.get("execution", {})
    if "/" in execution.get("openems_python", ""):
        execution["openems_python"] = str(
            input_path(execution["openems_python"], folder).absolute()
        )
    return Study(
        output=_output_folder(output or study.get("output", "results"), place / "output"),
        designs=tuple(designs.values()),
        execution=Execution(**execution),
        paper_figures=study.get("paper_figures", False),
    )


def _claim_folder(name: str, taken: set[str], place: Place) -> None:
    if re.search(r"[/\\\x00-\x1f]", name) or not name.strip(". "):
        raise place.error("a design's name is its folder's; write it without / or \\, in one line")
    if len(name.encode()) > _LONGEST_NAME_BYTES:
        raise place.error(f"the name is past the limit of {_LONGEST_NAME_BYTES} bytes; shorten it")
    # Some file systems ignore case and the encoding of accents.
    folder = unicodedata.normalize("NFC", folder_name(name)).casefold()
    if folder in taken:
        raise place.error(
            f"the folder {folder_name(name)!r} is taken, by another design or by the study's own "
            "files; rename the design, or remove the repeated value from its sweep"
        )
    taken.add(folder)


def _output_folder(text: str, place: Place) -> Path:
    if re.search(r"[{}\x00-\x1f]", text) or not text.strip():
        raise place.error("Snakemake cannot use this folder name; write it without { and }")
    folder = Path(text).expanduser() if text.startswith("~/") else Path(text)
    if blocker := next((p for p in (folder, *folder.parents) if p.is_file()), None):
        raise place.error(f"{blocker} is a file; name a folder")
    return folder
