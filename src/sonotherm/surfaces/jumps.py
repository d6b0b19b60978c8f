"""Points that jump off their isotherm, as after a skipped cycle or on solidification.

A smooth surface is fitted together with offsets, each for one point or for all of an isotherm above some
pressure. Offsets are added one by one, and kept if they are both significant and large enough to matter.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from sonotherm.core.arrays import Array
from sonotherm.core.levels import isobars, isotherms
from sonotherm.surfaces.polynomial import Axes, Polynomial
from sonotherm.surfaces.terms import terms_up_to

FALSE_ALARM = 1e-3  # chance for a whole campaign with Gaussian scatter
MOST_JUMPS = 40
EQUAL_GAINS = 1e-6  # relative; a smaller difference is rounding error
SMALLEST_CANDIDATE = 0.1  # of the smallest jump; among many points, some tiny offset is always significant
FEWEST_ON_ISOTHERM = 4
MANY_POINTS, MOST_COMPETING = 1000, 4000

Span = tuple[int, int]
FEWEST_POINTS = 6  # among fewer, a jump cannot be told from curvature
MOST_TERMS_PER_POINT = 0.7  # a richer surface would follow the jumps too


class Jump(NamedTuple):
    points: Array  # indices, by rising pressure: one point, or the rest of an isotherm
    size: float  # relative


def find_jumps(pressure: Array, temperature: Array, values: Array, u_random: Array, smallest: float) -> list[Jump]:
    """Jumps among positive values, of at least the relative size `smallest`, by isotherm and pressure."""
    count = len(values)
    if count < FEWEST_POINTS or values.min() <= 0 or pressure.min() < 0:
        return []
    level = isotherms(temperature)
    order = np.lexsort((pressure, level))
    level = level[order]
    relative = (u_random / values)[order] / smallest
    noise = np.hypot(relative, max(float(np.median(relative)), 0.1))
    weights = noise.min() / noise
    target = np.log(values[order]) * weights / smallest  # sizes from here on are in smallest jumps
    least_deviation = max(float(np.median(relative * weights)), 0.01)
    p, t = pressure[order], temperature[order]

    def explained(form: Polynomial, rows: slice) -> tuple[float, list[tuple[Span, float]]]:
        smooth = _orthonormal(_design(form, p[rows], t[rows], level[rows]) * weights[rows, None])
        return _explain(smooth, target[rows], weights[rows], level[rows], least_deviation)

    # What looks like a jump may be the surface's own stiffness, so several compete: on a sample, if points are many.
    sample = slice(None, None, -(-count // MOST_COMPETING))
    forms = _smooth_forms(p[sample], t[sample], level[sample])
    (_, offsets), best = min((explained(form, sample), number) for number, form in enumerate(forms))
    if count > MOST_COMPETING:
        _, offsets = explained(forms[best], slice(None))
    return [Jump(order[start:stop], float(np.expm1(size * smallest))) for (start, stop), size in offsets]


def _explain(
    smooth: Array, target: Array, weights: Array, level: Array, least_deviation: float
) -> tuple[float, list[tuple[Span, float]]]:
    """The offsets that a smooth basis needs, with the Bayesian information criterion of the whole."""
    count = len(target)
    ends = np.searchsorted(level, level, side="right")
    spans = _add_offsets(smooth, target, weights, ends, np.bincount(level)[level] >= FEWEST_ON_ISOTHERM)
    rough = target - smooth @ (smooth.T @ target)
    offsets = np.array([_offset(span, weights) for span in spans]).reshape(-1, count).T
    # Within the space of all the offsets, dropping one after another costs the same for any number of points.
    space, offsets = np.linalg.qr(offsets - smooth @ (smooth.T @ offsets))
    inside = space.T @ rough
    outside = np.linalg.norm(rough - space @ inside)
    while True:
        solver = np.linalg.pinv(offsets)
        sizes = solver @ inside
        misfit = np.hypot(outside, np.linalg.norm(inside - offsets @ sizes))
        dof = count - smooth.shape[1] - len(spans)
        deviation = max(misfit / np.sqrt(max(dof, 1)), least_deviation)
        threshold = -stdtrit(dof, FALSE_ALARM / (4 * count)) * deviation * np.linalg.norm(solver, axis=1)
        merit = np.abs(sizes) / np.maximum(threshold, 1.0)
        if np.all(merit >= 1):
            # An offset costs three terms: it was picked from many places.
            criterion = 2 * count * np.log(deviation) + (smooth.shape[1] + 3 * len(spans)) * np.log(count)
            return criterion, sorted(zip(spans, sizes, strict=True))
        weakest = int(merit.argmin())
        offsets = np.delete(offsets, weakest, axis=1)
        del spans[weakest]


def displaced(jumps: list[Jump], count: int) -> Array:
    """The points that the jumps leave off the surface. A step back ends a stretch."""
    total, largest = np.zeros(count), np.zeros(count)
    for jump in jumps:
        total[jump.points] += jump.size
        largest[jump.points] = np.maximum(largest[jump.points], abs(jump.size))
    return np.abs(total) > largest / 2


def _smooth_forms(pressure: Array, temperature: Array, level: Array) -> list[Polynomial]:
    in_pressure, in_temperature = isobars(pressure).max(), min(level.max(), 6)
    models = [terms_up_to(min(d, in_pressure), min(d, in_temperature), d + 1) for d in range(1, 9)]
    affordable = [terms for terms in models if len(terms) <= MOST_TERMS_PER_POINT * len(pressure)] or [[(0, 0)]]
    return [
        Polynomial.spanning(
            terms, Axes("log", pressure_offset=offset * max(pressure.max(), 1e6)), pressure, temperature
        )
        for terms in affordable[::-1][:5]
        for offset in (0.03, 0.15, 0.6, 10.0)
    ]


def _design(form: Polynomial, pressure: Array, temperature: Array, level: Array) -> Array:
    # Each isotherm may sit a little off as a whole. That is scatter, not a jump.
    populated = np.flatnonzero(np.bincount(level) >= FEWEST_ON_ISOTHERM)
    return np.hstack([form.term_values(pressure, temperature), level[:, None] == populated[:100]])


def _orthonormal(matrix: Array) -> Array:
    basis, singular, _ = np.linalg.svd(matrix, full_matrices=False)
    return basis[:, singular > 1e-9 * singular[0]]


def _offset(span: Span, weights: Array) -> Array:
    column = np.zeros(len(weights))
    column[slice(*span)] = weights[slice(*span)]
    return column


def _add_offsets(basis: Array, target: Array, weights: Array, ends: Array, may_step: Array) -> list[Span]:
    """Spans of points, each the one whose offset lowers the residuals most."""

    def single_and_step(values: Array) -> Array:
        tail = np.cumsum(values[::-1], axis=0)[::-1]
        return np.concatenate([values, tail - np.concatenate([tail, np.zeros_like(tail[:1])])[ends]])

    count = len(target)
    allowed = np.concatenate([np.ones(count, dtype=bool), may_step])
    freedom = single_and_step(weights**2) - np.square(single_and_step(basis * weights[:, None])).sum(axis=1)
    residuals = target - basis @ (basis.T @ target)
    spans: list[Span] = []
    # In medians of the squared residuals. Among very many points it must exceed the largest that noise gives.
    least_gain = 12 if count <= MANY_POINTS else 4.5 * np.log(count)
    for _ in range(min(MOST_JUMPS, (count - basis.shape[1]) // 3)):
        sizes = np.where(allowed & (freedom > 1e-6), single_and_step(residuals * weights) / freedom.clip(1e-6), 0.0)
        gain = sizes**2 * freedom
        # An isotherm's first point and a step of all the others fit equally well: the point, listed first, wins.
        best = int(np.argmax(gain >= (1 - EQUAL_GAINS) * gain.max()))
        # Generous, since jumps still in the residuals inflate them; the final test is strict.
        is_notable = gain > max(least_gain * np.median(residuals**2), 1e-4)
        if not (is_notable & (np.abs(sizes) > SMALLEST_CANDIDATE)).any():
            break
        start = best % count
        spans.append((start, start + 1 if best < count else int(ends[start])))
        direction = _offset(spans[-1], weights)
        direction -= basis @ (basis.T @ direction)
        direction /= np.linalg.norm(direction)
        basis = np.column_stack([basis, direction])
        freedom -= single_and_step(direction * weights) ** 2
        residuals -= direction * (direction @ residuals)
    return spans
