"""Users' text on a plot: never read as mathematics, and never drawn as empty boxes."""

from functools import lru_cache
from typing import Any

from matplotlib import font_manager

from isophoric.report.wording import escaped, printable

_SHIPPED_FONT = "DejaVu Sans"


def verbatim(text: str, longest: int = 60) -> tuple[str, dict[str, Any]]:
    """The text to draw and its `Text` properties. What no installed font has is spelled out."""
    families = {character: _family_with(character) for character in printable(text)}
    drawn = "".join(c if families[c] else escaped(c) for c in printable(text))
    if len(drawn) > longest:
        # Swept designs differ at the end of their names.
        drawn = f"{drawn[: longest // 2]}…{drawn[1 - longest // 2 :]}"
    needed = dict.fromkeys([_SHIPPED_FONT, *filter(None, families.values())])
    return drawn, {"parse_math": False, "usetex": False, "fontfamily": list(needed)}


@lru_cache(maxsize=4096)
def _family_with(character: str) -> str | None:
    for family in (_SHIPPED_FONT, *_regular_families()):
        path = font_manager.findfont(font_manager.FontProperties(family=[family]))
        if font_manager.get_font(path).get_char_index(ord(character)):
            return family
    return None


@lru_cache(maxsize=1)
def _regular_families() -> list[str]:
    fonts = font_manager.fontManager.ttflist
    names = {font.name for font in fonts if font.weight == 400 and font.style == "normal"}
    # The Last Resort font claims every character, and draws a box for it.
    return sorted(name for name in names if not name.startswith("Last Resort"))
