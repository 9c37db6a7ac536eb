import subprocess
import sys

from isophoric.study.shipped import ROOT
from machine import needs_openems
from running import run, summary


@needs_openems
def test_the_wheel_takes_a_new_study_through_openems_to_the_report(tmp_path):
    def uv(*words):
        subprocess.run([sys.executable, "-m", "uv", "--quiet", *words], cwd=tmp_path, check=True)

    uv("build", "--wheel", "--out-dir", "dist", ROOT)
    uv("venv", "--python", sys.executable, "env")
    (wheel,) = (tmp_path / "dist").glob("*.whl")
    uv("pip", "install", "--python", "env", "--constraint", ROOT / "requirements.lock", wheel)
    isophoric = tmp_path / "env" / "bin" / "isophoric"
    subprocess.run([isophoric, "init"], cwd=tmp_path, check=True)
    shown = run(tmp_path, command=[isophoric, "run", "study.yaml"])
    assert str(ROOT) not in shown
    assert [row["model"] for row in summary(tmp_path / "results")] == [
        "analytic",
        "openems",
        "nec2",
    ]
    assert "my-array" in (tmp_path / "results" / "report.html").read_text()
