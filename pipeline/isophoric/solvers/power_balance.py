"""The check that every simulation must pass: what the ports accept is radiated or lost."""

from dataclasses import replace

import numpy as np

from isophoric.errors import SolverError
from isophoric.radiation.response import Response

POWER_BALANCE_LIMIT = 0.03


def balanced(
    response: Response, incident_w: float | None = None, limit: float = POWER_BALANCE_LIMIT
) -> Response:
    """The response with its power balance among its checks; `SolverError` beyond the limit.

    The mismatch is relative to `incident_w` if given, and to the accepted power otherwise.
    """
    accepted, radiated = response.accepted_w, response.grid.radiated_w(response.fields)
    errors = (radiated + sum(response.lost_w.values()) - accepted) / (
        incident_w or np.abs(accepted)
    )
    worst = int(np.abs(errors).argmax())
    if not abs(errors[worst]) <= limit:
        where = f" at frequency {worst + 1} of {errors.size}" if errors.size > 1 else ""
        raise SolverError(
            f"the power does not balance{where}: the ports accept "
            f"{accepted[worst]:.4g} W and the far field carries {radiated[worst]:.4g} W "
            f"({errors[worst]:+.1%}; the limit is {limit:.0%}). "
            "Check the element's dimensions; in openEMS, raise fullwave.cells_per_wavelength"
        )
    return replace(response, checks=response.checks | {"power_balance": float(errors[worst])})
