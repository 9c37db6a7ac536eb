import numpy as np
import pytest

from isophoric.errors import InputError
from isophoric.radiators.crossed import CrossedDipole


@pytest.mark.parametrize(("polarisation", "turn"), [("rhcp", 1), ("lhcp", -1)])
def test_a_right_handed_field_turns_from_x_to_y_about_its_direction_of_travel(polarisation, turn):
    feed = np.array(CrossedDipole(polarisation=polarisation).feed)
    now, a_quarter_period_later = feed.real, (feed * np.exp(0.5j * np.pi)).real
    assert np.linalg.det([now, a_quarter_period_later]) == pytest.approx(turn / 2)


def test_the_wires_pass_each_other_and_are_numbered_element_by_element():
    ends = CrossedDipole(height=0.25).ends(np.array([[0, 0], [1, 2]]))
    centres = [[0, 0, 0.24], [0, 0, 0.26], [1, 2, 0.24], [1, 2, 0.26]]
    np.testing.assert_allclose(ends.mean(axis=1), centres)
    np.testing.assert_allclose(ends[:, 1] - ends[:, 0], [[0.47, 0, 0], [0, 0.47, 0]] * 2)


def test_crosses_may_nest_but_not_overlap():
    offsets = np.array([[0.25, 0.433], [0.5, 0], [0.47, 0], [0, -0.4], [0.2, 0.2]])
    assert CrossedDipole().touches(offsets).tolist() == [False, False, True, True, True]


@pytest.mark.parametrize(
    "keys", [{"separation": 0}, {"polarisation": "z"}, {"height": 0.025}, {"radius": 0.1}]
)
def test_what_cannot_be_built_is_refused_by_its_key(keys):
    with pytest.raises(InputError, match=f"^{next(iter(keys))}"):
        CrossedDipole(**keys)
