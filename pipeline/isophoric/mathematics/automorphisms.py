"""The images of difference sets under the automorphisms of their torus Z_P x Z_Q."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import fft

from isophoric.mathematics.arrays import BoolArray, IntArray

_SITES_AT_ONCE = 2**18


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
    template = np.random.default_rng(0).integers(2**30, size=masks.shape[1:])
    seen: set[tuple[int, int]] = set()
    for images, origins in _images(masks, seed):
        fresh = []
        for index, signature in enumerate(_signatures(images, template)):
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
    tiled = np.tile(masks, (1, 2, 2)).ravel()
    for numbers in _shuffled(len(masks) * endomorphism_count(shape), seed, masks[0].size):
        maps = endomorphisms(shape, numbers // len(masks))
        invertible = is_invertible(shape, maps)
        origins = numbers[invertible] % len(masks)
        (a, b), (c, d) = maps[invertible].transpose(1, 2, 0)[..., None]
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
    block = max(2 * _SITES_AT_ONCE // sites, 1)
    for start in range(0, total, block):
        yield (
            (offset + start * stride) % total + stride * np.arange(min(block, total - start))
        ) % total


def _signatures(images: BoolArray, template: IntArray) -> Iterator[tuple[int, int]]:
    """The best and worst match with a random template, over all shifts and both turns."""
    spectra, kernel = fft.rfft2(images.astype(float)), fft.rfft2(template.astype(float))
    matches = np.hstack(
        [
            fft.irfft2(spectra * turned, template.shape).reshape(len(images), template.size)
            for turned in (kernel, kernel.conj())
        ]
    )
    best, worst = np.rint([matches.max(axis=1), matches.min(axis=1)]).astype(np.int64).tolist()
    return zip(best, worst, strict=True)
