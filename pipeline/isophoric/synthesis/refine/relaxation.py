"""A first layout: let each site hold a fraction of an element, and force it slowly to 0 or 1.

The fractions slide, with momentum, down the power that stands out of the sidelobes. A push away
from one half is steered so that their fuzziness falls evenly to nothing.
"""

import numpy as np

from isophoric.geometry.arrays import BoolArray, FloatArray
from isophoric.synthesis.refine.arrays import TINY
from isophoric.synthesis.refine.goal import HALF_POWER
from isophoric.synthesis.refine.sky import Sky

_CLIP = 1.8  # times the sidelobes' root mean square
_FUZZINESS = 0.33  # at first, against that of equal fractions
_TIME_STEP, _FRICTION = 1.2, 0.01
_FIRST_PUSH, _PUSH_STEP, _HARDEST_PUSH = 0.003, 1.01, 0.5
_STEPS_A_MAIN_LOBE = 10


def relaxed(
    sky: Sky, positions: FloatArray, start: FloatArray, count: int, cuts: int, steps: int
) -> BoolArray:
    """`count` sites, from the fractions `start` [N]. The first `cuts` marks stay at half power."""
    probes, sites, marks = sky.probes, len(start), sky.marks[:cuts]
    edges = sky.mark_weight[:cuts, None] * probes.phases(marks, np.arange(sites))
    share: np.ndarray
    share, speed = start.astype(np.float32), np.zeros(sites, np.float32)
    centred = edges.real - edges.real.mean(axis=1, keepdims=True)
    edge_stiffness = max(float((centred**2).sum()), 1e-6) / 16
    narrowing, thinning, push = np.zeros(cuts), 0.0, _FIRST_PUSH
    fuzziness = _FUZZINESS * count * (1 - count / sites)
    for step in range(steps):
        if step % _STEPS_A_MAIN_LOBE == 0:
            weight = sky.sidelobe_weight(positions, share + 1e-9)[0] ** 2
            total = weight.sum() + TINY
        if step == 0:
            stiffness = _stiffness(sky, weight, start)
        field = probes.sums(share[None].astype(np.complex64))[0]
        amplitude = np.abs(field)
        power = amplitude**2 * weight
        clip = _CLIP * np.sqrt(power.sum() / total * weight.max())
        high = np.flatnonzero(power > clip**2)
        pull = np.zeros_like(field)
        pull[high] = field[high].conj() * weight[high] * (1 - clip / np.sqrt(power[high]))
        force = -probes.transposed_sums(pull[None])[0].real / stiffness

        # The count and the beamwidth are held by multipliers, each with a spring.
        wide = (
            amplitude[marks] * sky.mark_weight[:cuts] - HALF_POWER * share.sum()
        ) / edge_stiffness
        narrowing = np.maximum(narrowing + 0.005 * wide, 0)
        along = (
            np.maximum(narrowing + 0.1 * wide, 0) * field[marks].conj() / (amplitude[marks] + TINY)
        )
        widening = (along.astype(np.complex64) @ edges).real
        surplus = (share.sum() - count) / sites
        thinning += 0.02 * surplus
        force -= widening - widening.mean() + thinning + 0.5 * surplus

        is_fuzzy = share @ (1 - share) > fuzziness * (1 - step / steps)
        push = min(push * _PUSH_STEP, _HARDEST_PUSH) if is_fuzzy else push / _PUSH_STEP
        speed = speed * (1 - _FRICTION) + _TIME_STEP * (force + push * (share - 0.5))
        share = share + _TIME_STEP * speed
        speed[(share < 0) | (share > 1)] = 0
        share = np.clip(share, 0, 1)
    picked = np.zeros(sites, bool)
    picked[np.argsort(-share, kind="stable")[:count]] = True
    return picked


def _stiffness(sky: Sky, weight: FloatArray, start: FloatArray) -> float:
    """The greatest curvature of the sidelobes' power, which bounds a stable step."""
    vector, size = start - start.mean(), 1.0
    for _ in range(12):
        field = sky.probes.sums(vector[None].astype(np.complex64))
        vector = sky.probes.transposed_sums(field.conj() * weight)[0].real
        size = float(np.linalg.norm(vector)) + 1e-9
        vector /= size
    return size
