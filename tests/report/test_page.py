import base64
import html
import json
import os
import re
import shutil
import subprocess
from dataclasses import replace

import pytest
from matplotlib.figure import Figure

from isophoric.report import page
from isophoric.report.page import write_report

# Runs in a copy of the page, and leaves what the browser made of it in the title.
PROBE = """<script>addEventListener("load", () => { document.title = JSON.stringify({
  images: [...document.images].map(image => image.naturalWidth),
  names: [...document.querySelectorAll("h2 .name")].map(name => name.innerText),
  markup: document.querySelectorAll("b, i").length,
  broken: [...document.links].filter(link => !document.querySelector(link.hash)).length,
  overflow: document.documentElement.scrollWidth - innerWidth,
  requests: performance.getEntriesByType("resource").map(entry => entry.name),
})})</script>"""


def words_of(path):
    body = path.read_text(encoding="utf-8").partition("<body>")[2]
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", body)).split())


@pytest.fixture(scope="module")
def report(tmp_path_factory, result, lone_element, awkward_name):
    folder = tmp_path_factory.mktemp("page")
    Figure((1, 1)).savefig(folder / "extra.png")
    solver = result.models["nec2"]
    checks = {"residual_db": -61.2, "novel_check": 0.125}
    other = replace(solver, name="openems", checks=checks, embedded={}, scan=None, tolerance=None)
    full = replace(
        result,
        name=awkward_name,
        models=result.models | {"openems": other},
        paper={"analytic": {"sll_db": -19.9}},
        notes=("A <i>note.",),
        warnings=("A <i>warning.",),
        rejected=("5x7: <i>too wide.",),
    )
    failures = {"<b>lost": "it diverged; see <i>/lost.log"}
    extra = [("Fig. <i>2", folder / "extra.png")]
    write_report(folder / "report.html", [full, lone_element], failures, extra)
    return folder / "report.html"


def in_chromium(path, profile):
    """The page's DOM once it has loaded, and its console's messages."""
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    if browser is None:
        (pytest.fail if "CI" in os.environ else pytest.skip)("chromium is not on PATH")
    command = [
        *(browser, "--headless", "--disable-gpu", "--disable-quic", "--no-first-run"),
        *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
        *(f"--user-data-dir={profile}", "--window-size=800,900", "--enable-logging=stderr"),
        *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
        *("--dump-dom", path.as_uri()),
    ]
    run = subprocess.run(command, capture_output=True, encoding="utf-8", check=True, timeout=300)
    return run.stdout, [line for line in run.stderr.splitlines() if ":CONSOLE" in line]


def test_chromium_shows_the_page_with_no_request_and_no_error(report, awkward_name, tmp_path):
    # The page's policy stays, so that any request would be logged; only the probe is let in.
    text = report.read_text(encoding="utf-8")
    text = text.replace("default-src 'none';", "default-src 'none'; script-src 'unsafe-inline';")
    logged = '<script>console.error("the log works")</script>'
    (tmp_path / "probed.html").write_text(text + PROBE + logged, encoding="utf-8")
    dom, console = in_chromium(tmp_path / "probed.html", tmp_path / "profile")
    seen = json.loads(html.unescape(re.search("<title>(.*)</title>", dom)[1]))
    assert len(console) == 1 and "the log works" in console[0]
    assert len(seen["images"]) == 13 + 3 + 1 and min(seen["images"]) > 0
    assert seen["names"] == [awkward_name, "lone"]
    assert (seen["markup"], seen["broken"], seen["requests"]) == (0, 0, [])
    assert seen["overflow"] <= 0


def test_the_page_refers_to_nothing_outside_itself(report):
    text = report.read_text(encoding="utf-8")
    assert all(to.startswith(("data:", "#")) for to in re.findall('(?:src|href)="([^"]*)"', text))
    assert not re.search(r"<script|url\(|@import", text)
    extra = base64.b64encode((report.parent / "extra.png").read_bytes()).decode()
    assert extra in text
    assert len(text) < 2e6


def test_the_page_leads_with_the_verdicts_and_the_failures(report):
    opening = words_of(report).partition("back to the verdicts")[0]
    assert opening.startswith("Thinned-array report Of 3 designs, ")
    assert "Failed <b>lost has no result. it diverged; see <i>/lost.log" in opening
    assert "leaves out the near-in sidelobes" in opening
    assert "Warning. A <i>warning." in opening


def test_the_page_shows_all_that_the_result_holds(report, result):
    words, solver = words_of(report), result.models["nec2"]
    expected = [
        *("A <i>note.", "5x7: <i>too wide.", "Fig. <i>2", "filled 36", "random 15"),
        *("novel_check 0.125", "≤ −50 −61.2", solver.solver_version, "openEMS − NEC-2"),
        *("region M that we had to derive", "Peak SLL (dB) undefined", "of 8 trials"),
        f"Realized gain (dBi) {solver.pattern.realized_gain_dbi:.2f}",
        f"Half-space directivity (dB) {result.predictions['directivity_db']:.2f}",
    ]
    assert [text for text in expected if text not in words] == []
    assert not re.search(r"\b(nan|inf|None)\b", words)


def test_a_large_sweep_compares_all_and_details_the_best(sweep, tmp_path, monkeypatch):
    monkeypatch.setattr(page, "DETAILED_DESIGNS", 2)
    write_report(tmp_path / "report.html", sweep, {})
    text, words = (tmp_path / "report.html").read_text("utf-8"), words_of(tmp_path / "report.html")
    assert re.findall('<h2><bdi class="name">([^<]*)', text) == ["swept-28", "swept-29"]
    assert "2 of the 30 designs have a section" in words
    assert "swept-29 has the lowest SLL outside M" in words
    assert "Mind the gap. (28)" in words
    assert all(f"analytic −{10 + index / 10:.2f}" in words for index in range(30))
    assert text.count('alt="base: sweep"') == 2


def test_a_study_whose_only_design_failed_still_gets_a_page(result, tmp_path):
    write_report(tmp_path / "report.html", [result], {result.name: "it diverged"})
    words = words_of(tmp_path / "report.html")
    assert "Of 1 design, 1 failed to run." in words
    assert "SLL" not in words
