"""Heat capacity by comparison with a reference."""

from enum import IntFlag

import numpy as np
from numpy.typing import ArrayLike

from sonotherm.core.arrays import Array

# ISO 11357-4, as the fpex0 package quotes it: J/(g K), in powers of (T − 650 K)/550 K, from 100 to 1200 K.
SAPPHIRE = (1.12705, 0.23260, -0.21704, 0.26410, -0.23778, -0.10023, 0.15393, 0.54579, -0.47824, -0.37623, 0.34407)
SMALLEST_PEAK = 0.04  # relative


class CalorimetryQuality(IntFlag):
    NOT_ABOVE_EMPTY = 1
    TRANSITION = 2
    NO_REFERENCE_VALUE = 4
    NO_MASS_OR_DENSITY = 8


REMEDIES = {
    CalorimetryQuality.NOT_ABOVE_EMPTY: "The sample or the reference takes no more heat than the empty cell: "
    "check the roles in "
    "the list of runs.",
    CalorimetryQuality.TRANSITION: "A peak, as of melting, lies in the range. Points on its far side are "
    "another phase: "
    "exclude them too.",
    CalorimetryQuality.NO_REFERENCE_VALUE: "The reference is not liquid there, or its table does not reach so far.",
    CalorimetryQuality.NO_MASS_OR_DENSITY: "Give the masses, or for a full cell a density that covers these states.",
}


def heat_capacity_by_comparison(
    sample: Array,
    empty: Array,
    reference: Array,
    reference_heat_capacity: Array,
    reference_amount: Array,
    sample_amount: Array,
) -> Array:
    """cp″·(m″/m)·(τ − τ′)/(τ″ − τ′), from delay times or DSC signals per unit heating rate.

    The amounts are masses, or densities for a full cell of fixed volume.
    """
    return reference_heat_capacity * reference_amount / sample_amount * (sample - empty) / (reference - empty)


def sapphire_heat_capacity(temperature: ArrayLike) -> Array:
    """J/(kg K); NaN outside 100 to 1200 K."""
    x = (np.asarray(temperature, dtype=float) - 650) / 550
    return np.where(np.abs(x) <= 1, 1000 * np.polynomial.polynomial.polyval(x, SAPPHIRE), np.nan)


def find_transitions(temperature: Array, values: Array) -> Array:
    """The points of one isobar that belong to a peak, against a line: a liquid's cp is nearly straight."""
    count = len(values)
    if count < 3:
        return np.zeros(count, dtype=bool)
    design = np.vander((temperature - temperature.mean()) / np.ptp(temperature), 2)
    # Least median of squares: of the lines through two points, the one that most points lie close to.
    picks = np.argsort(np.random.default_rng(0).random((300, count)))[:, :2]
    lines = np.linalg.solve(design[picks], values[picks][..., None])[..., 0] @ design.T
    deviations = np.abs(values - lines) / np.abs(np.median(values))
    deviation = deviations[np.sort(deviations)[:, max(2, count // 2)].argmin()]
    noise = np.quantile(np.abs(np.diff(values, 2)), 0.25) / np.abs(np.median(values)) if count >= 10 else 0.0
    peak, flank = deviation > max(SMALLEST_PEAK, 8 * noise), deviation > max(SMALLEST_PEAK / 4, 3 * noise)
    stretch = np.cumsum(~flank)
    return flank & np.isin(stretch, stretch[peak])
