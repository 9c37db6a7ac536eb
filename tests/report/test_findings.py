import math

from isophoric.report.findings import design_findings, design_headline, study_headline


def said(result):
    sentences = [f"{finding.lead} {finding.text}" for finding in design_findings(result)]
    return " ".join(sentences).replace("\N{NO-BREAK SPACE}", " ")


def test_a_miss_in_one_solver_fails_a_certified_design(result, with_sll):
    changed = with_sll(result, -18, -18.5, True, analytic=-20, nec2=-17.5)
    headline = design_headline(changed)
    assert (headline.lead, headline.tone) == ("Not met", "bad")
    assert "the full-wave one does not" in headline.text
    assert "Missed by 0.50 dB (NEC-2). Met by 2.00 dB (analytic)." in said(changed)
    assert "Certified without coupling: the bound is −18.50 dB." in said(changed)
    assert "SLL_SUP does not hold. It is −18.50 dB, and is broken by 1.00 dB" in said(changed)


def test_the_sll_is_never_given_without_the_peak_sll(analytic):
    peak = analytic.models["analytic"].figures.peak_sll_db
    assert f"The peak SLL is −{-peak:.2f} dB" in said(analytic)


def test_a_margin_inside_the_solvers_difference_is_called_narrow(result, with_sll):
    narrow = with_sll(result, -18, -17, False, analytic=-20, openems=-18.1, nec2=-18.5)
    clear = with_sll(result, -18, -17, False, analytic=-20, openems=-19.1, nec2=-19.5)
    assert [design_headline(one).lead for one in (narrow, clear)] == ["Met narrowly", "Met"]
    assert "0.40 dB" in said(narrow)


def test_each_reason_for_no_certificate_is_told_apart(analytic, with_sll):
    reasons = {None: "no bound applies", -17: "the bound is only", -21: "pattern breaks the bound"}
    for bound, reason in reasons.items():
        assert reason in said(with_sll(analytic, -18, bound, False, analytic=-20))


def test_a_level_between_the_samples_is_not_certified(analytic):
    assert "Not certified: no pattern sample lies in that direction." in said(analytic)


def test_a_narrow_miss_does_not_read_as_none(analytic, with_sll):
    assert "Missed by 0.002 dB" in said(with_sll(analytic, -18, None, False, analytic=-17.998))
    assert "Missed by 2e−05 dB" in said(with_sll(analytic, -18, None, False, analytic=-17.99998))


def test_an_undefined_figure_meets_nothing(analytic, with_sll):
    changed = with_sll(analytic, -18, -19, False, analytic=math.nan)
    assert design_headline(changed).lead == "Not met"
    assert "Undefined, so not met" in said(changed)
    assert "nan" not in said(changed)


def test_the_headline_counts_every_kind_of_outcome(sweep, lone_element):
    assert study_headline([*sweep, lone_element], 2) == (
        "Of 33 designs, 10 meet every requirement (10 with no full-wave check), "
        "20 miss a requirement, 1 has no requirement and 2 failed to run."
    )
