"""`isophoric init`."""

import io
import shlex
from contextlib import redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory

from isophoric.cli.main import JOBS, main
from isophoric.errors import InputError
from isophoric.formats.atomic import write_text
from isophoric.study.shipped import STARTERS

_PATTERNS = "example-patterns"
_SIMULATED = {
    "frequency": "3.5 GHz",
    "aperture": {"P": 4, "Q": 4},
    "fullwave": {"element": "dipole-over-ground", "solvers": ["nec2"], "ports": "each"},
}


def init(study: Path, job: str) -> None:
    path = study / "study.yaml" if study.is_dir() else study
    if path.exists():
        raise InputError(f"{path} exists already; name another file: isophoric init NAME.yaml")
    examples = [file.name for file in (STARTERS / job).glob("*.csv")]
    examples += [_PATTERNS] * (job == "imported")
    for name in examples:
        if (example := path.parent / name).exists():
            print(f"{example} exists already: it is kept, and the study reads it.")
            continue
        if name == _PATTERNS:
            _simulate_patterns(example)
        else:
            write_text(example, (STARTERS / job / name).read_text(encoding="utf-8"))
        print(f"Wrote {example}, an example to replace with your own.")
    write_text(path, (STARTERS / job / "study.yaml").read_text(encoding="utf-8"))
    print(f"Wrote {path}. Edit it, then: isophoric run {shlex.quote(str(path))}")
    if job == next(iter(JOBS)):
        print("\nThere is a starter for each job:")
        print(
            *(f"  isophoric init --job {name:10} {what}" for name, what in JOBS.items()), sep="\n"
        )


def _simulate_patterns(folder: Path) -> None:
    from isophoric.scripting import run_design  # NumPy is slow to import

    with TemporaryDirectory() as scratch, redirect_stdout(io.StringIO()):
        run_design(_SIMULATED, "example", scratch)
        wanted = ["--out", str(folder.absolute()), "--only", "ffd", "touchstone"]
        if main(["export", f"{scratch}/example", *wanted]):
            raise InputError(f"the example was not written to {folder}; choose another folder")
