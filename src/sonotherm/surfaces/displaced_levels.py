"""A whole isotherm or isobar that lies off its neighbours, as when a cycle is skipped throughout."""

from typing import NamedTuple

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.core.levels import isobars, isotherms, level_means
from sonotherm.surfaces.polynomial import Axes, Polynomial
from sonotherm.surfaces.terms import terms_up_to

MOST_LEVELS = 100
CLEAR_OF_SCATTER = 8
FEWEST_ISOTHERMS, FEWEST_ISOBARS = 4, 6  # fewer show no trend that one of them could lie off


class Displaced(NamedTuple):
    kind: str  # "isotherm" or "isobar"
    points: Array
    size: float  # relative
    is_identified: bool  # among four isotherms, any one could be the odd one


def find_displaced_levels(pressure: Array, temperature: Array, values: Array, smallest: float) -> list[Displaced]:
    therms, bars = isotherms(temperature), isobars(pressure)
    if min(therms.max(), bars.max()) < 1 or values.min() <= 0:
        return []
    found = []
    for kind, variable, level, fewest in (
        ("isotherm", 1, therms, FEWEST_ISOTHERMS),
        ("isobar", 0, bars, FEWEST_ISOBARS),
    ):
        if not fewest <= level.max() + 1 <= min(MOST_LEVELS, len(values) / 2):
            continue
        tests = [
            _odd_level(pressure, temperature, np.log(values), variable, level, share) for share in (0.05, 0.2, 1.0)
        ]
        # The steep start of an isotherm must not pass for an offset, so the best pressure axis decides.
        _, number, size = min(tests)
        if abs(size) >= smallest:
            is_identified = level.max() + 1 > FEWEST_ISOTHERMS
            found.append(Displaced(kind, np.flatnonzero(level == number), float(np.expm1(size)), is_identified))
    return found


def _odd_level(p: Array, t: Array, y: Array, variable: int, level: Array, offset: float) -> tuple[float, int, float]:
    """The misfit left, the level whose removal leaves the least, and its offset: zero if that is not clear."""
    count, axes = level.max() + 1, Axes("log", offset * p.max())
    others = (isobars(p) if variable else isotherms(t)).max()
    along, across = min(others, 5), min(count - 1, 2)
    terms = terms_up_to(along, across) if variable else terms_up_to(across, along)
    form = Polynomial.spanning(terms, axes, p, t)
    shape = form.term_values(p, t)[:, [term[1 - variable] > 0 for term in terms]]
    design = np.hstack([level[:, None] == np.arange(count), shape])
    solution, _, rank, _ = np.linalg.lstsq(design, y, rcond=1e-8)
    if rank < design.shape[1]:
        return np.inf, 0, 0.0
    scatter = np.sqrt(np.sum((y - design @ solution) ** 2) / max(1, len(y) - rank) * count / len(y))
    position = level_means(t if variable else axes.x(p), level)
    smooth = np.polynomial.chebyshev.chebvander(
        2 * (position - position[0]) / np.ptp(position) - 1, int(np.clip(count - 3, 2, 5))
    )
    rough = np.eye(count) - smooth @ np.linalg.pinv(smooth)
    residuals, freedom = rough @ solution[:count], np.diag(rough).clip(1e-12)
    # With one spare level all explain the data alike; the tiny bonus then picks the smallest offset.
    number = int(np.argmax(residuals**2 / freedom * (1 + 1e-6 * freedom)))
    left = max(residuals @ residuals - residuals[number] ** 2 / freedom[number], 0.0)
    noise = max(np.sqrt(left / max(1, count - smooth.shape[1] - 1)), scatter)
    size = residuals[number] / freedom[number]
    if abs(size) * np.sqrt(freedom[number]) > CLEAR_OF_SCATTER * noise:
        return CLEAR_OF_SCATTER * noise, number, float(size)
    return max(float(np.linalg.norm(residuals)), scatter), number, 0.0
