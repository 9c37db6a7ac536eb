"""PNG with a palette: a third of the bytes of matplotlib's own, which the HTML page embeds."""

import struct
import zlib

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

_COLOURS = 256
_SHADES_MERGED = 12


def indexed_png(rgb: NDArray[np.uint8]) -> bytes:
    """[height, width, 3] as a PNG file, in which a rare colour becomes the nearest common one."""
    height, width, _ = rgb.shape
    packed = rgb.reshape(-1, 3).astype(np.int32) @ (1 << 16, 1 << 8, 1)
    _, first, pixels, counts = np.unique(
        packed, return_index=True, return_inverse=True, return_counts=True
    )
    colours = rgb.reshape(-1, 3)[first]
    common = colours[np.argsort(-counts, kind="stable")]
    # One entry serves near shades, or the greys at the edges of letters would take them all.
    _, commonest = np.unique(common // _SHADES_MERGED, axis=0, return_index=True)
    palette = common[np.sort(commonest)[:_COLOURS]]
    nearest = KDTree(palette).query(colours)[1].astype(np.uint8)
    unfiltered_rows = np.pad(nearest[pixels].reshape(height, width), ((0, 0), (1, 0)))
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        [
            _chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 3, 0, 0, 0)),
            _chunk(b"PLTE", palette.tobytes()),
            _chunk(b"IDAT", zlib.compress(unfiltered_rows.tobytes())),
            _chunk(b"IEND", b""),
        ]
    )


def _chunk(kind: bytes, data: bytes) -> bytes:
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
