"""Liquid minus ideal-gas heat capacity in J/(mol K), from the reduced temperature `tau`."""

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.core.constants import GAS_CONSTANT

LOWEST_TAU = 0.2  # The acids are solid below this, and the 1/tau terms run away.
CHI_RANGE = (0.05, 0.3)  # Dense liquids lie at 0.1 to 0.25; Filippov's form under pressure has a pole at 0.69.


def _liquid(tau: Array) -> Array:
    return np.where((tau >= LOWEST_TAU) & (tau < 1), tau, np.nan)


def bondi(tau: Array, acentric_factor: float) -> Array:
    """Eq. 14 of Zaripov et al. (2024)."""
    tau = _liquid(tau)
    rest = 1 - tau
    return GAS_CONSTANT * (2.56 + 0.436 / rest + acentric_factor * (2.91 + 4.28 * np.cbrt(rest) / tau + 0.296 / rest))


def filippov(tau: Array, criterion: float) -> Array:
    """Eq. 15 of Zaripov et al. (2024). Unlike their Eqs. 14 and 19 it is not in units of R."""
    tau = _liquid(tau)
    return 20 + 3.9 * tau**2 / (1 - tau) + (74 - 24.4 / tau + 12.5 / tau**2) * np.log10(4 / criterion)


def filippov_under_pressure(tau: Array, reduced_volume: Array, criterion: float) -> Array:
    """Eq. 19 of Zaripov et al. (2024)."""
    chi = reduced_volume - 0.31 * _liquid(tau)
    chi = np.where((chi >= CHI_RANGE[0]) & (chi <= CHI_RANGE[1]), chi, np.nan)
    return GAS_CONSTANT * (7.77 - 10.33 * np.log10(criterion) + 37 * (chi - 0.17) / (1 - 1.45 * chi))
