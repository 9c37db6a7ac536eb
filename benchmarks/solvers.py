"""Time and memory of the solvers. Run it with nothing else running.

python benchmarks/solvers.py speed    one port of 136, against the plain openEMS way
python benchmarks/solvers.py tuning   the same port, with one choice undone at a time
python benchmarks/solvers.py growth   36, 136 and 511 ports, beside the estimates of `plan`
python benchmarks/solvers.py steer RESULT.h5
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import multiprocessing
import resource
import subprocess
import sys
import tempfile
import time
from collections import deque
from collections.abc import Callable
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np

from isophoric import Direction, Lattice, Layout, difference_set, open_result
from isophoric.radiators.dipole import Dipole
from isophoric.solvers.hardware import Hardware
from isophoric.solvers.nec2.solver import Nec2
from isophoric.solvers.openems import solver as openems
from isophoric.solvers.openems.locate import find_openems
from isophoric.solvers.openems.mesh import Domain

DIPOLE_LATTICE = Lattice((0.5, 0), (0.3, 0.5))
ARRAYS = {
    36: ((8, 8), DIPOLE_LATTICE),
    136: ((16, 16), DIPOLE_LATTICE),
    511: ((31, 33), Lattice((0.47, 0.21), (0.12, 0.61))),
}
# A port's place in the mask's order, as a fraction.
TYPICAL_PORT = 0.25


def array(count: int, height: float | None = 0.25) -> Hardware:
    shape, lattice = ARRAYS[count]
    return Hardware(Layout(difference_set(shape), lattice), Dipole(height=height), 73)


def measured(name: str, work: Callable[[], object]) -> float:
    """Do the work in a process of its own, print what it took, and return its CPU time."""
    taken = multiprocessing.Value("d", 0.0)

    def child() -> None:
        started = time.perf_counter()
        work()
        usages = [
            resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
        ]
        taken.value = sum(usage.ru_utime + usage.ru_stime for usage in usages)
        memory_mb = sum(usage.ru_maxrss for usage in usages) / 1000
        wall = time.perf_counter() - started
        print(
            f"{name:58} CPU {taken.value:6.1f} s  wall {wall:6.1f} s  {memory_mb:5.0f} MB",
            flush=True,
        )

    process = multiprocessing.get_context("fork").Process(target=child)
    process.start()
    process.join()
    if process.exitcode:
        sys.exit(f"{name} failed")
    return taken.value


def one_port(hardware: Hardware, place: float = TYPICAL_PORT, **options: object) -> None:
    next(openems.OpenEms(hardware, **options).drive_each([int(place * hardware.layout.count)]))


def baseline(place: float) -> None:
    with tempfile.TemporaryDirectory() as folder:
        np.save(Path(folder, "positions.npy"), array(136).layout.positions)
        script, port = Path(__file__).with_name("plain_openems.py"), str(int(place * 136))
        subprocess.run(
            [find_openems().python, script, folder, port], check=True, capture_output=True
        )


def speed() -> None:
    """Ports from the rim to the middle, taking turns, since a shared machine's pace drifts."""
    plain, tuned = [], []
    for place in (0.0, 0.25, 0.5):
        plain.append(measured(f"baseline, port {int(place * 136) + 1}", partial(baseline, place)))
        tuned.append(measured("isophoric, the same port", partial(one_port, array(136), place)))
    print(f"isophoric takes {sum(plain) / sum(tuned):.1f} times less CPU time")


def tuning() -> None:
    port = partial(one_port, array(136))
    measured("as shipped", port)
    measured("PML_8 and a quarter wave of air", partial(port, domain=Domain(0.25, 8, 8)))
    measured("two threads", partial(port, threads=2))
    with patch.object(openems, "solver_axes", lambda mesh: (0, 1, 2)):
        measured("the array's own axis order", port)
    free = partial(one_port, array(136, height=None))
    measured("free space", free)
    measured("free space, without the magnetic wall", partial(free, domain=Domain(symmetry=False)))


def growth() -> None:
    resource.setrlimit(resource.RLIMIT_NOFILE, (1024, 1024))
    for count in ARRAYS:
        hardware = array(count)
        cost = openems.OpenEms(hardware).cost(None)
        planned = f"{cost.cells:,} cells; plan {cost.run_seconds:.1f} s, {cost.memory_mb:.0f} MB"
        measured(f"openEMS, one of {count} ({planned})", partial(one_port, hardware))
        cost = Nec2(hardware).cost(None)
        every_port = partial(deque, Nec2(hardware).drive_each(range(count)), maxlen=0)
        measured(
            f"NEC-2, all {count} (plan {cost.seconds:.1f} s, {cost.memory_mb:.0f} MB)", every_port
        )


def steer(path: str) -> None:
    started = time.perf_counter()
    result = open_result(path)
    for theta in (10, 20, 30, 40):
        figures = result.drive(steer=Direction(theta, 15)).figures
        print(f"{theta}°: sll_db {figures.sll_db:.2f} in {time.perf_counter() - started:.3f} s")
        started = time.perf_counter()
    print("The first time includes opening the file and reading the patterns.")


if __name__ == "__main__":
    benchmarks = {run.__name__: run for run in (speed, tuning, growth, steer)}
    if len(sys.argv) < 2 or sys.argv[1] not in benchmarks:
        sys.exit(__doc__)
    benchmarks[sys.argv[1]](*sys.argv[2:])
