"""Errors whose message is written for the user, and is shown without a traceback."""


class IsophoricError(Exception):
    """Base of every error that isophoric raises on purpose."""


class InputError(IsophoricError, ValueError):
    """A study, file or argument cannot be used. The message names the cause and the cure."""


class SolverError(IsophoricError):
    """A solver is missing, or its run failed a check."""
