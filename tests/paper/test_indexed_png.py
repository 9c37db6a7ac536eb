import io

import numpy as np
from matplotlib.image import imread

from isophoric.paper.indexed_png import indexed_png


def decoded(rgb):
    return np.rint(255 * imread(io.BytesIO(indexed_png(rgb)))[..., :3])


def test_a_few_distinct_colours_come_back_exactly():
    rgb = (85 * np.random.default_rng(0).integers(0, 4, (7, 13, 3))).astype(np.uint8)
    np.testing.assert_array_equal(decoded(rgb), rgb)


def test_the_background_and_a_small_mark_outlast_many_shades():
    rgb = np.full((40, 256, 3), 255, np.uint8)
    rgb[:10] = np.arange(256)[:, None]
    rgb[10:12, :, 2] = np.arange(256)
    rgb[30, 30] = 193, 39, 45
    found = decoded(rgb)
    np.testing.assert_array_equal(found[12:], rgb[12:])
    assert np.abs(found - rgb).max() <= 12
