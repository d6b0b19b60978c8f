"""All the smooth surfaces that the points allow, against which the chosen form is judged.

The truth is written as a Chebyshev series Σ aᵢⱼ·Tᵢ(x)·Tⱼ(θ), with more terms than the points can determine. The terms
of a smooth function fall geometrically, so each has a normal prior of mean zero and of width s·qⁱ·rʲ. The size s, the
ratios q and r, the noise and the pressure axis x are those that make the points most probable. The terms that the
points do show thus tell how large the hidden ones may be.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import comb
from typing import NamedTuple

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.core.levels import independent_levels
from sonotherm.surfaces.polynomial import Axes, Polynomial
from sonotherm.surfaces.scales import SCALES
from sonotherm.surfaces.selection import Sample
from sonotherm.surfaces.terms import Term, terms_up_to
from sonotherm.uncertainty.core import condensed
from sonotherm.uncertainty.least_squares import excess_variance

HIGHEST_DEGREE, HIGHEST_IN_TEMPERATURE = 12, 8
HIDDEN_POWERS = 2  # beyond those that the isobars or isotherms determine
OFFSET_SHARES = (0.3, 0.03)  # of the range of pressure: p₀ in x = ln(p + p₀), for a stiff liquid and for a soft one
# A good axis makes a surface nearly flat, so the first powers are larger than the decay of the others suggests.
FIRST_POWER_FACTOR = 4.0
ROUNDING = 1e-9  # relative; the least noise

# The scales are the logarithms of s over the values, of the ratios in p and in T, and of the unexplained noise over
# the scatter about the chosen form. Each has a loose normal prior, about the values that CoolProp's liquids give.
USUAL_SCALES = np.log([0.2, 0.1, 0.15, 0.5])
SPREAD_OF_SCALES = np.array([2.0, 0.6, 0.8, 2.5])
LARGEST_VARIANCE_OF_WIDTH = 2.0  # of its logarithm; beyond this, the widths would cease to fall with the power
QR_BLOCK = 8  # columns that LAPACK takes at a time
MOST_STEPS, LONGEST_STEP, NEGLIGIBLE_GAIN = 40, 1.5, 0.05  # the last two in the scales, and in ln(probability)


class Plausible(NamedTuple):
    """A normal distribution of surfaces, in the coefficients of `series`."""

    series: Polynomial
    mean: Array
    columns: Array  # (column, term): how one standard deviation of each independent error moves them
    noise: Array  # the standard deviation of each state of the sample; relative for a logarithm


def plausible_surfaces(sample: Sample, scale: str, residuals: Array, dof: int, axes: Axes) -> Plausible:
    """`residuals` are the sample's about the chosen form, like `noise`, with `dof` degrees of freedom.

    The form's `axes` are tried beside logarithmic ones.
    """
    p, t, values = sample[:3]
    rows, y = SCALES[scale].row_factor(values), SCALES[scale].forward(values)
    size = 1.0 if scale == "log" else float(np.abs(y).max()) or 1.0
    variance = (sample.variance / values**2 if scale == "log" else sample.variance) + (ROUNDING * size * rows) ** 2
    deviations = np.sqrt(variance + excess_variance(residuals, variance, max(dof, 1)))
    stated_share = float(np.mean(variance / deviations**2))

    isobars, isotherms = independent_levels(p, t)
    in_pressure, in_temperature = (count - 1 + HIDDEN_POWERS if count > 1 else 0 for count in (isobars, isotherms))
    terms = terms_up_to(in_pressure, min(in_temperature, HIGHEST_IN_TEMPERATURE), HIGHEST_DEGREE)
    to_powers, weights = _chebyshev_to_powers(terms), rows / deviations
    logarithmic = [Axes("log", share * np.ptp(p) - min(p.min(), 0)) for share in OFFSET_SHARES if in_pressure]

    candidates: list[tuple[_Posterior, _Problem, Polynomial]] = []
    for variables in [axes, *logarithmic]:
        series = Polynomial.spanning(terms, variables, p, t, scale)
        weighted = np.column_stack([size * series.term_values(p, t) @ to_powers.T, y - y.mean()]) * weights[:, None]
        problem = _Problem.of(terms, weighted, stated_share)
        start = candidates[-1][0].scales if candidates else USUAL_SCALES
        candidates.append((problem.most_probable(start), problem, series))
    best, problem, series = max(candidates, key=lambda candidate: candidate[0].log_probability)

    found = problem.allowing_for_scales(best)
    mean = size * found.mean @ to_powers
    mean[0] += y.mean()
    return Plausible(series, mean, size * found.columns @ to_powers, best.noise * deviations)


def _chebyshev_to_powers(terms: Sequence[Term]) -> Array:
    """(Chebyshev term, term of plain powers)."""
    i, j = np.transpose(terms)
    one = np.zeros((max(i.max(), j.max()) + 1,) * 2)
    one[0, 0] = 1
    for degree in range(1, len(one)):  # T₁ = x, and then Tₙ = 2x·Tₙ₋₁ − Tₙ₋₂
        one[degree, 1:] = one[degree - 1, :-1]
        if degree > 1:
            one[degree] = 2 * one[degree] - one[degree - 2]
    return one[np.ix_(i, i)] * one[np.ix_(j, j)]


class _Posterior(NamedTuple):
    scales: Array
    log_probability: float  # of the points and the scales
    gradient: Array  # of that, in the scales
    information: Array  # Fisher's, on the scales
    mean: Array
    columns: Array
    noise: float


@dataclass(frozen=True)
class _Problem:
    """Weighted least squares, with the priors of the terms as further equations."""

    triangle: Array  # R of the weighted terms, with the values as a last column
    count: int  # of states
    stated_share: float  # of the variance that the weights assume
    powers: Array  # (term, 3): of s and of the two ratios in the term's width
    factors: Array  # the rest of that width

    @classmethod
    def of(cls, terms: Sequence[Term], weighted: Array, stated_share: float) -> "_Problem":
        # A liquid's properties depend mostly on one blend of p and T. The powers of such a blend have mixed Chebyshev
        # terms of twice the binomial coefficient.
        factors = [2 * comb(i + j, i) if i and j else FIRST_POWER_FACTOR if i + j == 1 else 1 for i, j in terms]
        powers = np.column_stack([np.ones(len(terms)), terms])
        return cls(condensed(weighted), len(weighted), stated_share, powers, np.array(factors))

    def most_probable(self, start: Array) -> _Posterior:
        """By Fisher's scoring, with steps that are halved until they gain."""
        best, reach = self._posterior(start), 1.0
        for _ in range(MOST_STEPS):
            step = np.linalg.solve(best.information, best.gradient)
            step *= reach / max(1.0, np.abs(step).max() / LONGEST_STEP)
            if step @ best.gradient / 2 < NEGLIGIBLE_GAIN:
                break
            trial = self._posterior(best.scales + step)
            best, reach = (trial, 1.0) if trial.log_probability > best.log_probability else (best, reach / 2)
        return best

    def allowing_for_scales(self, best: _Posterior) -> _Posterior:
        """The scales are themselves uncertain. Each width is taken at its mean, which is e^(v/2) times its median
        if its logarithm has the variance v."""
        variance = np.sum(self.powers @ np.linalg.inv(best.information)[:3, :3] * self.powers, axis=1)
        return self._posterior(best.scales, np.exp(variance.clip(max=LARGEST_VARIANCE_OF_WIDTH) / 2))

    def _posterior(self, scales: Array, widening: Array | float = 1.0) -> _Posterior:
        from scipy.linalg import lapack

        widths, terms = np.exp(self.powers @ scales[:3]) * self.factors * widening, len(self.factors)
        unexplained = np.exp(2 * scales[3])
        noise = float(np.sqrt(self.stated_share + unexplained))
        # In units of its width, each coefficient has the further equation a = 0 ± 1.
        priors, points = np.diag(np.append(np.ones(terms), 0)), self.triangle * (np.append(widths, 1) / noise)
        r = lapack.dtpqrt(len(points), min(QR_BLOCK, terms), priors, points)[0]  # the QR of two stacked triangles
        root = lapack.dtrtri(r[:-1, :-1])[0]
        mean, squares = root @ r[:-1, -1], r[-1, -1] ** 2
        off_usual = (scales - USUAL_SCALES) / SPREAD_OF_SCALES
        log_probability = -(squares + off_usual @ off_usual) / 2 - self.count * np.log(noise)
        log_probability -= np.log(np.abs(np.diag(r)[:-1])).sum()

        resolved = np.eye(terms) - root @ root.T  # its diagonal is 1 for a term that the points fix, 0 for a hidden one
        own, overlap, noise_share = np.diag(resolved), resolved**2, unexplained / noise**2
        by_noise = squares - mean @ mean - (self.count - own.sum())
        gradient = np.append((mean**2 - own) @ self.powers, noise_share * by_noise) - off_usual / SPREAD_OF_SCALES
        information = np.empty((4, 4))
        information[:3, :3] = self.powers.T @ overlap @ self.powers
        information[3, :3] = information[:3, 3] = noise_share * (own - overlap.sum(axis=1)) @ self.powers
        information[3, 3] = noise_share**2 * (self.count - 2 * own.sum() + overlap.sum())
        information = 2 * information + np.diag(SPREAD_OF_SCALES**-2)
        return _Posterior(scales, log_probability, gradient, information, mean * widths, root.T * widths, noise)
