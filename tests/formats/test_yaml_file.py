import json

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from isophoric.errors import InputError
from isophoric.formats import yaml_file
from isophoric.formats.yaml_file import read_yaml
from pattern_files import ENCODINGS, LINE_ENDS, save

NAMES = st.text("abcé -_:,#", min_size=1, max_size=6).map(lambda text: f"n{text}x")
DATA = st.recursive(
    st.none()
    | st.booleans()
    | st.integers(-(10**15), 10**15)
    | st.floats(allow_nan=False, allow_infinity=False)
    | NAMES,
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(NAMES, inner, max_size=4),
    max_leaves=12,
)


@pytest.fixture(params=["C parser", "Python parser"])
def read(request, tmp_path, monkeypatch):
    if request.param == "Python parser":
        monkeypatch.setattr(yaml_file, "_LOADER", yaml.SafeLoader)
    return lambda text: read_yaml(save(tmp_path / "study.yaml", text))


@given(DATA, st.sampled_from([True, False, None]), ENCODINGS, LINE_ENDS)
def test_dumped_data_reads_back_equal(tmp_path_factory, data, flow, encoding, line_end):
    path = tmp_path_factory.getbasetemp() / "dumped.yaml"
    text = yaml.safe_dump({"data": data}, default_flow_style=flow, allow_unicode=True)
    assert read_yaml(save(path, text, encoding, line_end)).data == {"data": data}
    assert read_yaml(save(path, json.dumps(data, indent="\t"), "utf-8", line_end)).data == data


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ("2.4e9", 2.4e9),
        ("1e9", 1e9),
        ("−18", -18),
        ("–0.5", -0.5),
        ("TRUE", True),
        ("~", None),
        ("'12'", "12"),
        ("!!str 12", "12"),
        ("“two words”", "two words"),
        ("\u00a05\u00a0# five", 5),
        ("\t5\t# five", 5),
        ("{db: -25,5, u: 0,375}", {"db": "-25,5", "u": "0,375"}),
        ("{P: 4,Q: 4}", {"P": 4, "Q": 4}),
        ("[0.5,0]", [0.5, 0]),
        ("[0,0.5]", [0, 0.5]),
        ("[[0,1],[2,3]]", [[0, 1], [2, 3]]),
        *[(text, text) for text in ("no", "y", "on", "010", "0101", "1:30", "2026-01-02", "-25,5")],
    ],
)
def test_a_value_means_what_it_looks_like(read, typed, value):
    found = read(f"é: 1\nkey: {typed}\n").data["key"]
    assert (found, type(found)) == (value, type(value))


def test_keys_stay_as_typed(read):
    assert list(read("no: 1\n010: 2\n1.50: 3\nnull: 4\nP: 5\np: 6").data) == [
        *("no", "010", "1.50", "null", "P", "p")
    ]


@pytest.mark.parametrize(
    "text",
    [
        "a:\n\tb:\n\t\t- 1\n\tc: 2",
        "a:\n\u00a0\u00a0b:\n\u00a0\u00a0–\u00a01\n\u00a0\u00a0c:\u00a02",
        "```yaml\na: {b: [1], c: 2}\n```\n",
        "---\na: {b: [1], c: 2}\n---\n",
    ],
)
def test_text_from_an_editor_or_a_web_page_is_read(read, text):
    assert read(text).data == {"a": {"b": [1], "c": 2}}


def test_merged_keys_yield_to_own_keys_and_share_nothing(read):
    data = read("a: &a {x: [1], y: 2}\nb: &b {y: 3, z: 4}\nc:\n  z: 5\n  <<: [*a, *b]").data
    assert data["c"] == {"x": [1], "y": 2, "z": 5}
    assert data["c"]["x"] is not data["a"]["x"]


def test_the_line_is_that_of_the_deepest_key_that_exists(read):
    file = read("# title\na:\n  b:\n    - 1\n    - c: 2\n      d: 3\n")
    keys = [["a"], ["a", "b", 1, "d"], ["a", "b", 0, "x"], ["a", "b", 7], ["x"], []]
    assert [file.line_of(path) for path in keys] == [2, 6, 4, 3, None, None]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a: 1\nb: 2\n'a': 3", "line 3: the key 'a' is repeated from line 1"),
        ("é: 1\nd1: [0,5, 0]", "line 2: in a list, '0,5' could be one number or two"),
        ("theta_deg: [22,5]", "one number or two"),
        ("theta_deg: [0,22,5]", "one number or two"),
        ("d1: [0,5; 0]", "one number or two"),
        ("frequency: [2,4 GHz]", "one number or two"),
        ("a: [\n 22,5,\n 45,5\n]", "line 2: .*one number or two"),
        ("a: .inf", "not a finite number"),
        ("a: [-.NaN]", "not a finite number"),
        ("a: 1e999", "not a finite number"),
        ("a:\n  b:\n\tc: 1", "line 3: tabs and spaces"),
        ("a: [“x, y”]", "typographic quote"),
        ("a: {P:16}", "space after its colon"),
        ('a: "C:\\Users\\me"', "single quotes"),
        ("a: 1\n b: 2", "line 2: not valid YAML"),
        ("a: 1\n---\nb: 2", "line 3: a second YAML document"),
        ("a: !!python/object:os.system x", "tag"),
        ("a: &a [*a]", "alias"),
        ("<<: 3", "merges mappings only"),
        ("[a]: 3", "where a key should"),
        ("a: 1\nb: \x7f", "line 2: YAML does not allow"),
        pytest.param("a: " + "[" * 1100 + "]" * 1100, "limit of 32 levels", id="nesting"),
        pytest.param(
            "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(40)),
            "limit of 32 levels",
            id="nesting by aliases",
        ),
        pytest.param(
            "a0: &a0 x\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(12)),
            "limit of 200,000 values",
            id="aliases",
        ),
        pytest.param("#" * 1_000_001, "limit of 1 MB", id="size"),
    ],
)
def test_a_doubtful_file_is_refused_with_its_cause(read, text, cause):
    with pytest.raises(InputError, match=f"study.yaml.*{cause}"):
        read(text)


def test_an_unknown_code_page_matters_in_a_name_but_not_in_a_comment(tmp_path):
    assert read_yaml(save(tmp_path / "a.yaml", "a: 1  # решётка", "cp1251")).data == {"a": 1}
    with pytest.raises(InputError, match="unknown code page; save the file as UTF-8"):
        read_yaml(save(tmp_path / "a.yaml", "a: решётка", "cp1251"))


def test_lists_without_spaces_are_read_where_no_decimal_comma_can_be_meant(tmp_path):
    (path := tmp_path / "study.yaml").write_text("d1: [1,0]\nd2: [0,0.5]\ntheta_deg: [0,15,30]")
    assert read_yaml(path).data == {"d1": [1, 0], "d2": [0, 0.5], "theta_deg": [0, 15, 30]}
