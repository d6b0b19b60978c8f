"""The uncertainty of pressure and temperature, acting through the local slope."""

from typing import NamedTuple

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.core.levels import snapped
from sonotherm.surfaces.polynomial import Axes, Polynomial
from sonotherm.surfaces.scales import SCALES
from sonotherm.surfaces.selection import Sample, select_polynomial
from sonotherm.surfaces.surface import straddle
from sonotherm.surfaces.terms import Term
from sonotherm.uncertainty.core import Uncertain
from sonotherm.uncertainty.least_squares import FitRefused, independent_columns
from sonotherm.uncertainty.propagation import propagate

WIDEST_LINEAR_RATIO = 5  # values that vary more, as viscosity may a hundredfold, are fitted by their logarithm


class Referred(NamedTuple):
    values: Uncertain
    omitted: list[str]  # "pressure" or "temperature", if uncertain but without a slope to act through


def refer_to_stated(pressure: Uncertain, temperature: Uncertain, values: Uncertain, use: Array) -> Referred:
    """The values as they hold at exactly the stated p and T: the same numbers, with more uncertainty.

    Slopes come from a cross-validated surface through the points where `use` is true.
    """
    uncertain = {"pressure": bool(pressure.sources), "temperature": bool(temperature.sources)}
    if not any(uncertain.values()) or not use.any():
        return Referred(values, [])
    p, t, y = pressure.value[use], temperature.value[use], values.value[use]
    scale = "log" if y.max() > WIDEST_LINEAR_RATIO * y.min() > 0 else "linear"
    try:
        form = select_polynomial(Sample.of(p, t, y, values.u_random[use] ** 2), scale).form
    except FitRefused:
        form = _plane(p, t)
    coefficients = np.linalg.lstsq(form.term_values(p, t), SCALES[form.scale].forward(y), rcond=None)[0]
    # A point beyond the others takes the slope at their edge: a polynomial is not to be trusted out there.
    states = pressure.value.clip(p.min(), p.max()), temperature.value.clip(t.min(), t.max())

    def slope(variable: str) -> Array:
        around, width = straddle(*states, variable)
        above, below = (SCALES[form.scale].inverse(form.evaluate(coefficients, *state)) for state in around)
        return (above - below) / width

    by_pressure, by_temperature = slope("pressure"), slope("temperature")

    def at_stated(value: Array, true_pressure: Array, true_temperature: Array) -> Array:
        return (
            value
            - by_pressure * (true_pressure - pressure.value)
            - by_temperature * (true_temperature - temperature.value)
        )

    degrees = zip(uncertain, np.max(form.terms, axis=0), strict=True)
    omitted = [name for name, degree in degrees if uncertain[name] and degree == 0]
    return Referred(propagate(at_stated, values, pressure, temperature), omitted)


def _plane(pressure: Array, temperature: Array) -> Polynomial:
    """As much of a plane as a handful of points determines."""
    levels = snapped(pressure, temperature)
    varying = [len(np.unique(level)) > 1 for level in levels]
    terms: list[Term] = [(0, 0), *(term for term, varies in zip([(1, 0), (0, 1)], varying, strict=True) if varies)]
    form = Polynomial.spanning(terms, Axes(), pressure, temperature)
    if independent_columns(form.term_values(*levels)) < len(terms):
        return Polynomial.spanning([(0, 0)], Axes(), pressure, temperature)
    return form
