"""The S-matrix as a Touchstone file."""

from pathlib import Path
from typing import Any

from isophoric.formats.atomic import write_text


def write_touchstone(path: Path, network: Any) -> None:
    """Write a scikit-rf `Network` with every digit."""
    network.comments = "Ports are in the row-major order of the layout's mask."
    write_text(path, network.write_touchstone("array", return_string=True, skrf_comment=False))
