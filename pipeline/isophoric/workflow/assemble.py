"""Turn a design, its layout and its solver runs into a `Result`."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from isophoric.errors import SolverError
from isophoric.formats.yaml_file import read_yaml
from isophoric.geometry.arrays import ComplexArray
from isophoric.geometry.layout import Layout
from isophoric.geometry.placement import Placement
from isophoric.radiation.beam import Beam
from isophoric.radiation.element import ClosedFormElement, TabulatedElement
from isophoric.radiation.embedded import EmbeddedArray
from isophoric.radiation.far_field import Grid
from isophoric.radiation.main_region import MainRegion
from isophoric.radiation.metrics import figures_of_merit
from isophoric.radiation.pattern import AnalyticPattern
from isophoric.radiation.radiator import Radiator
from isophoric.results.result import Model, Result
from isophoric.sets.difference_set import is_difference_set
from isophoric.study.design import PACKAGE_VERSION, Design, Simulated
from isophoric.study.elements import PatternFile
from isophoric.study.record import record_of
from isophoric.study.shipped import DATA
from isophoric.theory.bounds import closed_form_bounds
from isophoric.theory.caveats import bound_caveats, region_caveats
from isophoric.theory.predictions import predict
from isophoric.verdicts.requirements import Level
from isophoric.verdicts.verdict import bounds_by_quantity, judge, measure
from isophoric.workflow.work_files import Synthesized, load_field, load_response

RECIPROCITY_LIMIT = 0.02
PASSIVITY_LIMIT = 1.02


@dataclass(frozen=True, eq=False)
class Runs:
    """One solver's response files: one for each port of `built`, or the one of all together."""

    simulated: Simulated
    built: Placement
    files: Sequence[Path]


def assemble(design: Design, made: Synthesized, runs: Sequence[Runs]) -> Result:
    layout, steer, require = made.outcome.layout, design.steer, design.require
    assert isinstance(layout, Layout)
    case = (layout.shape, layout.count, layout.lattice, made.element, steer)
    has_bounds = is_difference_set(layout.mask)
    promised = bounds_by_quantity(*case, require) if has_bounds else {}
    region = MainRegion(layout.shape, layout.count)
    ideal = AnalyticPattern(layout, made.element, steer)
    analytic = measure(ideal, ideal.figures, steer, require)

    def judged(name: str, pattern: AnalyticPattern | Beam, bounds: dict[str, float]) -> Model:
        figures = figures_of_merit(pattern, pattern.layout, steer, region)
        verdicts = judge(measure(pattern, figures, steer, require), analytic, bounds, require)
        return Model(name, pattern, figures, verdicts)

    models = {"analytic": judged("analytic", ideal, promised)}
    for one in runs:
        solver = one.simulated.solver
        beam, embedded, checks, version = _simulated(design, one, layout)
        model = judged(solver, beam, promised)
        models[solver] = replace(model, embedded=embedded, checks=checks, solver_version=version)
    result = Result(
        name=design.name,
        design=record_of(design),
        fingerprint=design.fingerprint,
        package_version=PACKAGE_VERSION,
        frequency_hz=design.frequency_hz,
        layout=layout,
        steer=steer,
        require=require,
        element_name=design.element.name,
        element=made.element,
        models=models,
        bounds=closed_form_bounds(*case) if has_bounds else None,
        predictions=asdict(predict(*case)) if has_bounds else {},
        by_shift=made.by_shift,
        baselines={
            name: judged(name, AnalyticPattern(other, made.element, steer), {})
            for name, other in _baselines(design, layout)
        },
        paper=_printed(design.paper) if design.paper else {},
        notes=made.outcome.notes,
        warnings=(
            *region_caveats(region, layout.lattice, steer),
            *(bound_caveats(*case) if has_bounds else ()),
            *_warnings(design, made, models),
        ),
        rejected=made.outcome.rejected,
    )
    return replace(result, models={name: _explored(design, result, name) for name in models})


def _simulated(
    design: Design, runs: Runs, layout: Layout
) -> tuple[Beam, dict[float, EmbeddedArray], dict[str, float], str]:
    simulated, files, design_hz = runs.simulated, runs.files, design.frequency_hz
    radiator, ohm = simulated.radiator, simulated.source_ohm
    assert design_hz
    columns, versions = [], set()
    checks: dict[str, float] = {}
    for path in files:  # one port's fields in memory at a time
        response = load_response(path)
        columns.append(response.outgoing_waves(radiator.port_ohm))
        versions.add(response.solver_version)
        for name, value in response.checks.items():
            worse = abs if name == "power_balance" else float
            checks[name] = max(checks.get(name, value), value, key=worse)
    version = ", ".join(sorted(versions))
    if not simulated.each:
        ports = response.voltage[0], response.current[0]
        return (
            Beam(layout, radiator, design.steer, ohm, *ports, response.far_field),
            {},
            checks,
            version,
        )
    embedded = {}
    for index, hertz in enumerate(simulated.band_hz):
        scaled = layout.scaled(hertz / design_hz)
        s = np.column_stack([column[index] for column in columns])
        patterns = partial(_own_patterns, files, index, scaled, response.grid)
        embedded[hertz] = EmbeddedArray(
            scaled, radiator, s, response.grid, patterns, design.steer, ohm
        )
    beam = embedded[design_hz].drive()
    return beam, embedded, checks | _network_checks(list(embedded.values()), version), version


def _own_patterns(
    files: Sequence[Path], frequency: int, layout: Layout, grid: Grid
) -> Iterator[ComplexArray]:
    for path, position in zip(files, layout.positions, strict=True):
        yield load_field(path, frequency) * grid.phase(-position)


def _network_checks(arrays: list[EmbeddedArray], solver: str) -> dict[str, float]:
    asymmetry = max(array.reciprocity_error for array in arrays)
    gain = max(array.largest_singular_value for array in arrays)
    if not (asymmetry <= RECIPROCITY_LIMIT and gain <= PASSIVITY_LIMIT):
        raise SolverError(
            f"the S-matrix from {solver} is not that of passive wires: max |S − Sᵀ| is "
            f"{asymmetry:.3f} (limit {RECIPROCITY_LIMIT}), and its largest singular value "
            f"{gain:.3f} (limit {PASSIVITY_LIMIT}). Refine the mesh, or widen the lattice"
        )
    return {"reciprocity_error": asymmetry, "largest_singular_value": gain}


def _baselines(design: Design, layout: Layout) -> Iterator[tuple[str, Layout]]:
    for name in design.baselines:
        random = np.random.default_rng(design.search.seed)
        shuffled = random.permutation(layout.mask.ravel()).reshape(layout.shape)
        yield name, Layout(shuffled | (name == "filled"), layout.lattice)


def _explored(design: Design, result: Result, name: str) -> Model:
    """The model with the scan and the Monte Carlo that the design asks for."""
    model = result.models[name]
    if model.solver_version and not model.embedded:
        return model
    if design.scan:
        model = replace(model, scan=result.scan(name, **asdict(design.scan)))
    if design.tolerance:
        model = replace(model, tolerance=result.tolerance(name, errors=design.tolerance))
    return model


def _printed(column: str) -> dict[str, dict[str, float]]:
    table = read_yaml(DATA / "table-ii.yaml").data[column]
    level = Level(table.pop("u"), table.pop("v"), 0).quantity
    return {
        part: {level if name == "level_db" else name: value for name, value in figures.items()}
        for part, figures in table.items()
    }


def _warnings(design: Design, made: Synthesized, models: dict[str, Model]) -> Iterator[str]:
    yield from design.warnings
    name, source, radiator = design.element.name, design.element.source, design.radiator
    modelled = source.polarisation if isinstance(source, Radiator) else None
    if isinstance(source, ClosedFormElement):
        modelled = {"cosine-x": "x", "cosine-y": "y"}.get(source.model)
    if radiator and modelled not in (None, radiator.polarisation):
        yield (
            f"The layout was synthesized with {name}, a source along {modelled}, but the simulated "
            f"elements are polarised along {radiator.polarisation}: part of the difference between "
            "the analytic and the full-wave figures is the element's, and not the coupling's."
        )
    is_partial = isinstance(made.element, TabulatedElement) and made.element.theta_deg[-1] < 180
    if isinstance(source, PatternFile) and is_partial:
        yield (
            f"{name} does not cover the back of the array, so true_directivity_dbi "
            "takes it to radiate nothing there. If it does, that figure is up to 3 dB too high."
        )
    for model in models.values():
        if (offset := model.checks.get("mesh_offset_wavelengths", 0)) > 0.003:
            yield (
                f"This lattice does not fit the solver's mesh, which moves elements by up to "
                f"{offset:.3f} wavelengths. The far field is corrected; the coupling is not."
            )
    explores = design.scan or design.tolerance
    if explores and design.simulated and not any(model.embedded for model in models.values()):
        yield "`scan` and `tolerance` ignore coupling here; `ports: each` would include it."
