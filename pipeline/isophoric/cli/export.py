"""`isophoric export`."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from isophoric.cli.main import EXPORTS
from isophoric.errors import InputError
from isophoric.formats.atomic import written
from isophoric.formats.patterns import write_ffd
from isophoric.formats.positions_csv import write_positions
from isophoric.formats.quantities import parse_frequency_hz
from isophoric.formats.touchstone import write_touchstone
from isophoric.geometry.arrays import ComplexArray
from isophoric.radiation.beam import Beam
from isophoric.results.reader import open_result
from isophoric.results.result import Model, Result
from isophoric.solvers.nec2.deck import write_nec_deck

_Writers = dict[str, Callable[[Path], None]]
_OURS = re.compile(r"positions\.csv|array\.nec|(openems|nec2)(\.s\d+p|-port-\d+\.ffd)")
_NEEDS = {
    "positions": "a frequency: give --frequency, or state one in the design",
    "touchstone": "the S-matrix: run the design with `fullwave: {ports: each}`",
    "ffd": "the embedded patterns: run the design with `fullwave: {ports: each}`",
    "nec": "a design with `fullwave`, and a frequency: its own, or --frequency",
}


def export(
    result: Path,
    out: Path,
    only: list[str] | None,
    model: str | None,
    frequency: str | None,
    force: bool,
) -> None:
    stored = open_result(result)
    if frequency and stored.design["frequency_stated"]:
        raise InputError(f"{result} states its own frequency; leave out --frequency")
    # Metres at a frequency that nobody chose must not reach a workshop.
    stated = stored.frequency_hz if stored.design["frequency_stated"] else None
    hertz = parse_frequency_hz(frequency) if frequency else stated
    possible = _writers(stored, stored.model(model), hertz)
    for kind in only or ([] if possible else EXPORTS):
        if kind not in possible:
            raise InputError(f"{result}: exporting {kind} needs {_NEEDS[kind]}")
    files = {
        out / name: write for kind in only or possible for name, write in possible[kind].items()
    }
    if not force and (taken := next(filter(Path.exists, files), None)):
        raise InputError(f"{taken} exists already; give another --out, or --force to replace it")
    for path, write in files.items():
        write(path)
        print(path)
    for kind in () if only else EXPORTS:
        if kind not in possible:
            print(f"Left out {kind}, which needs {_NEEDS[kind]}")
    if older := sorted(p.name for p in out.iterdir() if _OURS.fullmatch(p.name) and p not in files):
        more = f" and {len(older) - 3} more" if len(older) > 3 else ""
        print(f"{out} also holds {', '.join(older[:3])}{more}, which this export did not write.")


def _writers(result: Result, model: Model, hertz: float | None) -> dict[str, _Writers]:
    layout, steer = result.layout, result.steer
    beam = model.pattern if isinstance(model.pattern, Beam) else None
    height = (beam.radiator.height if beam else None) or 0.0
    writers: dict[str, _Writers] = {}
    if hertz:
        writers["positions"] = {
            "positions.csv": lambda to: write_positions(to, layout, steer, hertz, height)
        }
    if hertz and beam:
        writers["nec"] = {"array.nec": lambda to: write_nec_deck(to, beam, hertz)}
    if model.embedded:
        count = result.layout.count
        touchstone = partial(write_touchstone, network=result.network(model.name), names=[])
        writers["touchstone"] = {f"{model.name}.s{count}p": touchstone}
        # One stream of ports, read in the order in which the files are written.
        ports = zip(*(array.patterns() for array in model.embedded.values()), strict=True)
        write = partial(_write_next_port, model=model, ports=ports)
        writers["ffd"] = {f"{model.name}-port-{n + 1:04}.ffd": write for n in range(count)}
    return writers


def _write_next_port(path: Path, model: Model, ports: Iterator[tuple[ComplexArray, ...]]) -> None:
    fields, grid = np.array(next(ports)), next(iter(model.embedded.values())).grid
    hertz = np.array(list(model.embedded))
    with written(path) as partial_file:
        write_ffd(partial_file, grid.theta_deg, grid.phi_deg, hertz, fields[:, 0], fields[:, 1])
