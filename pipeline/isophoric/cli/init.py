"""`isophoric init`."""

import shlex
from pathlib import Path

from isophoric.errors import InputError
from isophoric.formats.atomic import write_text
from isophoric.study.shipped import STUDIES


def init(study: Path) -> None:
    path = study / "study.yaml" if study.is_dir() else study
    if path.exists():
        raise InputError(f"{path} exists already; name another file: isophoric init NAME.yaml")
    write_text(path, (STUDIES / "starter.yaml").read_text(encoding="utf-8"))
    print(f"Wrote {path}. Edit it, then: isophoric run {shlex.quote(str(path))}")
