"""Time and peak memory of importing many ports: python benchmarks/imported.py [ROWS COLUMNS]

The ports are matched Huygens sources, half a wavelength apart. Their S has no coupling, which no
real array could have, and the run says so.
"""

import resource
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from isophoric.formats.hfss_index import write_index
from isophoric.formats.patterns import write_ffd
from isophoric.formats.patterns.samples import UNIT_GAIN_VOLTS
from isophoric.geometry.arrays import SPEED_OF_LIGHT

STUDY = "designs: {many: {imported: {patterns: index.txt, s: array.s%dp}, plots: false}}"


def write_ports(folder: Path, rows: int, columns: int) -> None:
    theta_deg, phi_deg, count = np.arange(0, 181, 10), np.arange(0, 360, 10), rows * columns
    theta, phi = np.meshgrid(np.radians(theta_deg), np.radians(phi_deg), indexing="ij")
    size = UNIT_GAIN_VOLTS * np.sqrt(3) * (1 + np.cos(theta)) / 2
    files = [f"port-{n + 1}.ffd" for n in range(count)]
    for name in files:
        fields = [size * np.cos(phi)], [-size * np.sin(phi)]
        write_ffd(folder / name, theta_deg, phi_deg, [SPEED_OF_LIGHT], *fields)
    write_index(folder / "index.txt", files, files, np.argwhere(np.ones((rows, columns))) / 2)
    row = "1.0000000000e-06 0.0000000000e+00 " * count + "\n"
    (folder / f"array.s{count}p").write_text(f"# Hz S RI R 50\n{SPEED_OF_LIGHT} {row * count}")
    (folder / "study.yaml").write_text(STUDY % count)


if __name__ == "__main__":
    shape = [int(word) for word in sys.argv[1:]] or [25, 40]
    with TemporaryDirectory() as scratch:
        write_ports(Path(scratch), *shape)
        command = [sys.executable, "-m", "isophoric", "run", "study.yaml", "--cores", "1"]
        subprocess.run(command, cwd=scratch, check=False)
        stored = (Path(scratch) / "results/many/result.h5").stat().st_size
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    print(
        f"{shape[0] * shape[1]} ports: {used.ru_utime + used.ru_stime:.0f} CPU s, "
        f"{used.ru_maxrss / 1e3:.0f} MB in the largest process, a result of {stored / 1e6:.0f} MB"
    )
