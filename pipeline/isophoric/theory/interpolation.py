"""The pattern of any complex weights, from their cyclic autocorrelation (eqs. 15 to 17).

Tables are [P, Q], one entry a lattice site, and leave out the steering phases. Power is linear
and on the scale of eq. 2: H unit weights on isotropic elements peak at H².
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from isophoric.errors import InputError
from isophoric.geometry.arguments import (
    checked_cosines,
    refuse_unless_real,
    refuse_unless_whole,
    site_table,
)
from isophoric.geometry.arrays import ComplexArray, FloatArray, IntArray
from isophoric.geometry.direction import BROADSIDE, Direction
from isophoric.geometry.lattice import Lattice, refuse_unless_lattice
from isophoric.radiation.element import ISOTROPIC, Pattern, refuse_unless_steered_element

_VALUES_AT_ONCE = 2**20
# Against the largest sample. It passes an autocorrelation that was kept in single precision.
_ROUNDING = 1e-6


class Samples(NamedTuple):
    """The visible pattern samples, the beam's first: indices (k, l) [N, 2], and the rest [N]."""

    indices: IntArray
    u: FloatArray
    v: FloatArray
    power: FloatArray


def predict_samples(
    autocorrelation: ArrayLike,
    lattice: Lattice,
    element: Pattern = ISOTROPIC,
    steer: Direction = BROADSIDE,
) -> Samples:
    """The exact power in every visible direction of eq. 8, without the weights (eq. 15).

    The indices may be negative or pass P and Q, so grating lobes are among the samples.
    """
    xi = _power_samples(autocorrelation)
    refuse_unless_lattice(lattice)
    refuse_unless_steered_element(element, steer)
    indices, uv = lattice.visible_samples((xi.shape[0], xi.shape[1]), steer)
    indices = np.vstack([(0, 0), indices])
    u, v = np.vstack([(steer.u, steer.v), uv]).T
    return Samples(indices, u, v, element.power(u, v) * xi[tuple((indices % xi.shape).T)])


def interpolate_pattern(
    weights: ArrayLike,
    lattice: Lattice,
    u: ArrayLike,
    v: ArrayLike,
    element: Pattern = ISOTROPIC,
    steer: Direction = BROADSIDE,
) -> FloatArray:
    """The exact power towards (u, v), interpolated between its P x Q samples (eq. 16)."""
    # This is √ξ exp(jη). The root of a computed ξ would lose half the digits near a null.
    field = _transform(site_table(weights, "weights"))

    def power(along_chi: ComplexArray, along_psi: ComplexArray) -> FloatArray:
        return np.abs(((along_chi @ field) * along_psi).sum(axis=1)) ** 2

    return _between_samples(power, field.shape, sum(field.shape), lattice, u, v, element, steer)


def estimate_pattern(
    autocorrelation: ArrayLike,
    lattice: Lattice,
    u: ArrayLike,
    v: ArrayLike,
    element: Pattern = ISOTROPIC,
    steer: Direction = BROADSIDE,
    *,
    quantile: float | None = None,
    trials: int = 1000,
    seed: int = 0,
) -> FloatArray:
    """The power to expect towards (u, v) when only the autocorrelation is known (eq. 17).

    The samples' phases η are unknown, and are taken as independent and uniform. The default is
    the mean power, Σ ξ |S|², which needs no trials and is also the exact mean over the weights'
    cyclic shifts. With a `quantile`, it is the level that this share of `trials` seeded draws
    stays under in each direction by itself: not a ceiling for the whole pattern.
    """
    xi = _power_samples(autocorrelation)
    _refuse_bad_draws(quantile, trials, seed)

    def mean(along_chi: ComplexArray, along_psi: ComplexArray) -> FloatArray:
        return ((np.abs(along_chi) ** 2 @ xi) * np.abs(along_psi) ** 2).sum(axis=1)

    if quantile is None:
        return _between_samples(mean, xi.shape, sum(xi.shape), lattice, u, v, element, steer)
    eta = np.random.default_rng(seed).uniform(0, 2 * np.pi, (trials, xi.size))
    fields = np.sqrt(xi).ravel() * np.exp(1j * eta)

    def drawn(along_chi: ComplexArray, along_psi: ComplexArray) -> FloatArray:
        kernel = (along_chi[:, :, None] * along_psi[:, None, :]).reshape(-1, xi.size)
        return np.quantile(np.abs(kernel @ fields.T) ** 2, quantile, axis=1)

    return _between_samples(drawn, xi.shape, xi.size + trials, lattice, u, v, element, steer)


def _between_samples(
    combine: Callable[[ComplexArray, ComplexArray], FloatArray],
    shape: tuple[int, ...],
    values_a_direction: int,
    lattice: Lattice,
    u: ArrayLike,
    v: ArrayLike,
    element: Pattern,
    steer: Direction,
) -> FloatArray:
    """The element's power times what `combine` makes of the two factors of S, [N, P] and [N, Q]."""
    refuse_unless_lattice(lattice)
    refuse_unless_steered_element(element, steer)
    u, v = checked_cosines(u, v)
    chi, psi = lattice.phases(u.ravel(), v.ravel(), steer)
    factor, step = np.empty(u.size), max(_VALUES_AT_ONCE // values_a_direction, 1)
    for start in range(0, u.size, step):
        block = slice(start, start + step)
        factor[block] = combine(_kernel(chi[block], shape[0]), _kernel(psi[block], shape[1]))
    return element.power(u, v) * factor.reshape(u.shape)


def dirichlet(turns: FloatArray, sites: ArrayLike) -> FloatArray:
    """sin(Nπt) / (N sin πt), a filled line's factor; t is folded into ±½, so it never is 0 / 0."""
    turns = turns - np.rint(turns)
    return np.sinc(turns * np.asarray(sites)) / np.sinc(turns)


def _kernel(phase: FloatArray, sites: int) -> ComplexArray:
    """[N, sites]: one factor of eq. 12 about each sample."""
    turns = phase[:, None] / (2 * np.pi) - np.arange(sites) / sites
    return dirichlet(turns, sites) * np.exp(1j * np.pi * (sites - 1) * (turns - np.rint(turns)))


def _transform(table: ComplexArray) -> ComplexArray:
    """The DFT with the positive exponent of eqs. 4 and 7."""
    return np.fft.ifft2(table, norm="forward")


def _power_samples(autocorrelation: ArrayLike) -> FloatArray:
    """ξ of eq. 7. Only an autocorrelation has a transform that is real and not negative."""
    xi = _transform(site_table(autocorrelation, "autocorrelation"))
    if max(np.abs(xi.imag).max(), -xi.real.min()) > _ROUNDING * np.abs(xi).max():
        raise InputError(
            "this is not a cyclic autocorrelation with zero lag at [0, 0], since its transform is "
            "not a power; pass `autocorrelation(weights)`"
        )
    return np.maximum(xi.real, 0)


def _refuse_bad_draws(quantile: float | None, trials: int, seed: int) -> None:
    if quantile is not None:
        refuse_unless_real(quantile=quantile)
        if not 0 <= quantile <= 1:
            raise InputError(f"quantile must be between 0 and 1, and not {quantile!r}")
    refuse_unless_whole("trials", trials, 1)
    refuse_unless_whole("seed", seed, 0)
