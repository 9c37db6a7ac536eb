"""A lopsided element, and its text in each outside format, for the readers' tests."""

import os
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st

THETA = np.arange(0, 181.0, 30)
PHI = np.arange(0, 361.0, 45)

ENCODINGS = st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
LINE_ENDS = st.sampled_from(["\n", "\r\n", "\r"])
TILTS = st.floats(-0.4, 0.4)
# (theta, phi): a sphere, a hemisphere, phi from −180, and two forms of negative theta.
GRIDS = st.sampled_from(
    [
        (THETA, PHI),
        (THETA, PHI[:-1]),
        (THETA[:4], PHI),
        (THETA[::-1], PHI - 180),
        (np.arange(-180, 181.0, 30), PHI[:5]),
        (np.arange(-180, 180.0, 30), PHI[:4] - 90),
        (np.arange(-90, 91.0, 30), PHI),
    ]
)


def sample(name):
    """Other people's files are not ours to ship, so a developer keeps them in a folder."""
    folder = os.environ.get("ISOPHORIC_SAMPLES")
    if not (folder and Path(folder, name).exists()):
        pytest.skip(f"set ISOPHORIC_SAMPLES to a folder that holds {name}")
    return Path(folder, name)


def save(path, text, encoding="utf-8", line_end="\n"):
    path.write_bytes(text.replace("\n", line_end).encode(encoding))
    return path


def power(theta_deg, phi_deg, tilt=0.3):
    """No mirror or turn maps this onto itself, so any mix-up of the angles shows."""
    theta, phi = np.radians(theta_deg), np.radians(phi_deg)
    x, y = np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi)
    return (1.5 + 0.7 * np.cos(theta) + tilt * x + 0.2 * y + 0.15 * x * y) ** 2


def rows(theta=THETA, phi=PHI, tilt=0.3, fastest="theta"):
    """theta, phi, Re Eθ, Im Eθ, Re Eφ, Im Eφ and the gain in dB, a row for each direction."""
    grids = np.meshgrid(theta, phi, indexing="xy" if fastest == "theta" else "ij")
    t, p = (grid.ravel() for grid in grids)
    field = np.sqrt(power(t, p, tilt)) * np.exp(0.02j * t + 0.4j)
    e_theta, e_phi = field * np.cos(np.radians(p)), 1j * field * np.sin(np.radians(p))
    gain_db = 10 * np.log10(power(t, p, tilt))
    return np.column_stack([t, p, e_theta.real, e_theta.imag, e_phi.real, e_phi.imag, gain_db])


def assert_is_the_element(element, tilt=0.3, last_theta=180, decimals_db=None):
    """`decimals_db`: the format rounds its decibels, by half a unit at the peak and elsewhere."""
    assert (element.theta_deg[0], element.theta_deg[-1]) == (0, last_theta)
    assert 0 <= element.phi_deg[0] < element.phi_deg[-1] < 360
    expected = power(element.theta_deg[:, None], element.phi_deg, tilt)
    tolerance = 1e-6 if decimals_db is None else 10 ** (10.0**-decimals_db / 10) - 1
    np.testing.assert_allclose(element.values, expected / expected.max(), rtol=tolerance)


def lines(table, form="{:.9e}", delimiter=" "):
    return "".join(delimiter.join(map(form.format, row)) + "\n" for row in table)


def ffd_text(tilts, theta=THETA, phi=PHI, delimiter=" "):
    """`tilts` maps each frequency to its pattern; None is the form without frequencies."""
    text = lines([(axis[0], axis[-1], axis.size) for axis in (theta, phi)], "{:g}", delimiter)
    text += "" if None in tilts else f"Frequencies {len(tilts)}\n"
    for hertz, tilt in tilts.items():
        text += "" if hertz is None else f"Frequency {hertz:e}\n"
        text += lines(rows(theta, phi, tilt, "phi")[:, 2:6], delimiter=delimiter)
    return text


def ffe_text(tilts, theta=THETA, phi=PHI):
    text = "##File Type: Far field\n##File Format: 8\n** A comment\n"
    names = ["Theta", "Phi", "Re(Etheta)", "Im(Etheta)", "Re(Ephi)", "Im(Ephi)", "Gain(Total)"]
    for hertz, tilt in tilts.items():
        text += (
            f"\n#Request Name: FarField1\n#Frequency: {hertz:.8E}\n#Coordinate System: Spherical\n"
            f"#No. of Theta Samples: {theta.size}\n#No. of Phi Samples: {phi.size}\n"
            "#Result Type: Gain\n#No. of Header Lines: 1\n#"
        )
        text += lines([names], '  "{}"') + lines(rows(theta, phi, tilt), "{:18.8E}")
    return text


def ffs_text(tilts, theta=THETA, phi=PHI):
    text = (
        "// CST Farfield Source File\n\n// Version:\n3.0\n\n// Data Type\nFarfield\n\n"
        f"// #Frequencies\n{len(tilts)}\n\n// Position\n0 0 0\n\n// zAxis\n0 0 1\n\n"
        "// xAxis\n1 0 0\n\n// Powers, and frequency\n"
    )
    text += "".join(f"0.4\n0.45\n0.5\n{hertz:e}\n\n" for hertz in tilts)
    for tilt in tilts.values():
        text += f"// >> Samples of phi, theta\n{phi.size} {theta.size}\n\n// >> Phi, Theta, E\n"
        text += lines(rows(theta, phi, tilt)[:, [1, 0, 2, 3, 4, 5]]) + "\n"
    return text


def cst_text(tilt=0.3, theta=THETA, phi=PHI, name="Abs(Dir.)[dBi   ]", scale=lambda db: db):
    text = f"Theta [deg.]  Phi   [deg.]  {name}   Abs(Theta)[dBi   ]  Ax.Ratio[dB    ]  \n"
    table = [(t, p, scale(db), -3.0, 40.0) for t, p, *_, db in rows(theta, phi, tilt)]
    return text + "-" * 90 + "\n" + lines(table, "{:18.9e}")


def nec_text(tilts, theta=THETA, phi=PHI, environment="FREE SPACE"):
    """The Fortran code's layout, where a partial gain of −999.99 touches its neighbour."""
    text = "   NUMERICAL ELECTROMAGNETICS CODE (NEC-2D)\n\n"
    for hertz, tilt in tilts.items():
        text += (
            f"  - - - FREQUENCY - - -\n\n  FREQUENCY= {hertz / 1e6:.4E} MHZ\n\n"
            f"  - - - ANTENNA ENVIRONMENT - - -\n\n  {environment}\n\n"
            "  - - - RADIATION PATTERNS - - -\n\n  - - ANGLES - -    - POWER GAINS -\n"
            "  THETA  PHI  VERT.  HOR.  TOTAL\n  DEGREES  DEGREES  DB  DB  DB\n"
        )
        for t, p, *_, db in rows(theta, phi, tilt):
            text += f"{t:7.2f}{p:7.2f}{db:7.2f}-999.99{db:7.2f}  0.00000  0.00  LINEAR  1.0E+00\n"
        text += "\n\n   AVERAGE POWER GAIN= 1.00000E+00\n\n"
    return text + " RUN TIME =     0.040\n"


def csv_text(tilt=0.3, theta=THETA, phi=PHI, header="theta_deg,phi_deg,gain_db", columns=(0, 1, 6)):
    return header + "\n" + lines(rows(theta, phi, tilt)[:, columns], "{:.9g}", ",")
