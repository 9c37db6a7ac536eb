"""`isophoric sets`."""

from pathlib import Path

from isophoric.cli.table import aligned
from isophoric.formats.set_file import read_sets
from isophoric.geometry.lattice import Lattice
from isophoric.sets.catalogue import CatalogueEntry, entries
from isophoric.theory.bounds import closed_form_bounds
from isophoric.verdicts.requirements import satisfies

_HALF_WAVE_SQUARE = Lattice((0.5, 0), (0, 0.5))
_HEADER = ("P", "Q", "H", "gamma", "SLL_INF dB", "SLL_SUP dB", "D_INF dB", "BW_SUP deg", "families")
_FOOTNOTE = """
Bounds are for isotropic elements on a half-wave square lattice, at broadside. SLL_INF is also the
level of every pattern sample. Both SLL bounds are on sll_db, which leaves out the near-in
sidelobes: peak_sll_db is typically -10 to -15 dB at any size. BW_SUP fails for oblong apertures."""


def sets(file: Path | None, **limits: float | None) -> None:
    listed = entries()
    if file:
        listed = tuple(
            CatalogueEntry(s.shape, s.count, s.gamma, (s.family,)) for s in read_sets(file)
        )
    rows = []
    for entry in listed:
        bounds = closed_form_bounds(entry.shape, entry.count, _HALF_WAVE_SQUARE)
        values = {
            "level_db": bounds.sll_inf_db,
            "sll_db": bounds.sll_sup_db,
            "directivity_db": bounds.directivity_inf_db,
            "beamwidth_deg": bounds.beamwidth_sup_deg,
        }
        judged = values | {"max_elements": entry.count}
        if all(x is None or satisfies(name, judged[name], x) for name, x in limits.items()):
            figures = [f"{value:.2f}" for value in values.values()]
            rows.append(
                [*entry.shape, entry.count, entry.gamma, *figures, ", ".join(entry.families)]
            )
    if not rows:
        print("No set's bounds meet all of these; loosen one. A computed pattern may still do it.")
        return
    print(aligned([_HEADER, *rows], text_columns=(8,)), _FOOTNOTE, sep="\n")
