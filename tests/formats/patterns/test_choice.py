"""Which of a file's patterns `read_element_pattern` takes."""

import numpy as np
import pytest

from isophoric.errors import InputError
from isophoric.formats.patterns import read_element_pattern
from pattern_files import THETA, assert_is_the_element, csv_text, ffd_text, ffe_text, save


@pytest.mark.parametrize(
    ("held", "wanted", "cause"),
    [
        ([1e9, 2.45e9], None, "holds patterns at 1 GHz, 2.45 GHz; give the design one"),
        ([1e9, 2.45e9], 2.4e9, "no pattern at 2.4 GHz, only at 1 GHz, 2.45 GHz"),
        ([900e6], 901e6, "no pattern at 901 MHz, only at 900 MHz"),
        (np.arange(1, 21) * 1e9, 19.5e9, "19 GHz, 20 GHz and 8 more from 1 GHz to 20 GHz"),
    ],
)
def test_a_frequency_is_never_guessed(tmp_path, held, wanted, cause):
    path = save(tmp_path / "a.ffd", ffd_text(dict.fromkeys(held, 0.3)))
    with pytest.raises(InputError, match=cause):
        read_element_pattern(path, wanted)


def test_a_frequency_printed_with_five_digits_matches(tmp_path):
    path = save(tmp_path / "a.ffd", ffd_text({299.79e6: 0.3, 299.81e6: 0.1}))
    assert_is_the_element(read_element_pattern(path, 299_792_458))


def test_the_content_outranks_the_suffix(tmp_path):
    for text in (ffe_text({1e9: 0.3}), csv_text()):
        assert_is_the_element(read_element_pattern(save(tmp_path / "a.ffd", text), None))


def test_cuts_beside_a_whole_pattern_are_passed_over(tmp_path):
    text = ffe_text({1e9: 0.3}, np.arange(181.0), np.zeros(1)) + ffe_text({1e9: 0.3})
    assert_is_the_element(read_element_pattern(save(tmp_path / "a.ffe", text), None))


def test_two_halves_beside_a_cut_still_make_the_sphere(tmp_path):
    halves = ffe_text({1e9: 0.3}, THETA[:4]) + ffe_text({1e9: 0.3}, THETA[3:])
    text = halves + ffe_text({1e9: 0.3}, np.arange(181.0), np.zeros(1))
    assert_is_the_element(read_element_pattern(save(tmp_path / "a.ffe", text), None))


def test_two_ports_at_one_frequency_are_refused(tmp_path):
    path = save(tmp_path / "a.ffe", ffe_text({1e9: 0.3}) + ffe_text({1e9: -0.3}))
    with pytest.raises(
        InputError, match=r"line 16 and .* on line 91 are one direction.*export one port"
    ):
        read_element_pattern(path, 1e9)
