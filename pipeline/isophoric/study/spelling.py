"""Hints for a word that is not known. A hint that changes the meaning is worse than none."""

import re
from difflib import SequenceMatcher

_UNIT = re.compile(
    r"_(db[icd]?|deg|degrees|rad|radians|[kmg]?hz|[cmu]?m|mil|in|ohms?|percent|pct|linear"
    r"|fraction|seconds|s|minutes|hours)$"
)
_SAME_UNIT = {"degrees": "deg", "ohms": "ohm"}
# A slip of the fingers leaves this much of a word; another word seldom does.
_LIKENESS = 0.75


def suggestion(word: str, known: list[str]) -> str:
    """The one known word that `word` may be a slip for, and then the list of them all."""
    stem, unit = _parts(word)
    likeness = {key: SequenceMatcher(None, stem, _parts(key)[0]).ratio() for key in known}
    best = max(likeness.values(), default=0)
    near = [key for key, value in likeness.items() if value == best >= _LIKENESS]
    hint = ""
    if len(near) == 1 and (best == 1 or len(stem) > 3):
        is_same_unit = unit in ("", _parts(near[0])[1])
        hint = f"did you mean {near[0]}? " if is_same_unit else ""
        hint = hint or f"there is {near[0]}, but it is not in {unit}: convert the value. "
    return f"{hint}Known: {', '.join(known)}"


def _parts(word: str) -> tuple[str, str]:
    folded = re.sub(r"[ -]", "_", word.strip().casefold())
    unit = _UNIT.search(folded)
    return (folded[: unit.start()], _SAME_UNIT.get(unit[1], unit[1])) if unit else (folded, "")
