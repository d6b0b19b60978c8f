"""Simulated campaigns on CoolProp's liquids, with their true properties. Nothing here comes from the library."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from CoolProp import CoolProp as coolprop
from numpy.typing import NDArray

Array = NDArray[np.float64]
MEGAPASCAL, ATMOSPHERE = 1e6, 101325.0

# From stiff to compressible: the coldest and the hottest isotherm in K, and the highest pressure in MPa.
LIQUIDS = {
    "Water": (285, 365, 400),
    "n-Dodecane": (300, 420, 150),
    "Toluene": (270, 380, 200),
    "Methanol": (260, 335, 200),
    "Ethanol": (270, 345, 150),
    "n-Heptane": (260, 365, 100),
    "Ammonia": (230, 320, 100),
    "n-Pentane": (230, 330, 100),
    "IsoButane": (240, 340, 35),
    "R134a": (240, 330, 60),
    "Propane": (230, 320, 100),
    "CarbonDioxide": (235, 280, 60),
}


class Table(NamedTuple):
    unit: str
    systematic: float  # a typical relative standard uncertainty; a campaign has from half to twice that
    noise: float  # likewise


TABLES = {
    "speed_of_sound": Table("m/s", 3e-4, 2e-4),
    "density": Table("kg/m3", 2e-4, 4e-5),
    "heat_capacity": Table("J/(kg K)", 5e-3, 2e-3),
    "viscosity": Table("Pa s", 1e-2, 3e-3),
}
THERMOMETER, GAUGE = 0.02, 3e-4  # standard uncertainties: K, and relative
# Systematic errors vary with the state, as by default; or are constant; or are too small to hide a faulty band.
ERRORS = ("varying", "constant", "noise")
SYSTEMATIC_SHARE_UNDER_NOISE = 0.02
# The lengths of docs/methods.md, "Errors that vary with the state".
SHARE_OF_RANGE, SHARE_OF_LINE, THERMOMETER_LENGTH, GAUGE_OFFSET = 0.7, 0.5, 50.0, 50 * MEGAPASCAL
GRID_PRESSURES, GRID_TEMPERATURES = 6, 5


class Simulated(NamedTuple):
    liquid: str
    errors: str
    settings: dict[str, Any]  # of campaign.yaml


def simulate(number: int, folder: Path) -> Simulated:
    """Writes the tables of the campaign with this number, which is also its seed."""
    rng = np.random.default_rng(number)
    liquid, errors = list(LIQUIDS)[number % len(LIQUIDS)], ERRORS[number // len(LIQUIDS) % len(ERRORS)]
    states = _states(liquid, rng)
    share = SYSTEMATIC_SHARE_UNDER_NOISE if errors == "noise" else 1.0
    constant = {"varies_over": "none"} if errors == "constant" else {}

    def unit_error(*positions: Array) -> Array:
        return np.full(len(positions[0]), rng.normal()) if constant else smooth_error(rng, *positions)

    # One thermometer and one gauge serve all tables.
    p, t = np.concatenate(list(states.values()), axis=1)
    true_t = t - share * THERMOMETER * unit_error(t / THERMOMETER_LENGTH)
    true_p = p * (1 - share * GAUGE * unit_error(np.log(p + GAUGE_OFFSET) / SHARE_OF_RANGE))
    ends = np.cumsum([len(state[0]) for state in states.values()])[:-1]
    true_states = np.split(np.array([true_p, true_t]), ends, axis=1)

    tables = {}
    for (name, (p, t)), true_state in zip(states.items(), true_states, strict=True):
        systematic, noise = np.array([share * TABLES[name].systematic, TABLES[name].noise]) * 2 ** rng.uniform(-1, 1, 2)
        varied = [x for x in (p, t) if np.ptp(x)]
        length = SHARE_OF_RANGE if len(varied) == 2 else SHARE_OF_LINE
        error = systematic * unit_error(*(x / (length * np.ptp(x)) for x in varied)) + noise * rng.normal(size=len(p))
        values = true_properties(liquid, *true_state)[name] * (1 + error)
        heading = f"p [Pa],T [K],{name} [{TABLES[name].unit}]"
        np.savetxt(folder / f"{name}.csv", np.column_stack([p, t, values]), "%.12g", ",", header=heading, comments="")
        tables[name] = {"file": f"{name}.csv", "u": f"{100 * systematic:.6g} %"} | constant
        if rng.random() < 0.5:  # the others leave the noise for the fit to find
            tables[name]["u_random"] = f"{100 * noise:.6g} %"

    p, t = states["speed_of_sound"]
    settings = {
        "sample": {"name": liquid},
        "simulated": True,
        "sensors": {
            "temperature": {"u": f"{share * THERMOMETER:g} K"} | constant,
            "pressure": {"u": f"{100 * share * GAUGE:g} %"} | constant,
        },
        "tables": tables,
        "grid": {
            "p": [f"{node:.12g} Pa" for node in np.linspace(p.min(), p.max(), GRID_PRESSURES)],
            "T": [f"{node:.12g} K" for node in np.linspace(t.min(), t.max(), GRID_TEMPERATURES)],
        },
    }
    return Simulated(liquid, errors, settings)


def _states(liquid: str, rng: np.random.Generator) -> dict[str, Array]:
    """Pressures and temperatures for each table. Density and heat capacity often have only the lowest isobar."""
    coldest, hottest, highest = LIQUIDS[liquid]
    span = (hottest - coldest) * rng.uniform(0.5, 1)
    first = rng.uniform(coldest, hottest - span)
    lowest = max(ATMOSPHERE, 1.3 * coolprop.PropsSI("P", "T", first + span, "Q", 0, liquid))
    top = highest * MEGAPASCAL * rng.uniform(0.4, 1)

    def states(under_pressure: bool) -> Array:
        pressures, isotherms = (rng.integers(6, 15), rng.integers(4, 9)) if under_pressure else (1, rng.integers(7, 14))
        grid = np.meshgrid(np.linspace(lowest, top, pressures), np.linspace(first, first + span, isotherms))
        return np.reshape(grid, (2, -1))

    chances_under_pressure = {"speed_of_sound": 1.0, "density": 0.5, "heat_capacity": 0.2, "viscosity": 0.8}
    return {name: states(rng.random() < chance) for name, chance in chances_under_pressure.items()}


def smooth_error(rng: np.random.Generator, *positions: Array) -> Array:
    """A random function of size one with the correlation exp(−Δx²/2), for positions x in units of their lengths."""
    distinct, index = np.unique(np.column_stack(positions), axis=0, return_inverse=True)
    correlation = np.exp(-np.square(distinct[:, None] - distinct).sum(axis=2) / 2)
    factor = np.linalg.cholesky(correlation + 1e-12 * np.eye(len(distinct)))  # it is singular to rounding
    return (factor @ rng.normal(size=len(distinct)))[index.ravel()]


def true_properties(liquid: str, pressure: Array, temperature: Array) -> dict[str, Array]:
    """By the names of the grid's variables, in SI. Enthalpy and entropy have CoolProp's own zero."""
    state, rows = coolprop.AbstractState("HEOS", liquid), []
    for p, t in zip(pressure.ravel(), temperature.ravel(), strict=True):
        state.update(coolprop.PT_INPUTS, p, t)
        rho, slope = state.rhomass(), state.first_partial_deriv
        rows.append(
            {
                "speed_of_sound": state.speed_sound(),
                "density": rho,
                "heat_capacity": state.cpmass(),
                "viscosity": state.viscosity(),
                "acoustic_impedance": rho * state.speed_sound(),
                "adiabatic_compressibility": slope(coolprop.iDmass, coolprop.iP, coolprop.iSmass) / rho,
                "thermal_expansion": state.isobaric_expansion_coefficient(),
                "isothermal_compressibility": state.isothermal_compressibility(),
                "isochoric_heat_capacity": state.cvmass(),
                "heat_capacity_ratio": state.cpmass() / state.cvmass(),
                "thermal_pressure_coefficient": slope(coolprop.iP, coolprop.iT, coolprop.iDmass),
                "internal_pressure": -(rho**2) * slope(coolprop.iUmass, coolprop.iDmass, coolprop.iT),
                "gruneisen_parameter": slope(coolprop.iP, coolprop.iUmass, coolprop.iDmass) / rho,
                "nonlinearity_parameter": 2 * (state.fundamental_derivative_of_gas_dynamics() - 1),
                "joule_thomson_coefficient": slope(coolprop.iT, coolprop.iP, coolprop.iHmass),
                "adiabatic_heating": slope(coolprop.iT, coolprop.iP, coolprop.iSmass),
                "enthalpy": state.hmass(),
                "entropy": state.smass(),
            }
        )
    return {name: np.reshape([row[name] for row in rows], pressure.shape) for name in rows[0]}


def from_reference(liquid: str, true: dict[str, Array], temperature: Array, reference: Array) -> dict[str, Array]:
    """Enthalpy, entropy and Gibbs energy, with h = s = 0 at the reference pressure and temperature."""
    zero = true_properties(liquid, reference[:1], reference[1:])
    enthalpy, entropy = (true[name] - zero[name].item() for name in ("enthalpy", "entropy"))
    return {"enthalpy": enthalpy, "entropy": entropy, "gibbs_energy": enthalpy - temperature * entropy}
