"""The short table that ends a run. It imports no plotting library, so that it prints at once."""

import math
import textwrap
from collections.abc import Mapping, Sequence

from isophoric.report import facts
from isophoric.report.wording import UNDEFINED, counted, model_label, printable
from isophoric.results.result import Result
from isophoric.verdicts.requirements import is_floor
from isophoric.verdicts.verdict import Verdict

WIDTH = 110
# In a study of more designs than this, a swept design takes one line a model.
FULL_TABLES = 12

_VERDICTS = {True: "met", False: "NOT MET", None: ""}
_ANSWERS = {True: "yes", False: "no", None: ""}
_KEY = (
    "sll_db is the paper's SLL: it leaves out the near-in sidelobes, in a region M. "
    "peak_sll_db counts them all.",
    "directivity_db counts the upper half-space, as in the paper; true_directivity_dbi the "
    "whole sphere.",
    "met: by the computed pattern of every model. certified: by the bound alone, which knows "
    "no coupling.",
    "! misses the requirement. * breaks the bound.",
)
_PAPER_KEY = (
    "paper: its printed bound/analytic/full-wave figures. Comparing sll_db rests on an M that we "
    "had to derive."
)


def verdict_table(results: Sequence[Result], failures: Mapping[str, str]) -> str:
    """Each design's requirements, bounds, figures and verdicts, with its warnings below."""
    results = facts.finished(results, failures)
    sweeps = facts.sweeps_in(results) if len(results) > FULL_TABLES else {}
    blocks = [_design_block(r) for r in results if facts.sweep_of(r) not in sweeps]
    blocks += [_sweep_block(base, members) for base, members in sweeps.items()]
    if results:
        key = [*_KEY, _PAPER_KEY] if any(result.paper for result in results) else _KEY
        blocks.append([line for sentence in key for line in textwrap.wrap(sentence, WIDTH)])
    for name, cause in failures.items():
        lines = [line for part in cause.splitlines() for line in _wrapped(part)]
        blocks.append([f"{printable(name)}: FAILED, no result", *lines])
    return "\n\n".join("\n".join(block) for block in blocks)


def _design_block(result: Result) -> list[str]:
    models, (rows, columns) = facts.models_of(result), result.layout.shape
    table = [
        [
            *("quantity", "required", "bound"),
            *(f"{model_label(model.name)} " for model in models),
            *("paper", "verdict", "certified"),
        ]
    ]
    for quantity in facts.quantities_of(result):
        promise = facts.promise_on(result, quantity)
        verdicts = [facts.verdict_on(model, quantity) for model in models]
        sign = ">=" if is_floor(quantity) else "<="
        table.append(
            [
                quantity.replace("level_db", "level").replace(" ", ""),
                "" if promise.required is None else f"{sign} {promise.required:g}",
                "" if promise.bound is None else f"{promise.bound:.2f}",
                *map(_marked, verdicts),
                _paper(result, quantity),
                _VERDICTS[facts.unanimous(verdict.met for verdict in verdicts)],
                _ANSWERS[facts.certified(promise)],
            ]
        )
    title = (
        f"{printable(result.name)}: {counted(result.layout.count, 'element')} on "
        f"{rows}x{columns} sites, element {printable(result.element_name)}"
    )
    warnings = [line for warning in result.warnings for line in _wrapped(f"warning: {warning}")]
    return [title, *_aligned(table), *warnings]


def _sweep_block(base: str, members: list[Result]) -> list[str]:
    table = [["model", *(f"{name} " for name in facts.SHOWN_FIGURES), "verdict"]]
    for result in members:
        for model in facts.models_of(result):
            figures = [_marked(facts.verdict_on(model, name)) for name in facts.SHOWN_FIGURES]
            met = facts.unanimous(verdict.met for verdict in model.verdicts)
            table.append([f"  {model_label(model.name)}", *figures, _VERDICTS[met]])
    rows = iter(_aligned(table))
    lines = [f"sweep of {printable(base)}: {counted(len(members), 'design')}", next(rows)]
    for result in members:
        lines += [f"  {printable(result.name)}", *(next(rows) for _ in result.models)]
    for warning, names in facts.names_by_warning(members).items():
        whose = names[0] if len(names) == 1 else counted(len(names), "design")
        lines += _wrapped(f"warning ({whose}): {warning}")
    return lines


def _marked(verdict: Verdict) -> str:
    value = UNDEFINED if math.isnan(verdict.value) else f"{verdict.value:z.2f}"
    return value + ("!" if verdict.met is False else "*" if verdict.bound_holds is False else " ")


def _paper(result: Result, quantity: str) -> str:
    figures = [facts.paper_figure(result, source, quantity) for source in facts.PAPER_SOURCES]
    if all(figure is None for figure in figures):
        return ""
    return "/".join("-" if figure is None else f"{figure:g}" for figure in figures)


def _aligned(table: list[list[str]]) -> list[str]:
    """The first column to the left, the rest to the right; empty columns are left out."""
    first, *others = (column for column in zip(*table, strict=True) if any(column[1:]))
    padded = [[cell.ljust(max(map(len, first))) for cell in first]]
    padded += [[cell.rjust(max(map(len, column))) for cell in column] for column in others]
    return [f"  {'  '.join(row)}".rstrip() for row in zip(*padded, strict=True)]


def _wrapped(text: str) -> list[str]:
    """A log's path stays in one piece, so that it can be copied."""
    return textwrap.wrap(
        printable(text),
        WIDTH,
        initial_indent="  ",
        subsequent_indent="    ",
        break_long_words=False,
        break_on_hyphens=False,
    )
