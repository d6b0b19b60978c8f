"""Points that jump off their surface, as after a skipped cycle, a misreading or solidification.

An offset may lift one point, the rest of an isotherm above some pressure, or a whole isotherm or isobar. The offsets
that are kept make the points likelier than any smooth background does without them, although each offset has to pay
for having been picked from many places. Costs are −2 ln of a probability, so a gain of 16 is like four deviations.
"""

from itertools import takewhile
from typing import Literal, NamedTuple

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.core.levels import isobars, isotherms
from sonotherm.surfaces.background import FEWEST_ON_LEVEL, Background, Readings, likeliest_background, stiffened

Kind = Literal["point", "step", "isotherm", "isobar"]
# In smallest jumps. Isotherms and isobars are measured one at a time, and differ more than their points do.
SMALLEST: dict[Kind, float] = {"point": 1, "step": 1, "isotherm": 3, "isobar": 3}
# The prior odds that a campaign has such a jump. A point wins against a step that fits equally well.
ODDS: dict[Kind, float] = {"point": 0.03, "step": 0.01, "isotherm": 0.5, "isobar": 0.01}
# The point nearest to boiling is the hardest to measure, and what spoils it may spoil the next ones too.
CORNER_ODDS, NEXT_IN_CORNER_ODDS = 0.02, 0.1
SIGNIFICANT = 4  # deviations; an offset that is known less well is not reported, however likely
# An offset of nearly the smallest size is reported too, if it stands this many deviations clear.
NEARLY, UNMISTAKABLE = 0.7, 12
TRIED_SHARE = 0.4  # of the smallest size; a background that has bent towards a jump makes it look smaller
# Roughly the powers of p + B with which liquids' values rise: ρ by Murnaghan's equation, and c³ is linear in p.
EXPONENTS = {"density": 0.08, "speed_of_sound": 0.25, "heat_capacity": 0.05, "viscosity": 0.3}
SIZE_RANGE = 100  # the prior of a size is uniform in its logarithm over this ratio, for either sign
LEAST_NOISE = 0.03  # in smallest jumps; even computed values are not taken to be smoother
FEWEST_POINTS = 6  # among fewer, a jump cannot be told from curvature
FEWEST_FOR_STEP = 4  # points on the isotherm
FEWEST_ISOTHERMS, FEWEST_ISOBARS = 4, 6  # fewer show no trend that one of them could lie off
MOST_JUMPS = 40
ROUNDS = 2  # of trying offsets, each against the scatter that the one before has left
MANY_POINTS = 2000  # more hold the background in place
FEW_JUMPS = 8  # among more, the absence of one hardly changes the background
WORTH_TRYING = 3.0  # the gain of the first offset, against scatter that it has itself inflated
CLEAR_OF_MEDIAN = 16  # the gain of further ones, in median gains of a point: 2.7 deviations
MEDIAN_OF_SQUARES = 0.455  # of a standard normal variable


class Jump(NamedTuple):
    kind: Kind
    points: Array  # indices, by rising pressure
    size: float  # relative
    is_identified: bool = True  # among four isotherms, any one could be the odd one


def find_jumps(
    pressure: Array,
    temperature: Array,
    values: Array,
    u_random: Array,
    smallest: float,
    quantity: str | None = None,
    repeats: Array | None = None,
) -> list[Jump]:
    """Jumps among positive values, of at least the relative size `smallest`, by isotherm and pressure.

    Knowing the `quantity` sharpens the test in the corner of low pressure and high temperature. Where no noise is
    stated, `repeats` may say of how many readings each value is the mean.
    """
    if len(values) < FEWEST_POINTS or values.min() <= 0:
        return []
    order = np.lexsort((pressure, isotherms(temperature)))
    readings = scaled_readings(pressure, temperature, values, u_random, smallest, quantity, repeats).select(order)
    places = _Places(readings)
    best = _search(readings, places)
    several_isotherms = places.isotherms > FEWEST_ISOTHERMS
    jumps = []
    for place, size, variance in zip(best.offsets, best.sizes, best.covariance.diagonal(), strict=True):
        kind, points = places.kind(place), order[places.points(place)]
        deviations = abs(size) / np.sqrt(variance)
        if deviations > SIGNIFICANT and abs(size) >= SMALLEST[kind] * (NEARLY if deviations > UNMISTAKABLE else 1):
            jumps.append(Jump(kind, points, float(np.expm1(size * smallest)), kind != "isotherm" or several_isotherms))
    rank = np.argsort(order)
    return sorted(jumps, key=lambda jump: rank[jump.points[0]])


def displaced(jumps: list[Jump], count: int) -> Array:
    """The points that the jumps leave off the surface. A step back ends a stretch."""
    total, largest = np.zeros(count), np.zeros(count)
    for jump in jumps:
        if jump.is_identified:
            total[jump.points] += np.log1p(jump.size)
            largest[jump.points] = np.maximum(largest[jump.points], abs(np.log1p(jump.size)))
    return np.abs(total) > largest / 2


def scaled_readings(
    pressure: Array,
    temperature: Array,
    values: Array,
    u_random: Array,
    smallest: float,
    quantity: str | None = None,
    repeats: Array | None = None,
) -> Readings:
    """The points as a background takes them: logarithms, in units of the smallest jump."""
    logarithm, stated = np.log(values) / smallest, u_random / values / smallest
    # A stated uncertainty may be too small by a factor, and still tell the rough points from the precise ones.
    pattern = np.hypot(stated, LEAST_NOISE / 10) if repeats is None else repeats**-0.5
    return Readings(
        pressure,
        temperature,
        logarithm - np.median(logarithm),
        np.hypot(stated, LEAST_NOISE),
        pattern / np.median(pattern),
        isotherms(temperature),
        isobars(pressure),
        EXPONENTS[quantity] / smallest if quantity in EXPONENTS else None,
    )


class _Places:
    """All the offsets that could be tried, numbered: points, then steps, isotherms and isobars."""

    def __init__(self, readings: Readings) -> None:
        """The readings are in the order of isotherm and pressure."""
        self.isotherm, self.isobar = readings.isotherm, readings.isobar
        self.ends = np.searchsorted(self.isotherm, self.isotherm, side="right")
        rows, on_isotherm = np.arange(len(self.ends)), np.bincount(self.isotherm)
        is_inner = (np.diff(self.isotherm, prepend=-1) == 0) & (rows < self.ends - 1)
        whole_isotherms, whole_isobars = on_isotherm >= FEWEST_ON_LEVEL, np.bincount(self.isobar) >= FEWEST_ON_LEVEL
        allowed: dict[Kind, Array] = {
            "point": np.ones(len(rows), dtype=bool),
            "step": is_inner & (on_isotherm[self.isotherm] >= FEWEST_FOR_STEP),
            "isotherm": whole_isotherms & (whole_isotherms.sum() >= FEWEST_ISOTHERMS),
            "isobar": whole_isobars & (len(whole_isobars) >= FEWEST_ISOBARS),
        }
        counts = [len(each) for each in allowed.values()]
        self.allowed = np.concatenate(list(allowed.values()))
        self.kinds = np.repeat(list(allowed), counts)
        self.is_isotherm, self.isotherms = self.kinds == "isotherm", int(whole_isotherms.sum())
        self.numbers = np.concatenate([np.arange(count) for count in counts])
        self.smallest = np.repeat([SMALLEST[kind] for kind in allowed], counts)
        self.costs = np.repeat([2 * np.log(max(each.sum(), 1) / ODDS[kind]) for kind, each in allowed.items()], counts)
        self.corner: list[int] = readings.corner.tolist()
        self.costs[self.corner[0]] = -2 * np.log(CORNER_ODDS)

    def kind(self, place: int) -> Kind:
        return self.kinds[place].item()

    def points(self, place: int) -> Array:
        kind, number = self.kind(place), self.numbers[place]
        if kind in ("point", "step"):
            return np.arange(number, number + 1 if kind == "point" else self.ends[number])
        return np.flatnonzero((self.isotherm if kind == "isotherm" else self.isobar) == number)

    def sums(self, values: Array) -> Array:
        """Over the points of each place."""
        onwards = np.append(np.cumsum(values[::-1])[::-1], 0)
        steps = onwards[:-1] - onwards[self.ends]
        return np.concatenate([values, steps, np.bincount(self.isotherm, values), np.bincount(self.isobar, values)])

    def prices(self, offsets: list[int], sizes: Array, variances: Array) -> Array:
        """What each offset costs for being at this place, and of this size, out of all that were possible."""
        width = 2 * np.log(SIZE_RANGE) * np.maximum(np.sqrt(sizes**2 + variances), self.smallest[offsets])
        spoilt = list(takewhile(offsets.__contains__, self.corner))
        costs = np.where(np.isin(offsets, spoilt[1:]), -2 * np.log(NEXT_IN_CORNER_ODDS), self.costs[offsets])
        return costs + 2 * np.log(width / np.sqrt(2 * np.pi))


class _Explanation(NamedTuple):
    """Some offsets with their likeliest background, and what the whole costs."""

    cost: float
    offsets: list[int]  # places
    sizes: Array
    covariance: Array
    scales: Array


def _explain(readings: Readings, places: _Places, offsets: list[int], start: Array | None = None) -> _Explanation:
    fit = likeliest_background(readings, [places.points(place) for place in offsets], start)
    cost = fit.cost + places.prices(offsets, fit.sizes, fit.covariance.diagonal()).sum()
    return _Explanation(cost, offsets, fit.sizes, fit.covariance, fit.scales)


def _search(readings: Readings, places: _Places) -> _Explanation:
    """Jumps inflate the scatter and hide one another. So offsets are tried generously, and then thinned out."""
    best = _explain(readings, places, [])
    tried: dict[frozenset[int], _Explanation] = {frozenset(): best}

    def attempt(offsets: list[int], start: Array) -> Array:
        """Keeps what is better than the best so far, and returns the scales that go with all the offsets."""
        nonlocal best
        if (key := frozenset(offsets)) not in tried:
            tried[key] = _explain(readings, places, offsets, start)
            if (thinned := _thinned(readings, places, tried[key])) and thinned.cost < best.cost:
                best = thinned
        return tried[key].scales

    # Without offsets the background may have bent to follow a jump, so a stiff one is tried as well.
    may_bend = len(readings.values) <= MANY_POINTS
    for scales in [best.scales, stiffened(readings, best.scales)] if may_bend else [best.scales]:
        for _ in range(ROUNDS):
            offsets = _promising(Background(readings, scales), places)
            is_new = frozenset(offsets) not in tried
            scales = attempt(offsets, scales)
            if not is_new:
                break
    # Several wrong points in the corner look like curvature, and the blame falls on the one that fits it least.
    if set(best.offsets) & set(places.corner):
        attempt(sorted({*best.offsets, *places.corner}), stiffened(readings, best.scales))
        attempt(places.corner, stiffened(readings, best.scales))
    return best


def _thinned(readings: Readings, places: _Places, found: _Explanation) -> _Explanation | None:
    """Without the offsets that do not pay; None if none does."""
    while paying := _paying(places, found):
        if len(paying) < len(found.offsets):
            found = _explain(readings, places, paying, found.scales)
            continue
        if len(paying) > FEW_JUMPS:
            return found
        # The weakest must also pay against a background that may adapt to its absence.
        without = _explain(readings, places, paying[1:], found.scales)
        if without.cost > found.cost:
            return found
        found = without
    return None if found.offsets else found


def _paying(places: _Places, found: _Explanation) -> list[int]:
    """The offsets that lower the cost while the scales stay as they are, the weakest first."""
    offsets, sizes, covariance = found.offsets, found.sizes, found.covariance
    while offsets:
        variances = covariance.diagonal()
        merits = sizes**2 / variances + np.log(variances) - places.prices(offsets, sizes, variances)
        weakest, *others = np.argsort(merits)
        if merits[weakest] > 0:
            return [offsets[number] for number in (weakest, *others)]
        # What the others become once the weakest is known to be zero.
        share = covariance[others, weakest] / variances[weakest]
        sizes = sizes[others] - share * sizes[weakest]
        covariance = covariance[np.ix_(others, others)] - np.outer(share, covariance[weakest, others])
        offsets = [offsets[number] for number in others]
    return []


def _promising(fit: Background, places: _Places) -> list[int]:
    """Places, each the one whose offset lowers the cost most once the earlier ones are free."""
    count, weights, residuals = len(fit.noise), 1 / fit.noise, fit.residuals.copy()
    # The inverse variance of each place's offset: what is left of it beside the background.
    precision = places.sums(weights**2)
    negligible = 1e-9 * precision
    for column in fit.basis.T:
        precision -= np.square(places.sums(column * weights))
    chosen: list[int] = []
    directions = np.empty((0, count))
    # Among very many points, the gain must also exceed what noise gives somewhere.
    clear = max(CLEAR_OF_MEDIAN, 4 * np.log(count))
    for _ in range(min(MOST_JUMPS, count // 4)):
        is_open = places.allowed & (precision > negligible)
        if places.is_isotherm[chosen].sum() > places.isotherms - FEWEST_ISOTHERMS:  # the others must fix the trend
            is_open &= ~places.is_isotherm
        sizes = np.where(is_open, places.sums(residuals * weights) / np.maximum(precision, negligible), 0.0)
        gains = sizes**2 * precision
        least = clear * np.median(gains[:count]) if chosen else WORTH_TRYING
        is_notable = (gains > least) & (np.abs(sizes) > TRIED_SHARE * places.smallest)
        if not is_notable.any():
            break
        # Gains are measured against the scatter that is left, which a large jump still inflates.
        scatter = np.clip(np.median(gains[:count]) / MEDIAN_OF_SQUARES, 1e-6, 1)
        chosen.append(int(np.argmax(np.where(is_notable, gains / scatter - places.costs, -np.inf))))
        offset, points = np.zeros(count), places.points(chosen[-1])
        offset[points] = weights[points]
        direction = offset - fit.basis @ (fit.basis.T @ offset) - (directions @ offset) @ directions
        direction /= np.sqrt(precision[chosen[-1]])
        residuals -= direction * sizes[chosen[-1]] * np.sqrt(precision[chosen[-1]])
        precision -= places.sums(direction * weights) ** 2
        precision[chosen] = 0
        directions = np.vstack([directions, direction])
    return chosen
