"""The smooth surface and the scatter against which jumps are judged.

A liquid's properties bend ever more sharply towards its spinodal, which lies at low pressure and high temperature.
Their logarithms are nearly linear in x = ln(p − p_spinodal(T)), so the surface is a Chebyshev series in x and T. Its
coefficients are random, and shrink geometrically with the degree. Such a surface knows how little it can say at an
edge or a corner, which a polynomial of fixed degree does not. Each isotherm and isobar may also lie a little off.

The points choose the spinodal and all the scales by their marginal likelihood: with a design Z and values y, both
divided by the noise σ, and Z's columns multiplied by their prior deviations, the cost −2 ln L is

    min over w of (|y − Zw|² + |w|²) + ln det(1 + ZᵀZ) + 2 Σ ln σ.

Values and their deviations are logarithms, in units of the smallest jump of interest.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebder, chebvander
from scipy.linalg import cholesky
from scipy.linalg.lapack import dtrtri
from scipy.optimize import minimize

from sonotherm.core.arrays import Array
from sonotherm.core.constants import MEGAPASCAL
from sonotherm.core.levels import level_means
from sonotherm.core.quantities import HIGHEST_AMBIENT
from sonotherm.surfaces.terms import terms_up_to

DEGREE = 9
IN_X, IN_T = np.transpose(terms_up_to(DEGREE, DEGREE, DEGREE))
DERIVATIVE = chebder(np.eye(DEGREE + 1))
# The least prior deviations of the terms T², T³ and so on: an instrument's error may bow over any range.
LEAST_IN_T = np.where(IN_X == 0, 3.0 * 0.13 ** (IN_T - 2.0), 0.0)
UNCONSTRAINED = 1e3  # the prior deviation of the plane through the points, and of an offset
NARROWEST_RANGE = 10.0  # K; the jitter of one isotherm is not stretched to the whole range of the series
FEWEST_ON_LEVEL = 3
IN_CORNER = 3  # points
MOST_LEVELS = 40  # of each kind, that may lie off on their own
MOST_TUNED = 400  # points; a sample of this size fixes the scales well enough
NEGLIGIBLE_GAIN = 0.02  # in the cost
ROUNDING = 1e-13  # relative; added to the diagonal, it keeps the normal equations positive


class Scale(NamedTuple):
    """A log-normal prior, wide enough for the points to overrule it."""

    typical: float
    log_deviation: float


SCALES = {
    "gap": Scale(30 * MEGAPASCAL, 1.5),  # from the spinodal to the nearest point
    "spinodal_slope": Scale(0.3 * MEGAPASCAL, 0.8),  # per K
    "curvature": Scale(10.0, 2.0),  # the size of the quadratic terms
    "decay_in_x": Scale(0.25, 0.4),  # from one degree to the next
    "decay_in_t": Scale(0.25, 0.4),
    "isotherm_offset": Scale(0.1, 0.9),
    "isotherm_tilt": Scale(0.05, 1.5),
    "isobar_offset": Scale(0.05, 1.3),
    "scatter": Scale(0.2, 3.0),
    "ambient_scatter": Scale(0.1, 0.9),  # ambient values often come from another instrument
    "patterned_scatter": Scale(0.1, 3.0),
    # Its logarithm is the power of the distance by which the scatter falls: 1 if errors of pressure cause it.
    "scatter_growth": Scale(1.0, 0.4),
}
TYPICAL = np.log([scale.typical for scale in SCALES.values()])
LOG_DEVIATIONS = np.array([scale.log_deviation for scale in SCALES.values()])
BOUNDS = list(zip(TYPICAL - 4 * LOG_DEVIATIONS, TYPICAL + 4 * LOG_DEVIATIONS, strict=True))
BOUNDS[list(SCALES).index("scatter_growth")] = (-1, 1)  # no error grows faster than the slope in pressure
GAP, DECAY_IN_T = (list(SCALES).index(name) for name in ("gap", "decay_in_t"))
USUAL_RANGE = 140.0  # K; over a narrower one, the terms in T shrink faster in proportion
LEAST_RANGE_SHARE = 0.25
KNOWN_GAP_DEVIATION = 0.2  # of its logarithm, where the slope of the values gives it
CLEAR_RISE = 20  # in smallest jumps; a slope over this much is little changed by noise


@dataclass(frozen=True)
class Readings:
    pressure: Array
    temperature: Array
    values: Array
    least_noise: Array  # as stated; the scatter adds to it
    noise_pattern: Array  # how a part of the scatter may differ between the points; about 1
    isotherm: Array
    isobar: Array
    # The power of the distance from the spinodal with which the values rise or fall, if that is known.
    exponent: float | None = None

    def select(self, rows: Array) -> "Readings":
        arrays = (field.name for field in fields(self) if field.name != "exponent")
        return replace(self, **{name: getattr(self, name)[rows] for name in arrays})

    @cached_property
    def corner(self) -> Array:
        """The points nearest to the spinodal, the very nearest first."""
        return np.argsort(self.pressure - SCALES["spinodal_slope"].typical * self.temperature)[:IN_CORNER]

    @cached_property
    def prior(self) -> tuple[Array, Array]:
        """The means and deviations of the scales' logarithms.

        A wrong point in the corner looks as if the spinodal were near. The liquid's stiffness tells how near it is.
        """
        typical, deviations = TYPICAL.copy(), LOG_DEVIATIONS.copy()
        typical[DECAY_IN_T] += np.log(np.clip(np.ptp(self.temperature) / USUAL_RANGE, LEAST_RANGE_SHARE, 1))
        along = np.flatnonzero(self.isotherm == self.isotherm[self.corner[0]])
        along = along[np.argsort(self.pressure[along])]
        along = along[np.diff(self.isobar[along], prepend=-1) > 0]  # one point for each pressure
        if self.exponent and len(along) > 1:
            # With the corner and without it, since it may be wrong.
            pressure, values = self.pressure[along] - self.pressure[along[0]], self.values[along]
            gap = max(_gap(pressure[n:], values[n:], self.exponent) for n in range(min(2, len(along) - 1)))
            typical[GAP], deviations[GAP] = np.log(np.clip(gap, *np.exp(BOUNDS[GAP]))), KNOWN_GAP_DEVIATION
        return typical, deviations

    @cached_property
    def on_isotherm(self) -> Array:
        return _membership(self.isotherm)

    @cached_property
    def on_isobar(self) -> Array:
        return _membership(self.isobar)

    @cached_property
    def misreadings(self) -> Array:
        """Two columns: about what the jitter of p and of T around their levels does to the values.

        If the jitter is only in the readings, the values do not follow it. These terms then take its effect back;
        without them, offsets of whole levels would serve to flatten the surface.
        """
        columns = []
        for reading, level in ((self.pressure, self.isobar), (self.temperature, self.isotherm)):
            level = np.unique(level, return_inverse=True)[1]
            slope = np.ptp(self.values) / np.ptp(reading) if level.any() else 0.0
            columns.append(slope * (reading - level_means(reading, level)[level]))
        return np.transpose(columns)

    @cached_property
    def terms_in_t(self) -> Array:
        t = self.temperature
        return chebvander((2 * t - t.min() - t.max()) / max(np.ptp(t), NARROWEST_RANGE), DEGREE)[:, IN_T]


def _gap(pressure: Array, values: Array, exponent: float) -> float:
    """B, if the values go as (p + B) to the power `exponent` at the start of an isotherm."""
    rise = np.abs(values[1:] - values[0]).clip(1, 10 * exponent)  # within these limits, B stays finite
    far = np.argmax(rise >= CLEAR_RISE) if rise.max() >= CLEAR_RISE else -1
    return float((pressure[1:][far] - pressure[0]) / np.expm1(rise[far] / exponent) - pressure[0])


def stiffened(readings: Readings, scales: Array) -> Array:
    """The same scatter around a surface of the usual shape, which cannot have bent towards a jump."""
    is_kept = ["scatter" in name or name == "curvature" for name in SCALES]
    return np.where(is_kept, scales, readings.prior[0])


def _membership(level: Array) -> Array:
    """Which points lie on each of the most populated levels."""
    counts = np.bincount(level)
    largest = np.argsort(-counts, kind="stable")[:MOST_LEVELS]
    return level[:, None] == largest[counts[largest] >= FEWEST_ON_LEVEL]


class Background:
    """The fit for given logarithms of the `SCALES`, with a free offset for each group of points in `offsets`."""

    def __init__(self, readings: Readings, scales: Array, offsets: Sequence[Array] = ()) -> None:
        self.readings, self.scales = readings, scales
        typical, deviations = readings.prior
        step = 1e-6
        # The second and later rows, each with one scale shifted, serve the gradient.
        shifted = scales + step * np.eye(len(scales) + 1, len(scales), -1)
        parts = _model(readings, shifted if len(readings.values) <= MOST_TUNED else shifted[:1])
        self._changes = [(part[1:] - part[0]) / step for part in parts]
        x, log_noise, log_prior = (part[0] for part in parts)
        self.noise = np.exp(log_noise)
        self._prior = np.concatenate([np.exp(log_prior), np.full(len(offsets), UNCONSTRAINED)])
        self._terms_in_x = chebvander(x, DEGREE)
        on_offset = np.zeros((len(x), len(offsets)), dtype=bool)
        for column, points in enumerate(offsets):
            on_offset[points, column] = True
        series, on_isotherm = self._terms_in_x[:, IN_X] * readings.terms_in_t, readings.on_isotherm
        of_levels = [on_isotherm, on_isotherm * x[:, None], readings.on_isobar, readings.misreadings]
        design = np.hstack([series, *of_levels, on_offset])
        design *= self._prior
        design /= self.noise[:, None]
        normal = design.T @ design
        np.fill_diagonal(normal, normal.diagonal() * (1 + ROUNDING) + 1)
        factor = cholesky(normal, check_finite=False)
        self._root = dtrtri(factor)[0]  # times its transpose, the covariance of w
        target = readings.values / self.noise
        self._design, self._weights = design, self._root @ (self._root.T @ (design.T @ target))
        self.residuals = target - design @ self._weights  # in units of the noise
        self.surface = series @ (self._prior * self._weights)[: len(IN_X)]
        of_offsets = slice(len(log_prior), None)
        self.sizes = UNCONSTRAINED * self._weights[of_offsets]
        self.covariance = UNCONSTRAINED**2 * self._root[of_offsets] @ self._root[of_offsets].T  # of the sizes
        self.cost = float(
            self.residuals @ self.residuals
            + self._weights @ self._weights
            + 2 * (np.log(factor.diagonal()).sum() + log_noise.sum() - len(offsets) * np.log(UNCONSTRAINED))
            + np.sum(((scales - typical) / deviations) ** 2)
        )

    @cached_property
    def basis(self) -> Array:
        """Times its transpose, the hat matrix."""
        return (self._root.T @ self._design.T).T  # so that each column is contiguous

    def gradient(self) -> Array:
        """Of the cost in the scales, for up to `MOST_TUNED` points."""
        terms, isotherms = len(IN_X), self.readings.on_isotherm.shape[1]
        by_design = (self.basis @ self._root.T - np.outer(self.residuals, self._weights)) * self._prior
        series_slopes = (self._terms_in_x[:, :-1] @ DERIVATIVE)[:, IN_X] * self.readings.terms_in_t
        by_series = np.sum(by_design[:, :terms] * series_slopes, axis=1)
        by_tilts = np.sum(by_design[:, terms + isotherms : terms + 2 * isotherms] * self.readings.on_isotherm, axis=1)
        by_noise = 1 - np.sum(self.basis**2, axis=1) - self.residuals**2
        by_prior = 1 - np.sum(self._root**2, axis=1) - self._weights**2
        x, noise, prior = self._changes
        of_points = x @ ((by_series + by_tilts) / self.noise) + noise @ by_noise + prior @ by_prior[: prior.shape[1]]
        typical, deviations = self.readings.prior
        return 2 * (of_points + (self.scales - typical) / deviations**2)


def _model(readings: Readings, scales: Array) -> tuple[Array, Array, Array]:
    """For each row of scales: x from −1 to 1, ln σ of each point, and ln of each coefficient's prior deviation."""
    log = dict(zip(SCALES, scales.T[..., None], strict=True))
    above = readings.pressure - np.exp(log["spinodal_slope"]) * readings.temperature
    distance = np.log(above - above.min(axis=1, keepdims=True) + np.exp(log["gap"]))
    x = 2 * (distance - log["gap"]) / (distance.max(axis=1, keepdims=True) - log["gap"]).clip(1e-9) - 1
    # The points in the corner share one scatter, or a wrong one there would pass for noise.
    distance = np.maximum(distance, np.partition(distance, IN_CORNER - 1, axis=1)[:, [IN_CORNER - 1]])
    scatter = np.exp(log["scatter"] - log["scatter_growth"] * (distance - distance.mean(axis=1, keepdims=True)))
    variance = readings.least_noise**2 + scatter**2
    variance += (np.exp(log["patterned_scatter"]) * readings.noise_pattern) ** 2
    variance += np.exp(2 * log["ambient_scatter"]) * (readings.pressure < HIGHEST_AMBIENT)
    decay = log["decay_in_x"] * (IN_X - 1) + log["decay_in_t"] * (IN_T - 1)
    curved = np.hypot(np.exp(log["curvature"] + decay), LEAST_IN_T)
    priors = [
        np.log(np.where(IN_X + IN_T > 1, curved, UNCONSTRAINED)),
        log["isotherm_offset"].repeat(readings.on_isotherm.shape[1], axis=1),
        log["isotherm_tilt"].repeat(readings.on_isotherm.shape[1], axis=1),
        log["isobar_offset"].repeat(readings.on_isobar.shape[1], axis=1),
        np.zeros((len(scales), readings.misreadings.shape[1])),
    ]
    return x, np.log(variance) / 2, np.hstack(priors)


def likeliest_background(readings: Readings, offsets: Sequence[Array] = (), start: Array | None = None) -> Background:
    """The fit with the scales that cost least."""
    sample, sampled_offsets = readings, offsets
    if (count := len(readings.values)) > MOST_TUNED:
        # At random, since a stride could pick the same pressure on every isotherm.
        rows = np.random.default_rng(0).choice(count, MOST_TUNED, replace=False)
        sample, sampled_offsets = readings.select(rows), [np.isin(rows, points) for points in offsets]

    def cost(scales: Array) -> tuple[float, Array]:
        fit = Background(sample, scales, sampled_offsets)
        return fit.cost, fit.gradient()

    start = readings.prior[0] if start is None else start
    tolerance = NEGLIGIBLE_GAIN / max(abs(Background(sample, start, sampled_offsets).cost), len(sample.values))
    found = minimize(cost, start, jac=True, method="L-BFGS-B", bounds=BOUNDS, options={"ftol": tolerance})
    return Background(readings, found.x, offsets)
