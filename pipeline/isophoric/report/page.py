"""Write `report.html`: one page that needs no script, no other file and no network."""

import base64
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from isophoric.formats.atomic import write_text
from isophoric.report import design_tables, facts, findings
from isophoric.report.checks import checks_table
from isophoric.report.comparison import comparison_table, swept_keys
from isophoric.report.plots.saving import SCREEN_DPI, screen_image
from isophoric.report.plots.sheets import Sheet, sheets_of, sweep_sheet
from isophoric.report.wording import model_label, printable
from isophoric.results.result import Result

# Plots cost time and bytes, so only so many designs get them. All are in the comparisons.
DETAILED_DESIGNS = 12
_CSS_PIXELS_PER_INCH = 96


@dataclass(frozen=True)
class Picture:
    source: str
    description: str
    width: int
    height: int


def write_report(
    path: Path,
    results: Sequence[Result],
    failures: Mapping[str, str],
    extra_figures: Sequence[tuple[str, Path]] = (),
) -> None:
    """`failures` gives the cause by design. `extra_figures` are (caption, PNG file) pairs."""
    results = facts.finished(results, failures)
    detailed = _detailed(results)
    anchors = {result.name: f"design-{count}" for count, result in enumerate(detailed, 1)}
    single = [result for result in results if facts.sweep_of(result) is None]
    environment = Environment(
        loader=PackageLoader("isophoric.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["printable"] = printable
    page = environment.get_template("report.html").render(
        headline=findings.study_headline(results, len(failures)),
        failures=failures,
        count=len(results),
        comparison=comparison_table(single, anchors),
        sweeps=[_sweep(base, group, anchors) for base, group in facts.sweeps_in(results).items()],
        designs=[_design(result, anchors[result.name]) for result in detailed],
        other_warnings=facts.names_by_warning([r for r in results if r.name not in anchors]),
        extra_figures=[(text, _data_url(file.read_bytes(), "png")) for text, file in extra_figures],
        versions=sorted({result.package_version for result in results}),
    )
    write_text(path, page)


def _detailed(results: list[Result]) -> list[Result]:
    """Unswept designs first, and then the best of each sweep in turn; in the study's order."""
    turns = {
        result.name: turn
        for members in facts.sweeps_in(results).values()
        for turn, result in enumerate(sorted(members, key=_merit), 1)
    }
    chosen = sorted(results, key=lambda result: turns.get(result.name, 0))[:DETAILED_DESIGNS]
    return [result for result in results if result in chosen]


def _merit(result: Result) -> tuple[bool, float]:
    levels = [model.figures.sll_db for model in result.models.values()]
    return facts.all_met(result) is False, max(math.inf if math.isnan(x) else x for x in levels)


def _sweep(base: str, members: list[Result], anchors: Mapping[str, str]) -> dict[str, object]:
    best = min(members, key=_merit)
    varied = [
        key
        for key in swept_keys(members)
        if len({facts.swept_values(result).get(key) for result in members}) > 1
    ]
    return {
        "name": base,
        "headline": findings.study_headline(members, 0),
        "table": comparison_table(members, anchors),
        "pictures": [_picture(sweep_sheet(base, members, key)) for key in varied],
        "best": best.name if facts.all_met(best) and best.name in anchors else None,
        "best_anchor": anchors.get(best.name),
    }


def _design(result: Result, anchor: str) -> dict[str, object]:
    pictures: dict[str, list[Picture]] = {}
    for sheet in sheets_of(result):
        pictures.setdefault(sheet.plot, []).append(_picture(sheet))
    return {
        "result": result,
        "anchor": anchor,
        "is_swept": facts.sweep_of(result) is not None,
        "headline": findings.design_headline(result),
        "findings": findings.design_findings(result),
        "description": design_tables.description(result),
        "verdicts": design_tables.verdicts(result),
        "paper": design_tables.paper(result),
        "baselines": design_tables.baselines(result),
        "predictions": design_tables.predictions(result),
        "ports": design_tables.ports(result),
        "scan": design_tables.scan(result),
        "tolerance": design_tables.tolerance(result),
        "checks": checks_table(result),
        "pictures": pictures,
        "resolved": json.dumps(result.design, indent=2, ensure_ascii=False),
    }


def _picture(sheet: Sheet) -> Picture:
    content, *pixels = screen_image(sheet)
    width, height = (round(count * _CSS_PIXELS_PER_INCH / SCREEN_DPI) for count in pixels)
    subject = ", ".join(filter(None, [sheet.plot, model_label(sheet.model or "")]))
    return Picture(_data_url(content, "webp"), f"{sheet.title}: {subject}", width, height)


def _data_url(content: bytes, kind: str) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(content).decode('ascii')}"
