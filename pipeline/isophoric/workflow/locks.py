"""Clear Snakemake's lock where its owner is provably gone."""

import atexit
import shlex
from pathlib import Path

from isophoric.errors import IsophoricError
from isophoric.formats.atomic import write_text
from isophoric.workflow.process import is_gone, own_name

_LOCKS = Path(".snakemake/locks")
_OWNERS = Path(".snakemake/isophoric-owners")


def claim(output: Path) -> None:
    """Note that this process runs the study in `output`, after clearing what a dead one left."""
    locks, owners = _locks_and_owners(output)
    if not locks or (owners and all(owners.values())):
        for path in [*locks, *(path for path, gone in owners.items() if gone)]:
            path.unlink(missing_ok=True)
        record = (_OWNERS / own_name()).absolute()
        write_text(record, str(output / "_work"))
        atexit.register(record.unlink, missing_ok=True)


def refuse_locked(output: Path) -> None:
    locks, owners = _locks_and_owners(output)
    if locks and not (owners and all(owners.values())):
        unlock = shlex.join(["rm", "--", *(str(p.absolute()) for p in [*locks, *owners])])
        running = [path.name.partition("-")[2] for path, gone in owners.items() if gone is False]
        owner = f"process {running[0]}, which still runs" if running else "a run that may be alive"
        raise IsophoricError(
            f"{output} is locked by {owner}. If you are sure that no run is using it:\n  {unlock}"
        )


def _locks_and_owners(output: Path) -> tuple[list[Path], dict[Path, bool | None]]:
    """The lock files, and for each owner's record whether that process is gone."""
    work = str(output / "_work")
    locks = [path for path in _LOCKS.glob("*.lock") if _has_line_starting(path, work)]
    owners = {path: is_gone(path.name) for path in _OWNERS.glob("[!.]*") if _text(path) == work}
    # A record of this very process is that of an earlier one that had its number.
    return locks, owners | {path: True for path in owners if path.name == own_name()}


def _has_line_starting(path: Path, start: str) -> bool:
    return any(line.startswith(start) for line in _text(path).splitlines())


def _text(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8", errors="replace")
    except FileNotFoundError:  # its owner has just finished
        return ""
