"""Real results, made in seconds by NEC-2 and without Snakemake."""

from isophoric.scripting import run_design

SMALL_DESIGN = {
    "frequency": "2.4 GHz",
    "element": "cosine-y",
    "steer": {"theta_deg": 10, "phi_deg": 20},
    "require": {
        "sll_db": -10,
        "directivity_db": 16,
        "beamwidth_deg": 30,
        "levels": [{"u": -0.5, "v": 0.3, "db": -12}],
    },
    "set": {"P": 6, "Q": 6, "H": 15},
    "lattice": {"d1": [0.5, 0], "d2": [0.3, 0.5]},
    "baselines": ["filled", "random"],
    "fullwave": {
        "element": "dipole-over-ground",
        "solvers": ["nec2"],
        "ports": "each",
        "band": ["2.2 GHz", "2.6 GHz"],
    },
    "scan": {"theta_deg": [0, 20, 40, 60]},
    "tolerance": {"amplitude_db": 0.5, "phase_deg": 5, "dead_fraction": 0.05, "trials": 8},
}


def small_result(folder, name="small", **changes):
    """The result in folder/name/result.h5; `changes` replace keys of the design."""
    return run_design({**SMALL_DESIGN, **changes}, name, folder)
