"""Who a process is, and the scratch folder that it cleans up, or that the next one does."""

import hashlib
import os
import shutil
import socket
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import psutil

from isophoric.errors import InputError
from isophoric.study.load import SCRATCH_VARIABLE

_SCRATCH_PREFIX = "isophoric-scratch-"


def own_name() -> str:
    """A name for this process, by which a later one on this machine can tell if it is gone."""
    return f"{_machine()}-{os.getpid()}"


def is_gone(name: str) -> bool | None:
    """Whether the process of that name has ended; None if it ran on another machine."""
    machine, _, pid = name.partition("-")
    if machine != _machine() or not pid.isdecimal():
        return None
    try:
        return psutil.Process(int(pid)).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A private folder for raw dumps. Variables in its path are the running node's."""
    named = os.path.expandvars(os.environ.get(SCRATCH_VARIABLE, ""))
    parent = Path(named or tempfile.gettempdir())
    if not (parent.is_dir() and os.access(parent, os.W_OK)):
        raise InputError(
            f"execution.scratch: {parent} is not a writable folder on {socket.gethostname()}; "
            "name one that every node has"
        )
    for left in parent.glob(f"{_SCRATCH_PREFIX}*"):
        if is_gone(left.name.removeprefix(_SCRATCH_PREFIX).partition(".")[0]):
            shutil.rmtree(left, ignore_errors=True)
    with tempfile.TemporaryDirectory(prefix=f"{_SCRATCH_PREFIX}{own_name()}.", dir=parent) as name:
        yield Path(name).absolute()


def _machine() -> str:
    """Containers can share a host name and still number their processes apart."""
    namespace = Path("/proc/self/ns/pid")
    where = f"{socket.gethostname()} {namespace.readlink() if namespace.is_symlink() else ''}"
    return hashlib.sha256(where.encode()).hexdigest()[:10]
