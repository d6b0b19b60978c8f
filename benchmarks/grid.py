"""All properties with their budgets, against the same formulas in GTC."""

import time

import GTC
import numpy as np

import sonotherm as so
from processes import Figures
from sonotherm.thermodynamics.properties.derive import derive

TYPICAL = {
    "pressure": 1e8,
    "temperature": 300.0,
    "speed_of_sound": 1700.0,
    "speed_by_pressure": 3e-6,
    "speed_by_temperature": -3.0,
    "density": 950.0,
    "density_by_pressure": 4e-7,
    "density_by_temperature": -0.6,
    "molar_mass": 0.88,
    "viscosity": 0.1,
}
NODES, NODES_IN_GTC = 200 * 200, 200


def measure() -> Figures:
    spread, derive_properties = np.linspace(1, 1.01, NODES), so.derive_properties
    start = time.perf_counter()
    given = {name: so.type_b(name, x * spread, 1e-3 * abs(x)) for name, x in TYPICAL.items()}
    ours = {name: (x.u, x.budget) for name, x in derive_properties(**given).items()}
    middle = time.perf_counter()
    for factor in spread[:NODES_IN_GTC]:
        inputs = {name: GTC.ureal(x * factor, 1e-3 * abs(x), label=name) for name, x in TYPICAL.items()}
        known = derive(inputs, lambda function, *arguments: function(*arguments), ())
        theirs = {name: (known[name].u, GTC.reporting.budget(known[name], trim=0)) for name in ours}
    end = time.perf_counter()
    assert all(np.isclose(ours[name][0][NODES_IN_GTC - 1], theirs[name][0], rtol=1e-5, atol=0) for name in ours)
    ratio = (end - middle) / NODES_IN_GTC / ((middle - start) / NODES)
    return [(f"{len(ours)} properties with budgets on 200 × 200 nodes: times faster than GTC", ratio, "≥ 100")]
