"""The uncertainty of a form from its next higher terms, for derivatives alone.

Each is allowed for as zero, with the size that the data cannot rule out. This serves values from a correlation, whose
smoothness says nothing about further terms, and all surfaces under the defaults of release 0.1.
"""

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.core.levels import snapped
from sonotherm.surfaces.form_uncertainty import Form, FormUncertainty
from sonotherm.surfaces.polynomial import Axes, Polynomial
from sonotherm.surfaces.terms import terms_up_to

LEAST_DECAY_RATIO_IN_PRESSURE = 0.5


def next_terms(
    form: Form,
    coefficients: Array,
    pressure: Array,
    temperature: Array,
    residuals: Array,
    deviations: Array,
    unseen: Array,
) -> FormUncertainty:
    """`deviations` are the points' random standard deviations, their scatter included.

    `unseen` is the size that the omitted terms may have at the points, whatever the residuals show.
    """
    levels = snapped(pressure, temperature)
    isobars, isotherms = grid = [np.unique(values) for values in levels]
    _, in_temperature = degrees = form.degree_in_pressure, form.degree_in_temperature
    if isinstance(form, Polynomial):
        axes = form.axes
        wanted = {(i + a, j + b) for i, j in form.terms for a, b in ((0, 0), (1, 0), (0, 1))}
    else:
        axes, wanted = Axes("log"), set(terms_up_to(4, in_temperature + 1, max(4, in_temperature + 1)))
    highest = max(i for i, _ in wanted), min(in_temperature + 1, len(isotherms))
    extension = Polynomial.spanning(terms_up_to(*highest), axes, pressure, temperature)
    testable = np.array([(i, j) in wanted and i < len(isobars) and j < len(isotherms) for i, j in extension.terms])

    weights = 1 / deviations.clip(1e-6 * deviations.max() + 1e-300)
    own = form.design(coefficients, pressure, temperature) * weights[:, None]
    extra = extension.term_values(pressure, temperature) * testable * weights[:, None]
    # Only the part of a term that the form cannot imitate is new.
    norms = np.linalg.norm(own, axis=0)
    imitation = np.linalg.lstsq(own / norms, extra, rcond=1e-12)[0] / norms[:, None]
    directions, strengths, mixtures = np.linalg.svd(extra - own @ imitation, full_matrices=False)
    rank = np.linalg.matrix_rank(extension.term_values(*levels)[:, testable], rtol=1e-8)
    new = int(np.clip(rank - len(coefficients), 0, np.sum(strengths > 1e-8 * np.linalg.norm(extra))))
    least = max(1.0, float(np.linalg.norm(unseen * weights) / np.sqrt(max(new, 1))))
    sizes = np.maximum(np.abs((residuals * weights) @ directions[:, :new]), least) / strengths[:new]
    added = mixtures[:new] * sizes[:, None]
    columns = np.hstack([-added @ imitation.T, added])
    untested = [
        np.concatenate([np.zeros(len(coefficients)), _between_levels(form, coefficients, extension, grid, variable)])
        for variable, degree in enumerate(degrees)
        if 1 < len(grid[variable]) <= degree + 1
    ]
    return FormUncertainty(extension, np.vstack([columns, *untested]), len(untested))


def _between_levels(form: Form, coefficients: Array, extension: Polynomial, grid: list[Array], variable: int) -> Array:
    """A term that vanishes on every isobar (variable 0) or isotherm (1), so that no data can test it.

    Its size continues the decay of the last two powers that the surface does show.
    """
    polynomial = np.polynomial.polynomial
    position = extension.axes.t(grid[1]) if variable else extension.axes.x(grid[0])
    scaled = (position - extension.centres[variable]) / extension.scales[variable]
    values = form.evaluate(coefficients, grid[0][:, None], grid[1])
    powers = polynomial.polyfit(scaled, values.T if variable else values, len(scaled) - 1)
    lower, last = np.sqrt(np.mean(powers[-2:] ** 2, axis=1))
    # A well chosen pressure axis makes the first power large, which says nothing of how fast the others fall.
    least = LEAST_DECAY_RATIO_IN_PRESSURE if variable == 0 and len(scaled) > 2 else 0.0
    vanishing = polynomial.polyfromroots(scaled) * last * np.clip(last / max(lower, 1e-300), least, 1.0)
    known = [term[1 - variable] == 0 and term[variable] < len(vanishing) for term in extension.terms]
    return np.array([vanishing[term[variable]] if on else 0.0 for term, on in zip(extension.terms, known, strict=True)])
