"""The driven array as a NEC-2 card deck."""

from pathlib import Path

from isophoric.formats.atomic import write_text
from isophoric.geometry.arrays import SPEED_OF_LIGHT
from isophoric.radiation.beam import Beam
from isophoric.radiators.dipole import Dipole


def write_nec_deck(path: Path, beam: Beam, frequency_hz: float) -> None:
    """One volt behind `source_ohm` at each port. The deck asks for directive gain, which leaves
    out the loss in those resistors: first in the steering direction, then everywhere.
    """
    layout, dipole, steer, source_ohm = beam.layout, beam.radiator, beam.steer, beam.source_ohm
    assert isinstance(dipole, Dipole)
    segments, grounded = dipole.segments(), dipole.height is not None
    feed = segments // 2 + 1
    cards = [
        f"CM {layout.count} dipoles from isophoric; lengths in wavelengths, scaled by the GS card",
        "CE",
    ]
    for tag, ends in enumerate(dipole.ends(layout.positions), start=1):
        coordinates = " ".join(f"{x:.5f}" for x in ends.ravel())
        cards.append(f"GW {tag} {segments} {coordinates} {dipole.radius:.5g}")
    cards += [f"GS 0 0 {SPEED_OF_LIGHT / frequency_hz:.9g}", f"GE {int(grounded)}"]
    cards += ["EK 0"] * dipole.is_thick(segments) + ["GN 1"] * grounded
    tags = range(1, layout.count + 1)
    cards += [f"LD 4 {tag} {feed} {feed} {source_ohm:.9g} 0" for tag in tags if source_ohm]
    cards.append(f"FR 0 1 0 0 {frequency_hz / 1e6:.9g} 0")
    for tag, volts in zip(tags, layout.steering_weights(steer), strict=True):
        cards.append(f"EX 0 {tag} {feed} 0 {volts.real:.7f} {volts.imag:.7f}")
    cards += [
        f"RP 0 1 1 1010 {steer.theta_deg:.6g} {steer.phi_deg:.6g} 0 0",
        f"RP 0 {46 if grounded else 91} 181 1010 0 0 2 2",
        "EN",
    ]
    write_text(path, "\n".join(cards) + "\n")
