"""Aligned columns for the terminal."""

from collections.abc import Sequence


def aligned(rows: Sequence[Sequence[object]], text_columns: Sequence[int] = (0,)) -> str:
    """Numbers to the right, and the `text_columns` to the left."""
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join(
        "  ".join(
            cell.ljust(width) if index in text_columns else cell.rjust(width)
            for index, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in cells
    )
