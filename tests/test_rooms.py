import ast
from pathlib import Path

import pytest

import isophoric

PACKAGE = Path(isophoric.__file__).parent
MAY_IMPORT = {
    "mathematics": set(),
    "synthesis": {"mathematics"},
    "solvers": {"mathematics"},
    "files": {"mathematics"},
    "report": {"files", "mathematics"},
}


def imports_of(room):
    for path in (PACKAGE / room).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom):
                yield node.module
            elif isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)


@pytest.mark.parametrize("room", MAY_IMPORT)
def test_imports_flow_one_way(room):
    used = {name.split(".")[1] for name in imports_of(room) if name.startswith("isophoric.")}
    assert used <= MAY_IMPORT[room] | {room, "errors"}


@pytest.mark.parametrize("room", ["mathematics", "synthesis"])
def test_the_mathematics_does_no_input_or_output(room):
    assert not {"h5py", "pathlib", "os", "subprocess", "yaml"} & set(imports_of(room))


def test_every_public_name_imports():
    assert all(getattr(isophoric, name) for name in isophoric.__all__)
    assert callable(isophoric.plots.plot_layout)
