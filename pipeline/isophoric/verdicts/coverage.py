"""Where a requirement holds over the steerings and the band, and where it first fails."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from isophoric.geometry.arrays import BoolArray
from isophoric.geometry.direction import Direction
from isophoric.verdicts.envelope import Case, Envelope, in_hertz
from isophoric.verdicts.requirements import is_level, satisfied, satisfies


@dataclass(frozen=True)
class Coverage:
    """One requirement on one model, at every steering and frequency that was computed.

    Attributes:
        quantity: What is required, such as "peak_sll_db".
        required: Its limit.
        worst: Its worst case; None if the model cannot compute the quantity.
        first_failure: The failing case nearest to the design's frequency, and there the design's
            own steering or else the one nearest to broadside. None if there is none.
        holds_to_deg: At the design's frequency it holds at every computed steering up to this
            angle from broadside. None if only one was computed, or if it fails at the design's.
        holds_hz: At the design's steering it holds from the first to the second of these. None
            if only one frequency was computed, or it fails at the design's.
        left_out: What was asked for and not computed: any of "scan", "scan cone" and "band".
        where: All that in a phrase, such as "holds at broadside; first fails at θ 15°, φ 0°".
    """

    quantity: str
    required: float
    worst: Case | None = None
    first_failure: Case | None = None
    holds_to_deg: float | None = None
    holds_hz: tuple[float, float] | None = None
    left_out: tuple[str, ...] = ()
    where: str = "not computed by this model"

    @property
    def met(self) -> bool | None:
        """Whether it holds everywhere; None if it fails nowhere, but not all was computed."""
        if self.first_failure:
            return False
        return True if self.worst and not self.left_out else None


def coverage(envelope: Envelope, quantity: str, required: float) -> Coverage:
    if quantity not in envelope.values:
        return Coverage(quantity, required)
    # A level belongs to the design's own steering.
    steerings = envelope.steerings[: 1 if is_level(quantity) else None]
    holds = satisfied(quantity, envelope.values[quantity][:, : len(steerings)], required)
    row, band = envelope.design_index, envelope.frequency_hz
    theta = np.abs([steer.theta_deg for steer in steerings])
    away = np.nan_to_num(np.abs(band - band[row]))
    failed = min(
        np.argwhere(~holds).tolist(),
        key=lambda at: (away[at[0]], at[1] > 0, theta[at[1]]),
        default=None,
    )
    clear = theta[theta < theta[~holds[row]].min(initial=90)]
    span = None
    if holds[row, 0] and band.size > 1:
        low, high = row - _run(holds[row::-1, 0]), row + _run(holds[row:, 0])
        span = float(band[low]), float(band[high])
    found = Coverage(
        quantity=quantity,
        required=required,
        worst=envelope.worst[quantity],
        first_failure=envelope.case(quantity, *failed) if failed else None,
        holds_to_deg=float(clear.max())
        if holds[row, 0] and theta.size > 1 and clear.size
        else None,
        holds_hz=span,
        left_out=tuple(x for x in envelope.left_out if x == "band" or not is_level(quantity)),
    )
    return replace(found, where=_phrase(found, envelope))


def _run(holds: BoolArray) -> int:
    """How many follow the first without a failure."""
    return int(np.cumprod(holds).sum()) - 1


def _phrase(found: Coverage, envelope: Envelope) -> str:
    has_band, failure = envelope.frequency_hz.size > 1, found.first_failure
    design = envelope.case(found.quantity, envelope.design_index, 0)
    angles = _steering_extent(envelope.steerings, found.holds_to_deg) if found.holds_to_deg else ""
    low, high = found.holds_hz or (0.0, 0.0)
    span = f"from {in_hertz(low)} to {in_hertz(high)}" if low < high else ""
    if not satisfies(found.quantity, design.value, found.required):
        parts = [f"fails at {design.place(has_band)}"]
    elif not failure:
        parts = [f"holds {angles or f'at {design.place(False)}'}{span and f' {span}'}"]
    else:  # each extent is then true only with the other left as designed
        if angles and has_band:
            angles += f" at {in_hertz(design.frequency_hz)}"
        extents = filter(None, [angles, span and f"{span} at {design.place(False)}"])
        held = ", and ".join(extents) or f"at {design.place(has_band)}"
        parts = [f"holds {held}", f"first fails at {failure.place(has_band)}"]
    if found.left_out:
        parts.append(f"not computed over the {' and the '.join(found.left_out)}")
    return "; ".join(parts)


def _steering_extent(steerings: Sequence[Direction], to_deg: float) -> str:
    """A scan in one plane claims only that plane, and only the angles that it took."""
    planes = {steer.phi_deg for steer in steerings[1:] if steer.theta_deg}
    if len(planes) != 1:
        return f"up to θ {to_deg:g}°" if planes else ""
    in_plane = (steer for steer in steerings if steer.phi_deg in planes or not steer.theta_deg)
    held = [steer for steer in in_plane if abs(steer.theta_deg) <= to_deg]
    if not held:
        return ""
    low, high = (pick(steer.theta_deg for steer in held) for pick in (min, max))
    angles = f"for θ {low:g}° to {high:g}°" if low < high else f"at θ {low:g}°"
    return f"{angles} (φ {planes.pop():g}°)"
