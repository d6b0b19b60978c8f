"""How well a surface follows its points, as the Camelina papers define it."""

from typing import NamedTuple

import numpy as np

from sonotherm.core.arrays import Array


class Statistics(NamedTuple):
    aad: float  # mean absolute relative deviation, %
    md: float  # largest absolute relative deviation, %
    bias: float  # mean relative deviation, %
    sigma: float  # standard deviation of the residuals, in the quantity's unit
    r_squared: float


def relative_deviations(measured: Array, calculated: Array) -> Array:
    """100·(measured − calculated)/measured; NaN where nothing was measured."""
    return 100 * (measured - calculated) / np.where(measured != 0, measured, np.nan)


def statistics(measured: Array, calculated: Array, parameters: int) -> Statistics:
    deviations = relative_deviations(measured, calculated)
    squares = np.sum((measured - calculated) ** 2)
    total = np.sum((measured - measured.mean()) ** 2)
    return Statistics(
        float(np.abs(deviations).mean()),
        float(np.abs(deviations).max()),
        float(deviations.mean()),
        float(np.sqrt(squares / (len(measured) - parameters))),
        float(1 - squares / total) if total > 0 else np.nan,
    )
