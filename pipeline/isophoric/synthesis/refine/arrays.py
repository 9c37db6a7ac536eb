"""An array whose elements can be swapped one for another, and the kind without coupling."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from isophoric.geometry.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from isophoric.synthesis.refine.sky import Sky

TINY = np.float32(1e-20)


@dataclass(frozen=True, eq=False)
class Moves:
    """R complex values of an array, and what would become of them if some of n sites toggled.

    `single` is [R, 1 + n]: as they are, and then with each site toggled alone. `paired` takes two
    lists of P places among the n, and gives [R, P] with both toggled.
    """

    single: ComplexArray
    paired: Callable[[IntArray, IntArray], ComplexArray]


class Array(ABC):
    """`picked` [N] marks the sites in use, and `amplitude` [S, K] is their field in `sky`.

    A swap is chosen among `shortlist` sites of each kind, and `finalists` pairs of them.
    """

    shortlist, finalists = 80, 8
    sky: Sky
    picked: BoolArray
    amplitude: FloatArray

    @abstractmethod
    def start(self, picked: BoolArray) -> None: ...

    @abstractmethod
    def swap(self, removed: int, added: int) -> None: ...

    @property
    @abstractmethod
    def strength(self) -> FloatArray:
        """[N]: how strongly each site radiates."""

    @abstractmethod
    def slopes(self, views: IntArray, probes: IntArray, weights: FloatArray) -> FloatArray:
        """[N]: to first order, what toggling each site adds to that sum of amplitudes."""

    @abstractmethod
    def moves(self, views: IntArray, probes: IntArray, sites: IntArray) -> Moves:
        """Of the field at those probes, in the polarisation that it now has."""

    def reflections(self) -> FloatArray:
        """[S, ports]: the size of each active reflection, or 0; only with coupling."""
        raise NotImplementedError

    def port_moves(self, views: IntArray, ports: IntArray, sites: IntArray) -> Moves:
        """Of those ports' reflections."""
        raise NotImplementedError


class Uncoupled(Array):
    def __init__(self, sky: Sky) -> None:
        self.sky = sky

    def start(self, picked: BoolArray) -> None:
        self.picked = picked.copy()
        self._field = self.sky.probes.sums(picked[None].astype(np.complex64))[0]
        self.amplitude = np.abs(self._field)[None]

    def swap(self, removed: int, added: int) -> None:
        sites = np.array([removed, added])
        self._field += self.sky.probes.sum_of(sites, np.array([-1, 1], np.complex64))
        self.picked[sites] = False, True
        self.amplitude = np.abs(self._field)[None]

    @property
    def strength(self) -> FloatArray:
        return self.picked.astype(float)

    def slopes(self, views: IntArray, probes: IntArray, weights: FloatArray) -> FloatArray:
        pull = np.zeros(len(self._field), np.complex64)
        along = self._field[probes].conj() * (weights / (self.amplitude[0, probes] + TINY))
        np.add.at(pull, probes, along.astype(np.complex64))
        slope = self.sky.probes.transposed_sums(pull[None])[0].real
        return np.where(self.picked, -slope, slope)

    def moves(self, views: IntArray, probes: IntArray, sites: IntArray) -> Moves:
        now = self._field[probes, None]
        change = self.sky.probes.phases(probes, sites)
        change *= np.where(self.picked[sites], np.float32(-1), np.float32(1))
        after = now + change
        return Moves(np.hstack([now, after]), lambda one, other: after[:, one] + change[:, other])
