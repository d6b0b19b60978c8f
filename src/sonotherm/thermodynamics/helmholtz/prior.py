"""What is known of a liquid's equation before any measurement: its terms get smaller with their order.

The parameters are the Chebyshev coefficients of p in ρ and T, and of cv/T on the middle isochore, in units of their
natural sizes. Each has a normal prior about zero, whose width falls geometrically with both orders. A few scales set
these widths. The data choose them by marginal likelihood, so terms that they cannot resolve stay in the posterior as
the uncertainty of truncation.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from sonotherm.core.arrays import Array
from sonotherm.thermodynamics.helmholtz.form import TERMS, Domain
from sonotherm.uncertainty.core import condensed

OF_PRESSURE, OF_HEAT = (TERMS[0] - 1, TERMS[1] - 1), TERMS[1] - 2  # the numbers of parameters
# Each scale is the logarithm of a factor on its guess in `_guesses`. These are the deviations of its own prior.
SCALES = {
    "curvature of the isotherms": 0.5,
    "higher terms of the isotherms": 0.35,
    "slope of the isochores": 0.5,
    "change of the isochores with density": 0.3,
    "curvature of the isochores": 0.5,
    "curvature of the middle isochore": 0.5,
    "higher terms in temperature": 0.35,
    "change of cv with temperature": 0.5,
}
DEVIATIONS = np.array(list(SCALES.values()))
WIDEST_SCALE = 5.0  # deviations. Beyond, the equation would bend to contradictory data instead of showing them.
LEAST_EXPANSION = 5e-4  # 1/K; water's own α vanishes at 4 °C, but its higher terms do not
LEFT_TO_THE_DATA = 10.0  # the width for the mean pressure, modulus and cv
# For each order in ρ beyond the low ones. With it, U covers B/A, a third derivative, in studies/coverage_study.py.
SLOWER_DECAY, LOW_ORDERS = 1.4, 2
SCORING_STEPS = 4


class Prior(NamedTuple):
    to_coefficients: Array  # the matrix from the parameters to the flattened aᵢⱼ
    guesses: Array  # the logarithm of each parameter's width
    powers: Array  # (parameter, scale): how often each scale multiplies it

    @classmethod
    def for_liquid(cls, domain: Domain, modulus: float, expansion: float, heat_capacity: float) -> "Prior":
        """From typical values of the bulk modulus, α and cp."""
        (density, temperature), (half_density, half_temperature) = domain.middle, domain.half_widths
        slope = max(abs(expansion), LEAST_EXPANSION) * half_temperature
        widths, powers = _guesses(half_density / density, half_temperature / temperature, slope)
        count, matrix = len(widths) - OF_HEAT, np.zeros((*TERMS, len(widths)))
        unit = np.eye(count).reshape(*OF_PRESSURE, -1)
        # a is the integral of p/ρ² over ρ. The division is exact at Chebyshev's nodes.
        nodes = chebyshev.chebpts1(OF_PRESSURE[0])
        at_nodes = chebyshev.chebvander(nodes, OF_PRESSURE[0] - 1)
        unit = np.tensordot(
            np.linalg.solve(at_nodes, at_nodes / (density + nodes[:, None] * half_density) ** 2), unit, 1
        )
        matrix[:, :-1, :count] = chebyshev.chebint(unit, scl=half_density) * modulus
        matrix[0, :, count:] = (
            -chebyshev.chebint(np.eye(OF_HEAT), 2, scl=half_temperature) * heat_capacity / temperature
        )
        return cls(matrix.reshape(-1, len(widths)), np.log(widths), powers)

    def widths(self, scales: Array) -> Array:
        return np.exp(self.guesses + self.powers @ scales)

    def cautious_widths(self, scales: Array) -> Array:
        """For the uncertainty of truncation: the low orders set the scales, and real series fall more slowly beyond.

        As the fit's own prior, these would let it follow more of the noise.
        """
        orders = np.append(np.indices(OF_PRESSURE)[0], np.zeros(OF_HEAT))
        return self.widths(scales) * SLOWER_DECAY ** (orders - LOW_ORDERS).clip(0)

    def coefficients(self, parameters: Array) -> Array:
        return (self.to_coefficients @ parameters).reshape(TERMS)

    def likeliest(self, design: Array, values: Array, scales: Array) -> Array:
        """Better scales for a linear problem with unit errors, by Fisher scoring."""
        for _ in range(SCORING_STEPS):
            mean, root = posterior(design, values, widths := self.widths(scales))
            resolved = np.eye(len(mean)) - (root / widths[:, None]) @ (root / widths[:, None]).T
            gradient = self.powers.T @ ((mean / widths) ** 2 - np.diag(resolved)) - scales / DEVIATIONS**2
            information = 2 * self.powers.T @ resolved**2 @ self.powers + np.diag(DEVIATIONS**-2.0)
            step = np.linalg.solve(information, gradient)
            scales = scales + step / max(1.0, 2 * np.abs(step / DEVIATIONS).max())
            scales = scales.clip(-WIDEST_SCALE * DEVIATIONS, WIDEST_SCALE * DEVIATIONS)
        return scales


def _guesses(strain: float, warming: float, slope: float) -> tuple[Array, Array]:
    """Each parameter's likely size, and the powers of the scales in it.

    `strain` and `warming` are the domain's relative half widths, and `slope` is α times that in T. The numbers are
    typical of reference equations of state, from propane to water.
    """
    rows = []
    for i, j in np.ndindex(OF_PRESSURE):
        if j == 0:
            width, powers = 1.7 * strain**i * 0.8 ** (i - 2), [1, i - 2, 0, 0, 0, 0, 0, 0]
        elif j == 1:
            width, powers = slope * (1.5 * strain) ** i, [0, 0, 1, i, 0, 0, 0, 0]
        else:  # isochores are nearly straight, most of all in the middle, where their curvature tends to change sign
            width = slope * warming ** (j - 1) * (2 * strain) ** i * (0.4 if i else 0.2)
            powers = [0, 0, 0, i, 1, i == 0, j - 2, 0]
        rows.append((LEFT_TO_THE_DATA, [0] * len(SCALES)) if j == 0 and i < 2 else (width, powers))
    rows.append((LEFT_TO_THE_DATA, [0] * len(SCALES)))
    rows += [((0.3 if k > 1 else 0.7) * warming**k, [0, 0, 0, 0, 0, 0, k - 1, 1]) for k in range(1, OF_HEAT)]
    widths, all_powers = zip(*rows, strict=True)
    return np.array(widths), np.array(all_powers, dtype=float)


def posterior(design: Array, values: Array, widths: Array) -> tuple[Array, Array]:
    """The mean of the parameters, and R with the covariance R·Rᵀ. By QR, as the widths span twenty decades."""
    count = len(widths)
    stacked = np.block([[design * widths, values[:, None]], [np.eye(count), np.zeros((count, 1))]])
    triangle = condensed(stacked)
    root = widths[:, None] * np.linalg.inv(triangle[:count, :count])
    return root @ triangle[:count, count], root
