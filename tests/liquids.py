"""Campaigns of tables, simulated from CoolProp."""

import numpy as np

from projects import write_campaign, write_csv
from samples import coolprop

KEYS = {
    "speed_of_sound": "A",
    "density": "D",
    "heat_capacity": "C",
    "thermal_expansion": "isobaric_expansion_coefficient",
}
UNITS = {"speed_of_sound": "m/s", "density": "kg/m3", "heat_capacity": "J/(kg K)"}
COMMON = {"speed_of_sound": 3e-4, "density": 1e-4, "heat_capacity": 5e-3}


def lattice(pressures, temperatures):
    """From MPa and K, as vectors in Pa and K."""
    return [x.ravel() for x in np.meshgrid(1e6 * np.asarray(pressures), temperatures)]


def write_table(folder, name, quantity, fluid, states, rng, noise, bias=0.0):
    """Its entry in the campaign file."""
    values = coolprop(KEYS[quantity], fluid, *states) * (1 + bias + noise * rng.normal(size=len(states[0])))
    write_csv(folder / f"{name}.csv", f"p [Pa],T [K],{quantity} [{UNITS[quantity]}]", *states, values)
    return {
        "file": f"{name}.csv",
        "u": f"{100 * COMMON[quantity]} %",
        "u_random": f"{100 * noise} %",
        "varies_over": "none",
    }


def write_liquid(
    project, fluid, kelvins, megapascals, shape=(5, 9), noise=3e-4, seed=0, biases=None, states=None, **sections
):
    """Isotherms of sound, and nine points of ρ and cp on the lowest isobar, unless `states` has others."""
    rng, folder = np.random.default_rng(seed), project / "raw/c"
    isobar = lattice(megapascals[:1], np.linspace(*kelvins, 9))
    isotherms = lattice(np.linspace(*megapascals, shape[1]), np.linspace(*kelvins, shape[0]))
    states = {"speed_of_sound": isotherms, "density": isobar, "heat_capacity": isobar} | (states or {})
    noises = {"speed_of_sound": noise, "density": 2e-5, "heat_capacity": 3e-3}
    tables = {
        name: write_table(
            folder,
            name,
            name,
            fluid,
            isotherms if at == "all" else at,
            rng,
            noises[name],
            (biases or {}).get(name, 0.0),
        )
        for name, at in states.items()
        if at is not None
    }
    return write_campaign(project, tables=tables, **{"thermodynamics": {"method": "helmholtz"}} | sections)


def errors(grid, fluid, name):
    """Relative to the truth, and in units of U."""
    true = coolprop(KEYS[name], fluid, grid.pressure.values, grid.temperature.values[:, None])
    return abs(grid[name] / true - 1), abs(grid[name] - true) / grid[f"expanded_u_{name}"]
