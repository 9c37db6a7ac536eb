import subprocess
import sys
from dataclasses import replace

from isophoric.report.terminal import WIDTH, verdict_table


def line_of(quantity, table):
    return next(line for line in table.splitlines() if line.startswith(f"  {quantity} ")).split()


def test_a_row_gives_requirement_bound_models_paper_and_both_verdicts(result, with_sll):
    changed = with_sll(result, -18, -18.5, True, nec2=-18.25, analytic=-20, openems=-17.5)
    paper = {"bounds": {"sll_db": -18.5}, "fullwave": {"sll_db": -20.2}}
    table = verdict_table([replace(changed, paper=paper)], {})
    assert line_of("quantity", table)[3:6] == ["analytic", "openEMS", "NEC-2"]
    assert " ".join(line_of("sll_db", table)) == (
        "sll_db <= -18 -18.50 -20.00 -17.50! -18.25* -18.5/-/-20.2 NOT MET yes"
    )
    assert "had to derive" in table


def test_a_requirement_can_be_met_and_not_certified(analytic, with_sll):
    table = verdict_table([with_sll(analytic, -19, -18.5, False, analytic=-20)], {})
    assert line_of("sll_db", table)[-2:] == ["met", "no"]


def test_the_peak_sll_and_the_true_directivity_stand_beside_the_papers_figures(result):
    table, figures = verdict_table([result], {}), result.models["nec2"].figures
    assert line_of("peak_sll_db", table)[-1] == f"{figures.peak_sll_db:.2f}"
    assert line_of("true_directivity_dbi", table)[-1] == f"{figures.true_directivity_dbi:.2f}"
    assert "leaves out the near-in sidelobes" in table


def test_the_fullest_table_fits_the_width(result):
    models = result.models | {"openems": replace(result.models["nec2"], name="openems")}
    paper = {source: {"sll_db": -18.5} for source in ("bounds", "analytic", "fullwave")}
    full = replace(result, models=models, paper=paper, warnings=("word " * 60,))
    assert max(map(len, verdict_table([full], {}).splitlines())) <= WIDTH


def test_a_failure_keeps_its_log_path_whole_and_hides_an_old_result(result):
    log = "/" + "a-long-folder/" * 10 + "openems.log"
    table = verdict_table([result], {result.name: f"it diverged; see {log}"})
    assert "FAILED" in table and log in table
    assert "sll_db" not in table


def test_a_name_cannot_send_control_codes_to_the_terminal(analytic):
    assert verdict_table([replace(analytic, name="a\x1b[2J\nb")], {}).startswith(r"a\x1b[2J\nb: ")


def test_an_undefined_figure_is_called_so(lone_element):
    assert line_of("peak_sll_db", verdict_table([lone_element], {})) == ["peak_sll_db", "undefined"]


def test_a_large_sweep_is_brief_and_says_each_warning_once(sweep):
    table = verdict_table(sweep, {})
    assert len(table.splitlines()) < 2 * len(sweep) + 10
    assert table.count("NOT MET") == 20
    assert table.count("Mind the gap.") == 1


def test_the_tables_need_no_plotting_library():
    code = (
        "import sys, isophoric.report.terminal, isophoric.report.summary\n"
        "sys.exit('matplotlib' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_an_undefined_figure_breaks_no_bound(analytic, with_sll):
    table = verdict_table([with_sll(analytic, None, -18.5, False, analytic=float("nan"))], {})
    assert line_of("sll_db", table) == ["sll_db", "-18.50", "undefined"]
