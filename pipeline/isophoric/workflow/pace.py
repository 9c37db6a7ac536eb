"""How slow this processor is, against the one on which the costs' rates hold."""

import time
from functools import cache

import numpy as np

# On a shared machine where `_trial` takes 8 to 9.5 ms, jobs take 1.3 to 3 times what the rates say.
_TRIAL_SECONDS = 0.0047


@cache
def slowness() -> float:
    """For what is shown to the user alone: no budget, job or result depends on a clock."""
    return min(_trial() for _ in range(5)) / _TRIAL_SECONDS


def _trial() -> float:
    """Some of the interpreter's work, and some of NumPy's."""
    values, started = np.ones(30_000, np.complex64), time.thread_time()
    sum(number * number for number in range(50_000))
    for _ in range(40):
        np.abs(values * values)
    return time.thread_time() - started
