"""The solvers' versions, which are part of their work's name."""

import os
from contextlib import suppress

from isophoric.errors import SolverError
from isophoric.solvers.registry import solver_type
from isophoric.study.load import Study
from isophoric.study.requests import solvers_of
from isophoric.workflow.flow import Flow
from isophoric.workflow.folders import Folders


def flow_of(study: Study, may_ask: bool = True) -> Flow:
    """A solver that is missing, or may not be started here, keeps the version that last ran."""
    versions = Folders(study.output).noted_versions()
    os.environ.update(study.execution.environment)
    if may_ask and study.execution.login_node:
        used = {name: of for design in study.designs for name, of in solvers_of(design).items()}
        for name, radiator in used.items():
            with suppress(SolverError):
                versions[name] = solver_type(name, radiator).version()
    return Flow(study, versions)


def refuse_missing_solvers(flow: Flow) -> None:
    """Stop before any job, unless this machine may not even look."""
    for design in flow.designs.values() if flow.study.execution.login_node else ():
        if (used := solvers_of(design)) and not flow.folders.is_current(design):
            for name, radiator in used.items():
                solver_type(name, radiator).version()
