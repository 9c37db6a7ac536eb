"""The table that says how far a design's full-wave results can be trusted."""

from isophoric.report import facts
from isophoric.report.table import Row, Table
from isophoric.report.wording import model_label, number
from isophoric.results.result import Result

# By key: what it is, what it should be, and the format of its value.
_CHECKS = {
    "power_balance": ("Power balance, radiated against accepted", "within ±3%", "+z.2%"),
    "residual_db": ("Signal left when the run ended (dB)", "≤ −50", ".1f"),
    "reciprocity_error": ("Reciprocity, largest |Smn − Snm|", "near 0", ".2g"),
    "largest_singular_value": ("Passivity, largest singular value of S", "about 1 or less", ".4f"),
    "mesh_offset_wavelengths": ("Largest move of a dipole onto the mesh (λ)", "near 0", ".4f"),
    "cells": ("Mesh cells", "", ",.0f"),
    "steps": ("Time steps", "", ",.0f"),
    "segments_per_dipole": ("Segments a dipole", "", ".0f"),
}


def checks_table(result: Result) -> Table:
    solvers = facts.solvers_of(result)
    if not solvers:
        return Table("", [], [])
    rows: list[Row] = [["Version", "", *(model.solver_version or "" for model in solvers)]]
    for key in dict.fromkeys([*_CHECKS, *(key for model in solvers for key in model.checks)]):
        label, expected, style = _CHECKS.get(key, (key, "", ".4g"))
        if any(key in model.checks for model in solvers):
            rows.append([label, expected, *(number(m.checks.get(key), style) for m in solvers)])
    differences, note = result.solver_differences, "Each is the worst over the solver's runs."
    if "s_diagonal" in differences:
        note += (
            f" The two S-matrices differ by at most {differences['s_diagonal']:.3f} on the "
            f"diagonal and {differences['s_off_diagonal']:.3f} off it."
        )
    if len(solvers) == 1:
        note += " One solver ran, so there is no second result to give an error bar."
    headings = ["Check", "Expected", *(model_label(model.name) for model in solvers)]
    return Table("", headings, rows, note, labels=2)
