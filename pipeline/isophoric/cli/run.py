"""`isophoric run`: Snakemake in this process, so that signals and the exit status are its own."""

import io
import re
import sys
from contextlib import redirect_stderr
from importlib.util import find_spec
from pathlib import Path

from snakemake.cli import args_to_api, parse_args
from snakemake.exceptions import print_exception
from snakemake_interface_logger_plugins.registry import LoggerPluginRegistry

from isophoric.cli import display
from isophoric.errors import InputError
from isophoric.study.shipped import PROFILES, SNAKEFILE
from isophoric.workflow import hooks

_SETS_CORES = ("--cores", "-c", "--jobs", "-j", "--profile", "--executor", "-e")


def run(study: Path, options: list[str], verbose: bool = False) -> int:
    words = [part for word in options for part in _split(word)]
    if "--verbose" in words and not verbose:  # a second one is Snakemake's
        words.remove("--verbose")
        verbose = True
    for index, word in enumerate(words[1:], start=1):
        if words[index - 1] == "--profile" and word == "slurm" and not Path(word).is_dir():
            if not find_spec("snakemake_executor_plugin_slurm"):
                raise InputError(
                    "--profile slurm needs: pip install snakemake-executor-plugin-slurm"
                )
            words[index] = str(PROFILES / "slurm")
    if not any(word.startswith(_SETS_CORES) for word in words):
        words = [*words, "--cores", "all"]
    # Snakemake takes only one --config, and would read a plain path's quotes as YAML.
    entry = f"study={study.absolute().as_uri()}"
    given = next((i for i, word in enumerate(words) if word in ("--config", "-C")), None)
    if given is None:
        words = ["--config", entry, "--snakefile", str(SNAKEFILE), *words]
    else:
        words = ["--snakefile", str(SNAKEFILE), *words[: given + 1], entry, *words[given + 1 :]]
    if verbose or "--logger" in words:
        return _status_of(words)
    hooks.CURRENT[0] = shown = display.Display()
    LoggerPluginRegistry().register_plugin("snakemake_logger_plugin_isophoric", display)
    try:
        status = _status_of(["--logger", "isophoric", *words])
        shown.close(status)
    finally:
        shown.stopped()
        hooks.CURRENT[0] = hooks.Watcher()
    return status


def _status_of(words: list[str]) -> int:
    said = io.StringIO()  # which profiles it uses, or else what is wrong with the options
    try:
        with redirect_stderr(said):
            parser, arguments = parse_args(words)
        return 0 if args_to_api(arguments, parser) else 1
    except SystemExit as ending:
        if ending.code and (refusal := re.split("[Ee]rror: ", said.getvalue())[-1].strip()):
            print(f"Error: {refusal.rstrip('.')}; see `snakemake --help`", file=sys.stderr)
        return int(ending.code or 0)
    except Exception as error:
        print_exception(error)
        return 1


def _split(word: str) -> list[str]:
    return (
        word.split("=", 1) if word.startswith(("--profile=", "--config=", "--logger=")) else [word]
    )
