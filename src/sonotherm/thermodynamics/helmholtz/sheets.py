"""The equation of state as a paper prints it, and its part of the report."""

import numpy as np
import xarray as xr

from sonotherm.core.quantities import MEASURANDS
from sonotherm.report.chapter import Chapter
from sonotherm.report.columns import Sheet, numbers, state_columns, text, two_digits
from sonotherm.report.results import Results
from sonotherm.thermodynamics.helmholtz.equation import has_equation, read_equation_of_state
from sonotherm.thermodynamics.helmholtz.form import TERMS
from sonotherm.thermodynamics.properties.table import GRID_QUANTITIES

RESULT = "fits/equation_of_state"
CHECKED = ("density", "speed_of_sound", "heat_capacity", "thermal_expansion", "enthalpy", "entropy")
NO_EQUATION = Sheet("There is no equation of state.", [text("term", [])])
SMALLEST_PRINTED = 1e-7  # J/kg. Even in a second derivative, a term of this size stays below the check values' digits.


def coefficient_sheet(results: Results) -> Sheet:
    if not has_equation(results.datasets[RESULT]):
        return NO_EQUATION
    equation = read_equation_of_state(results.datasets[RESULT])
    (density, temperature), (half_density, half_temperature) = equation.domain.middle, equation.domain.half_widths
    scaling = (
        f"x = (ρ − {density:.12g} kg/m³)/({half_density:.12g} kg/m³), "
        f"y = (T − {temperature:.12g} K)/({half_temperature:.12g} K)"
    )
    coefficients = equation.coefficients.value.reshape(TERMS)
    i, j = np.nonzero(np.abs(coefficients) >= SMALLEST_PRINTED)
    columns = [
        numbers("i", i, "d", "i"),
        numbers("j", j, "d", "j"),
        numbers("coefficient", coefficients[i, j], ".12e", "a_ij", "J/kg"),
        text("scaling", [scaling] * len(i))._replace(in_print=False),
    ]
    caption = (
        f"The specific Helmholtz energy a = Σ a_ij P_i(x) P_j(y), with Chebyshev's polynomials P, {scaling}. "
        "Solve p = ρ² ∂a/∂ρ for ρ by Newton's method from x = 1. Then s = −∂a/∂T, h = a + Ts + p/ρ, cv = −T ∂²a/∂T², "
        "α = (∂p/∂T)/(ρ ∂p/∂ρ), cp = cv + Tα² ∂p/∂ρ and c² = (cp/cv) ∂p/∂ρ."
    )
    return Sheet(caption, columns)


def check_value_sheet(results: Results) -> Sheet:
    dataset = results.datasets[RESULT]
    if not has_equation(dataset):
        return NO_EQUATION
    p, t = (dataset[name].values for name in ("pressure", "temperature"))
    x, y = ((values - values.min()) / np.ptp(values) for values in (p, t))
    corners = np.unique([np.argmin(np.hypot(x - a, y - b)) for a, b in ((0, 0), (0, 1), (0.5, 0.5), (1, 0), (1, 1))])
    p, t = np.array([float(f"{value:.4g}") for value in p[corners]]), t[corners].round(2)
    fields = read_equation_of_state(dataset).fields(p, t, CHECKED)
    columns = state_columns(xr.Dataset({"pressure": ("row", p), "temperature": ("row", t)}))
    for name, field in fields.items():
        quantity = GRID_QUANTITIES[name]
        columns.append(numbers(name, field.values / quantity.shown_in_si, ".7g", quantity.symbol, quantity.shown_unit))
    return Sheet(
        "Values with which to check a program of the equation of state. They have more digits than are known.", columns
    )


def residual_sheet(results: Results) -> Sheet:
    dataset = results.datasets[RESULT]
    if not has_equation(dataset):
        return NO_EQUATION
    sets = [dataset["set_of_point"].values == number for number in range(dataset.sizes["set"])]
    deviations, in_u = ([dataset[name].values[own] for own in sets] for name in ("deviation", "residual_in_u"))
    columns = [
        text("quantity", (MEASURANDS[name].label for name in dataset["set_quantity"].values)),
        text("data set", dataset["set_name"].values),
        numbers("points", map(len, deviations), "d", "N"),
        two_digits("AAD", (np.abs(d).mean() for d in deviations), unit="%"),
        two_digits("Bias", (d.mean() for d in deviations), unit="%"),
        two_digits("largest", (np.abs(x).max() for x in in_u), unit="U"),
        numbers("within U", (100 * np.mean(np.abs(x) <= 1) for x in in_u), ".0f", unit="%"),
    ]
    return Sheet(
        f"Deviations from the equation of state. U is each point's expanded uncertainty ({results.coverage}).", columns
    )


def chapter(results: Results) -> Chapter:
    return Chapter(
        sections={
            "Equation of state": [
                residual_sheet(results),
                check_value_sheet(results),
                _side_by_side(coefficient_sheet(results)),
            ]
        }
    )


def _side_by_side(sheet: Sheet, parts: int = 3) -> Sheet:
    """A long, narrow table in parts across the page."""
    length = -(-len(sheet.columns[0].cells) // parts)
    printed = [column for column in sheet.columns if column.in_print]
    pieces = [
        column._replace(cells=[*column.cells, *[""] * length][n * length : (n + 1) * length])
        for n in range(parts)
        for column in printed
    ]
    return Sheet(sheet.caption, pieces)
