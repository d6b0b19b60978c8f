"""A rough equation from which the fit starts: Murnaghan's isotherms, ρ = ρ₀(1 + n·Δp/K₀)^(1/n)."""

from typing import NamedTuple

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.thermodynamics.helmholtz.data import Data
from sonotherm.thermodynamics.helmholtz.form import Domain
from sonotherm.thermodynamics.helmholtz.prior import OF_HEAT, OF_PRESSURE, Prior, posterior

USUAL_HEAT_CAPACITY, USUAL_MODULUS, USUAL_EXPONENT = 2000.0, 1e9, 9.0  # J/(kg K), Pa; only where nothing is measured
DENSITY_MISS, SPEED_MISS = 1e-3, 1e-2  # relative; what this form is good for
MARGIN = 0.02  # of the range of densities, at each end of the domain
MOST_POINTS = 150  # of each quantity


class Start(NamedTuple):
    domain: Domain
    prior: Prior
    parameters: Array
    density: Array  # at the points


def rough_equation(data: Data) -> Start:
    from scipy.optimize import least_squares  # slow to import

    p, t, measured = data.pressure, data.temperature, np.exp(data.logarithms.value)
    heats = measured[data.of("heat_capacity")]
    heat_capacity = float(np.median(heats)) if len(heats) else USUAL_HEAT_CAPACITY
    typical_density, half_range = np.median(measured[data.of("density")]), np.ptp(t) / 2

    def rough(a: Array, pressure: Array, temperature: Array) -> tuple[Array, Array]:
        """The density and the isothermal modulus."""
        y = (temperature - t.min()) / half_range - 1
        lowest = USUAL_MODULUS * np.exp(np.polyval(a[3:6], y))
        modulus = lowest + (exponent := USUAL_EXPONENT * np.exp(a[6])) * (pressure - p.min())
        return typical_density * np.exp(np.polyval(a[:3], y)) * (modulus / lowest) ** (1 / exponent), modulus

    def expansion(a: Array, rows: Array | slice) -> Array:
        return np.log(rough(a, p[rows], t[rows] - 0.5)[0] / rough(a, p[rows], t[rows] + 0.5)[0])

    densities, speeds = (np.flatnonzero(data.of(name)) for name in ("density", "speed_of_sound"))
    densities, speeds = (rows[:: len(rows) // MOST_POINTS + 1] for rows in (densities, speeds))

    def misses(a: Array) -> Array:
        density, modulus = rough(a, p[speeds], t[speeds])
        ratio = 1 + t[speeds] * (expansion(a, speeds) * measured[speeds]) ** 2 / heat_capacity  # cp/cv
        of_speeds = np.log(ratio * modulus / density) / 2 - np.log(measured[speeds])
        of_densities = np.log(rough(a, p[densities], t[densities])[0] / measured[densities])
        loosely = a / [0.01, 0.1, 1.0, 0.1, 1.0, 5.0, 0.3]  # holds what few points leave open
        return np.concatenate([of_speeds / SPEED_MISS, of_densities / DENSITY_MISS, loosely])

    with np.errstate(all="ignore"):
        a = least_squares(misses, np.zeros(7), x_scale="jac", max_nfev=60).x
    (density, modulus), alpha = rough(a, p, t), expansion(a, slice(None))
    margin = MARGIN * np.ptp(density)
    domain = Domain((float(density.min() - margin), float(density.max() + margin)), (float(t.min()), float(t.max())))
    prior = Prior.for_liquid(domain, float(np.median(modulus)), float(np.median(alpha)), heat_capacity)

    # On a lattice, since a few isotherms would leave the slopes in T open.
    pressures, temperatures = [
        x.ravel() for x in np.meshgrid(np.linspace(p.min(), p.max(), 25), np.linspace(t.min(), t.max(), 9))
    ]
    parameters = _projected(domain, prior, pressures, temperatures, *rough(a, pressures, temperatures))
    isochoric = heat_capacity / (1 + np.median(t * alpha**2 * modulus / density) / heat_capacity)
    parameters[-OF_HEAT] = isochoric / heat_capacity
    return Start(domain, prior, parameters, density)


def _projected(
    domain: Domain, prior: Prior, pressure: Array, temperature: Array, density: Array, modulus: Array
) -> Array:
    """The parameters that give these pressures at these densities, with straight isochores.

    The rough form's own curvature in T means nothing, and could make cv negative.
    """
    terms = domain.basis(0, density)[1][:, :, None] * domain.basis(1, temperature)[0][:, None, :]
    design = density[:, None] ** 2 * terms.reshape(len(density), -1) @ prior.to_coefficients
    weights = (density == density.clip(*domain.densities)) / (DENSITY_MISS * modulus)
    is_straight = np.append(np.indices(OF_PRESSURE)[1] < 2, np.zeros(OF_HEAT))
    return posterior(design * weights[:, None], pressure * weights, np.exp(prior.guesses) * is_straight)[0]
