"""Ports done and time left, read off the output folder, so that it works on a cluster too."""

import sys
import threading
import time

from isophoric.workflow.flow import Flow

_EVERY_SECONDS = 20


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


class Progress:
    """Ports are weighed by their estimated cost."""

    def __init__(self, flow: Flow) -> None:
        self._flow = flow
        self._at_start: dict[str, int] = {}
        # The clock starts with the first port: queueing and synthesis say nothing of the pace.
        self._first: tuple[float, float] | None = None

    def line(self) -> str:
        done = total = 0
        spent = left = 0.0
        for key, simulation in list(self._flow.simulations.items()):
            if simulation.request.each and simulation.cost.ports_together:
                count, cost = simulation.request.hardware.ports, simulation.cost.run_seconds
                stored = len(list(self._flow.folders.run(key, 0).parent.glob("port-*.h5")))
                spent += (stored - self._at_start.setdefault(key, stored)) * cost
                done, total, left = done + stored, total + count, left + (count - stored) * cost
        if not (spent and left):
            return ""
        self._first = since, spent_then = self._first or (time.monotonic(), spent)
        line = f"{done} of {total} ports done"
        if spent == spent_then:
            return line
        pace = (time.monotonic() - since) / (spent - spent_then)
        return f"{line}, about {duration(left * pace)} left"

    def show_from_now_on(self) -> None:
        def watch() -> None:
            shown = ""
            while True:
                line = self.line()
                if line and line.partition(",")[0] != shown:
                    shown = line.partition(",")[0]
                    print(line, file=sys.stderr, flush=True)
                time.sleep(_EVERY_SECONDS)

        threading.Thread(target=watch, daemon=True).start()
