import json

import numpy as np
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from isophoric.errors import InputError
from isophoric.formats.set_file import read_sets
from pattern_files import ENCODINGS, sample, save

ELEMENTS = [[0, 0], [0, 1], [0, 3]]
FANO = {"P": 1, "Q": 7, "H": 3, "gamma": 1, "elements": ELEMENTS}
MENON = np.array([[0, 1, 1, 1], [1, 0, 0, 0], [1, 0, 0, 0], [1, 0, 0, 0]])
FORMS = [
    ("set.json", json.dumps),
    ("set.json", lambda entry: json.dumps([entry], separators=(",", ":"))),
    ("set.yaml", lambda entry: yaml.safe_dump({k.upper(): v for k, v in entry.items()})),
    ("set.txt", yaml.safe_dump),
]


@given(st.integers(0, 3), st.integers(0, 3), st.sampled_from(FORMS), ENCODINGS)
def test_index_pairs_give_their_mask(tmp_path_factory, down, across, form, encoding):
    mask = np.roll(MENON, (down, across), (0, 1))
    text = form[1]({"P": 4, "Q": 4, "elements": np.argwhere(mask).tolist()})
    (found,) = read_sets(save(tmp_path_factory.getbasetemp() / form[0], text, encoding))
    assert (found.mask.tolist(), found.gamma) == (mask.tolist(), 2)


def test_a_table_is_proved_too(tmp_path):
    assert read_sets(save(tmp_path / "a.csv", "1;1;0;1;0;0;0"))[0].gamma == 1
    with pytest.raises(InputError, match=r"a\.csv: this is not a difference set"):
        read_sets(save(tmp_path / "a.csv", "1;1;1;0;0;0;0"))


def test_the_la_jolla_sets_have_their_stated_parameters():
    path = sample("la-jolla-sets.json")
    stated = [((s["P"], s["Q"]), s["H"], s["gamma"]) for s in json.loads(path.read_text())]
    assert [(found.shape, found.count, found.gamma) for found in read_sets(path)] == stated


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"H": 4}, "H is stated as 4, but the elements give 3"),
        ({"gamma": 2}, "gamma is stated as 2, but the elements give 1"),
        ({"elements": [[1, 1], [1, 2], [1, 4]]}, "off the lattice; count p from 0 to 0"),
        ({"elements": [[0, 0], [0, 1], [0, -4]]}, "off the lattice"),
        ({"elements": [*ELEMENTS, [0, 1]]}, "repeated"),
        ({"elements": [0, 1, 3]}, "not an index pair"),
        ({"elements": [[0, 0], [0, 1.5]]}, "whole number"),
        ({"elements": [[0, 0], [0, 1], [0, 2]]}, "not a difference set"),
        ({"elements": None}, "not a list"),
        ({"P": True}, "whole number"),
        ({"P": 10**9}, "limit of 262,144 sites"),
        ({"p": 1}, "repeats 'P'"),
        ({"gama": 1}, "'gama' is unknown"),
    ],
)
def test_a_faulty_set_is_refused_on_its_own_line(tmp_path, change, cause):
    text = f"[\n{json.dumps(FANO)},\n{json.dumps(FANO | change)}\n]"
    with pytest.raises(InputError, match=f"sets.json, line 3: .*{cause}"):
        read_sets(save(tmp_path / "sets.json", text))


@pytest.mark.parametrize(("text", "cause"), [("", "no set"), ("P: 4", "Q is missing")])
def test_a_file_without_a_whole_set_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read_sets(save(tmp_path / "set.yaml", text))
