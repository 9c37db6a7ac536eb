"""`isophoric run`: become Snakemake, so that signals and the exit status are its own."""

import json
import os
import sys
from importlib.util import find_spec
from pathlib import Path

from isophoric.errors import InputError
from isophoric.study.shipped import PROFILES, SNAKEFILE

_SETS_CORES = ("--cores", "-c", "--jobs", "-j", "--profile", "--executor", "-e")


def run(study: Path, options: list[str]) -> None:
    words = [part for word in options for part in _split_profile(word)]
    for index, word in enumerate(words[1:], start=1):
        if words[index - 1] == "--profile" and word == "slurm" and not Path(word).is_dir():
            if not find_spec("snakemake_executor_plugin_slurm"):
                raise InputError(
                    "--profile slurm needs: pip install snakemake-executor-plugin-slurm"
                )
            words[index] = str(PROFILES / "slurm")
    if not any(word.startswith(_SETS_CORES) for word in words):
        words = [*words, "--cores", "all"]
    # Snakemake reads the value as YAML, and takes only one --config.
    entry = f"study={json.dumps(str(study.absolute()), ensure_ascii=False)}"
    given = next((i for i, word in enumerate(words) if word in ("--config", "-C")), None)
    if given is None:
        words = ["--config", entry, "--snakefile", str(SNAKEFILE), *words]
    else:
        words = ["--snakefile", str(SNAKEFILE), *words[: given + 1], entry, *words[given + 1 :]]
    os.execv(sys.executable, [sys.executable, "-P", "-m", "snakemake", *words])


def _split_profile(word: str) -> list[str]:
    return word.split("=", 1) if word.startswith("--profile=") else [word]
