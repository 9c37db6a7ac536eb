"""Short dipoles along x in free space, whose S and embedded patterns have closed forms."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from isophoric.formats.patterns import write_ffd

HERTZ = 299_792_458.0  # a wavelength is one metre
OHM, ETA = 50.0, 376.730313
SCATTERED = np.array([(0.0, 0.0), (0.1, 0.55), (0.8, 0.2), (1.3, 1.1)])


@dataclass
class Dipoles:
    positions: np.ndarray

    @cached_property
    def impedance(self):
        """The mutual impedance of Hertzian dipoles, each resonant at 40 ohm."""
        apart = self.positions[:, None] - self.positions
        distance = np.hypot(*apart.T) + np.eye(len(apart))
        kr, along = 2 * np.pi * distance, (apart[..., 0] / distance) ** 2
        near = (1 - 3 * along) * (1 / kr**2 - 1j / kr**3)
        z = 60 * np.exp(-1j * kr) * (1j * (1 - along) / kr + near)
        np.fill_diagonal(z, 40)
        return z

    @cached_property
    def currents(self):
        """[element, driven port], for one incident watt."""
        return np.linalg.inv(self.impedance + OHM * np.eye(len(self.positions))) * np.sqrt(8 * OHM)

    @property
    def s(self):
        return np.eye(len(self.positions)) - self.currents * np.sqrt(OHM / 2)

    def field(self, incident, theta_deg, phi_deg, origin=(0, 0, 0)):
        """r·E [2, theta, phi] of those incident waves."""
        theta, phi = np.meshgrid(np.radians(theta_deg), np.radians(phi_deg), indexing="ij")
        towards = np.array(
            [np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)]
        )
        places = np.column_stack([self.positions, np.zeros(len(self.positions))]) - origin
        paths = np.exp(2j * np.pi * np.tensordot(places, towards, axes=1))
        total = np.tensordot(self.currents @ incident, paths, axes=1) * np.sqrt(15 * ETA / np.pi)
        return total * np.array([np.cos(theta) * np.cos(phi), -np.sin(phi)])

    def save(self, folder, origin="element", step=10, last_theta=180, change=lambda port, e: e):
        """port-N.ffd, array.sNp, positions.csv and index.txt. `origin` may be a point."""
        theta, phi = np.arange(0, last_theta + 1, step), np.arange(0, 360, step)
        count, index = len(self.positions), "Source Name File Name X Y Z\n"
        for port, (x, y) in enumerate(self.positions):
            point = (x, y, 0) if origin == "element" else origin
            field = change(port, self.field(np.eye(count)[port], theta, phi, point))
            write_ffd(folder / f"port-{port + 1}.ffd", theta, phi, [HERTZ], *field[:, None])
            index += f"A[{port + 1}]:1 port-{port + 1} {x} {y} 0\n"
        (folder / "index.txt").write_text(index)
        np.savetxt(folder / "positions.csv", self.positions, delimiter=",", header="x_m,y_m")
        save_s(folder / f"array.s{count}p", self.s, [f"A[{n + 1}]" for n in range(count)])


def save_s(path, s, names=(), hertz=HERTZ):
    text = "# Hz S RI R 50\n" + "".join(f"! Port[{n}] = {x}\n" for n, x in enumerate(names, 1))
    rows = (" ".join(f"{value.real:.12g} {value.imag:.12g}" for value in row) for row in s)
    path.write_text(f"{text}{hertz} " + "\n".join(rows) + "\n")
