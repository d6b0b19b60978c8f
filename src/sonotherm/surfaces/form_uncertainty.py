"""The uncertainty of a surface's form.

The error of a fit has two parts: the points' errors as they pass through it, which the coefficients carry, and the
part of the truth that the form cannot follow. This is the second, as its mean square over the plausible surfaces.
"""

from typing import NamedTuple

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.core.levels import independent_levels
from sonotherm.surfaces.equations import Equation
from sonotherm.surfaces.plausible import Plausible
from sonotherm.surfaces.polynomial import Polynomial
from sonotherm.uncertainty.core import condensed

Form = Polynomial | Equation
NEGLIGIBLE_SHARE = 0.01  # of the rms error of the form; smaller directions would only slow every propagation
PROBES = 15  # along p and along T, at which the directions are compared


class FormUncertainty(NamedTuple):
    """Further terms, and how one standard deviation of each independent error moves the coefficients."""

    extension: Polynomial
    columns: Array  # (column, the form's coefficients and then the extension's)
    untested: int  # this many last columns vanish on all isotherms or isobars
    # If so, the first column is the likeliest error. Otherwise the columns serve derivatives alone: see next_terms.py.
    in_values: bool = False


def form_uncertainty(
    form: Form, coefficients: Array, pressure: Array, temperature: Array, weights: Array, plausible: Plausible
) -> FormUncertainty:
    """`weights` are the factors of the points' rows in the fit."""
    series = plausible.series
    own = form.design(coefficients, pressure, temperature) * weights[:, None]
    norms = np.linalg.norm(own, axis=0)
    further = series.term_values(pressure, temperature) * weights[:, None]
    imitation = np.linalg.lstsq(own / norms, further, rcond=1e-14)[0] / norms[:, None]

    def unfollowed(surfaces: Array) -> Array:
        """Each surface less the form's fit to it."""
        return np.hstack([-surfaces @ imitation.T, surfaces])

    # With the powers that no data can test in front, a triangular factor holds all their effect in its first rows.
    is_untested = _untested_terms(form, series, pressure, temperature)
    order, count = np.argsort(~is_untested, kind="stable"), int(is_untested.sum())
    spread = unfollowed(condensed(plausible.columns[:, order])[:, np.argsort(order)])

    probes = np.meshgrid(*(np.linspace(x.min(), x.max(), PROBES) for x in (pressure, temperature)))
    p, t = (np.append(x, probe) for x, probe in zip((pressure, temperature), probes, strict=True))
    at_probes = np.nan_to_num(np.hstack([form.design(coefficients, p, t), series.term_values(p, t)]))
    tested, untested = (_principal(columns, at_probes) for columns in (spread[count:], spread[:count]))
    columns = np.vstack([unfollowed(plausible.mean[None]), tested, untested])
    return FormUncertainty(series, columns, len(untested), in_values=True)


def _untested_terms(form: Form, series: Polynomial, pressure: Array, temperature: Array) -> Array:
    """The powers beyond the form's, in a variable in which it has as many powers as there are isobars or isotherms."""
    levels = np.array(independent_levels(pressure, temperature))
    is_exhausted = levels <= np.array([form.degree_in_pressure, form.degree_in_temperature]) + 1
    return np.any((np.array(series.terms) >= levels) & is_exhausted, axis=1)


def _principal(columns: Array, at_probes: Array) -> Array:
    """Fewer columns with nearly the same covariance."""
    responses = columns @ at_probes.T
    variances, mixtures = np.linalg.eigh(responses @ responses.T)
    return mixtures[:, variances > NEGLIGIBLE_SHARE**2 * variances.sum()].T @ columns
