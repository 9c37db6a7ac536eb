"""Where the Snakefile, the element library and the data are, in a checkout or in a wheel."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
ROOT = _PACKAGE / "shipped" if (_PACKAGE / "shipped").is_dir() else _PACKAGE.parents[1]
SNAKEFILE = ROOT / "Snakefile"
ELEMENTS = ROOT / "elements"
DATA = ROOT / "data"
STUDIES = ROOT / "workflows" / "studies"
STARTERS = ROOT / "workflows" / "starters"
PROFILES = ROOT / "workflows" / "profiles"
