"""The images of difference sets under the automorphisms of their torus Z_P x Z_Q."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.linalg import circulant

from isophoric.geometry.arrays import BoolArray, FloatArray, IntArray

_SITES_AT_ONCE = 2**21
_SITES_IN_CACHE = 2**13


def endomorphism_count(shape: tuple[int, int]) -> int:
    return shape[0] * shape[1] * math.gcd(*shape) ** 2


def endomorphisms(shape: tuple[int, int], numbers: IntArray) -> IntArray:
    """[N, 2, 2]: the maps (p, q) → (ap + bq mod P, cp + dq mod Q) that have those numbers.

    Such a map is well defined only if P divides bQ and Q divides cP.
    """
    common = math.gcd(*shape)
    a, b, c, d = np.unravel_index(numbers, (shape[0], common, common, shape[1]))
    entries = [a, b * (shape[0] // common), c * (shape[1] // common), d]
    return np.stack(entries, axis=-1).reshape(-1, 2, 2)


def is_invertible(shape: tuple[int, int], maps: IntArray) -> BoolArray:
    """[N]. A map is invertible if it is so modulo each prime that divides the group's order."""
    (a, b), (c, d) = maps.transpose(1, 2, 0)
    common = math.gcd(*shape)
    only_p, only_q = (size // math.gcd(size, common ** size.bit_length()) for size in shape)
    return (np.gcd(a * d - b * c, common) * np.gcd(a, only_p) * np.gcd(d, only_q)) == 1


def distinct_images(masks: BoolArray, seed: int) -> Iterator[tuple[BoolArray, IntArray]]:
    """Batches of images [B, P, Q] of the masks [N, P, Q], with the index [B] of each one's mask.

    The first batch is masks[0] alone, the second the other masks, and the rest come in an
    order that `seed` fixes. No image is a cyclic shift of an earlier one, or of an earlier one
    turned by 180°, which has the same pattern.
    """
    random = np.random.default_rng(0)
    templates = [circulant(random.integers(2**18, size=n)).astype(float) for n in masks.shape[1:]]
    seen: set[tuple[float, float]] = set()
    for images, origins in _images(masks, seed):
        fresh = []
        for index, signature in enumerate(_signatures(images, templates)):
            if signature not in seen:
                seen.add(signature)
                fresh.append(index)
        if fresh:
            yield images[fresh], origins[fresh]


def _images(masks: BoolArray, seed: int) -> Iterator[tuple[BoolArray, IntArray]]:
    for origins in np.split(np.arange(len(masks)), [1]):
        yield masks[origins], origins
    shape = masks.shape[1], masks.shape[2]
    p, q = np.arange(shape[0]), np.arange(shape[1])
    moduli = shape[0], shape[0], shape[1], shape[1]
    tiled = np.tile(masks, (1, 2, 2)).ravel()
    for numbers in _shuffled(len(masks) * endomorphism_count(shape), seed, masks[0].size):
        maps = endomorphisms(shape, numbers // len(masks))
        # A map and its negative give the same image but for a turn, so one of them will do.
        flat = [
            np.ravel_multi_index(m.reshape(-1, 4).T, moduli, mode="wrap") for m in (maps, -maps)
        ]
        wanted = is_invertible(shape, maps) & (flat[0] <= flat[1])
        origins = numbers[wanted] % len(masks)
        (a, b), (c, d) = maps[wanted].transpose(1, 2, 0)[..., None]
        # Reading from the tiled masks spares a division at every site.
        of_p = (origins[:, None] * 2 * shape[0] + a * p % shape[0]) * 2 * shape[1] + c * p % shape[
            1
        ]
        of_q = b * q % shape[0] * 2 * shape[1] + d * q % shape[1]
        yield tiled[of_p[:, :, None] + of_q[:, None, :]], origins


def _shuffled(total: int, seed: int, sites: int) -> Iterator[IntArray]:
    """Each of 0 .. total − 1 once, in blocks, by a stride that needs no table of them all."""
    random = np.random.default_rng(seed)
    offset, stride = int(random.integers(total)), 0
    while math.gcd(stride, total) != 1:
        stride = int(random.integers(total // 4, total))
    block = max(_SITES_AT_ONCE // sites, 1)
    for start in range(0, total, block):
        yield (
            (offset + start * stride) % total + stride * np.arange(min(block, total - start))
        ) % total


def _signatures(images: BoolArray, templates: list[FloatArray]) -> Iterator[tuple[float, float]]:
    """The best and worst match with a random separable template, over all shifts and both turns.

    The sums are whole numbers under 2^53, and so exact.
    """
    down, across = templates
    at_once = max(_SITES_IN_CACHE // math.prod(images.shape[1:]), 1)
    for start in range(0, len(images), at_once):
        block = images[start : start + at_once]
        both = np.stack([block, block[:, ::-1, ::-1]], axis=1).view(np.uint8).astype(float)
        matches = down @ (both.reshape(-1, len(across)) @ across).reshape(both.shape)
        matches = matches.reshape(len(block), -1)
        yield from zip(matches.max(axis=1).tolist(), matches.min(axis=1).tolist(), strict=True)
