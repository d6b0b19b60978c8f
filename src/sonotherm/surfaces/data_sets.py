"""Several data sets of one quantity, brought into agreement before one surface is fitted through them.

Laboratories are offset from one another. A surface through their raw points bends where one's range ends, and
cross-validation takes the steps for scatter. So each common error is estimated from the disagreement, with its stated
size as the prior, and subtracted. A weighted fit of what remains is the generalised least-squares solution.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.core.findings import Finding, first_few, note, warning
from sonotherm.core.levels import independent_levels
from sonotherm.surfaces.polynomial import Axes, Polynomial
from sonotherm.surfaces.terms import terms_up_to
from sonotherm.uncertainty.core import Source, Uncertain
from sonotherm.uncertainty.least_squares import excess_variance

HIGHEST_DEGREE = 7
POINTS_PER_TERM = 2  # at least, so that the residuals show the scatter
SCATTER_ROUNDS = 8
POOLED_DOF = 2.0  # the weight of all sets' scatter in that of one, which steadies a set of few points
LEAST_SCATTER = 1e-3  # of the points' uncertainty; smoothed values have none, and would get all the weight
CONTRADICTION = 3.0  # standard uncertainties


class Reconciled(NamedTuple):
    values: Uncertain  # less the estimated common errors, and with each set's scatter
    findings: list[Finding]


class _Solution(NamedTuple):
    to_errors: Array  # (common error, point): takes the points to the errors, in their standard deviations
    residuals: Array
    freedom: Array  # each point's share of the residuals' degrees of freedom
    chi_squared: float  # of the residuals and the errors


def reconciled(label: str, p: Array, t: Array, values: Uncertain, names: Array, used: Array) -> Reconciled:
    """`names` holds each point's data set. All work is on logarithms, so errors and scatter are relative."""
    sets = list(dict.fromkeys(names[used]))
    designs = _designs(p[used], t[used]) if len(sets) > 1 and values.value[used].min() > 0 else []
    if not designs:
        return Reconciled(values, [])
    member = np.array([names == name for name in sets])
    mean_of_set = (member & used) / (member & used).sum(axis=1, keepdims=True)
    logs = np.log(values.masked(used))
    stated = mean_of_set @ np.nan_to_num(np.sqrt((logs.u**2 - logs.u_random**2).clip(0)))

    errors, scatter = _common_errors(label, logs, designs, member, used)
    offsets, findings = mean_of_set @ errors.value, []
    if (is_off := (np.abs(offsets) > CONTRADICTION * stated) & (stated > 0)).any():
        spread = np.sqrt(excess_variance(offsets, stated**2, len(sets) - 1))
        source = Source(f"disagreement of the {label} data sets", len(sets) - 1, evaluation="A")
        logs = replace(logs, shared={**logs.shared, source: spread * member})
        errors, scatter = _common_errors(label, logs, designs, member, used)
        off = [f"{sets[i]} by {offsets[i] / stated[i]:+.1f} u" for i in np.flatnonzero(is_off)]
        findings.append(
            warning(
                f"The {label} data sets contradict one another: {first_few(off, 20)}. For the surface, each set gets "
                f"a further u = {100 * spread:.2g} %. Check the samples and the stated uncertainties."
            )
        )
        offsets = mean_of_set @ errors.value
    listed = "; ".join(f"{name} {100 * offset:+.2g} %" for name, offset in zip(sets, offsets, strict=True))
    findings.append(note(f"The {label} surface allows for the common error of each data set, on average: {listed}."))
    return Reconciled(np.exp(replace(logs, pointwise={**logs.pointwise, **scatter}) - errors), findings)


def _designs(p: Array, t: Array) -> list[Array]:
    """Orthonormal polynomials of rising total degree, as far as the points can test them."""
    isobars, isotherms = independent_levels(p, t)
    designs: list[Array] = []
    for degree in range(HIGHEST_DEGREE + 1):
        terms = terms_up_to(min(degree, isobars - 1), min(degree, isotherms - 1), degree)
        form = Polynomial.spanning(terms, Axes("log"), p, t)
        basis, strengths, _ = np.linalg.svd(form.term_values(p, t), full_matrices=False)
        basis = basis[:, strengths > 1e-9 * strengths[0]]
        if POINTS_PER_TERM * basis.shape[1] > len(p):
            return designs if degree > 1 else []  # a constant would take the slope for an offset
        if not designs or basis.shape[1] > designs[-1].shape[1]:
            designs.append(basis)
    return designs


def _common_errors(
    label: str, logs: Uncertain, designs: list[Array], member: Array, used: Array
) -> tuple[Uncertain, dict[Source, Array]]:
    """The estimated common error of each point, and the scatter beyond its stated random uncertainty."""
    columns = np.where(used, np.concatenate([np.zeros((0, len(used))), *logs.shared.values()]), 0.0)
    columns = columns[columns.any(axis=1)]
    y, random, own = logs.value[used] - logs.value[used].mean(), logs.u_random[used] ** 2, member[:, used]
    least = max(LEAST_SCATTER * float(np.median(logs.u[used])), 1e-9) ** 2
    excess = np.full(len(y), np.mean((y - designs[-1] @ (designs[-1].T @ y)) ** 2) + least)
    for _ in range(SCATTER_ROUNDS):
        fit = _solve(designs[-1], columns[:, used], y, random + excess)
        pooled = excess_variance(fit.residuals, random, fit.freedom.sum())
        for rows in own:
            dof = max(fit.freedom[rows].sum(), 1e-6)
            alone = excess_variance(fit.residuals[rows], random[rows], dof)
            excess[rows] = max((dof * alone + POOLED_DOF * pooled) / (dof + POOLED_DOF), least)
    dof = fit.freedom.sum()

    fits = [_solve(design, columns[:, used], y, random + excess) for design in designs]
    best = np.argmin([fit.chi_squared + 2 * design.shape[1] for fit, design in zip(fits, designs, strict=True)])
    # One degree more than Akaike's criterion asks, or a real curvature could pass for a common error.
    to_errors = np.zeros(columns.shape)
    to_errors[:, used] = fits[min(int(best) + 1, len(fits) - 1)].to_errors
    size = np.zeros(len(used))
    size[used] = np.sqrt(excess)
    scatter = {Source("scatter within the data sets", max(round(float(dof)), 1), evaluation="A"): size}
    if not len(columns):
        return Uncertain(np.zeros(len(used))), scatter
    # The estimates rest on residuals alone, so their random errors are independent of those of the surface.
    centred = Uncertain(logs.value - logs.value[used].mean(), logs.shared, {**logs.pointwise, **scatter})
    return centred.transform(to_errors, label=f"{label} offsets").transform(columns.T), scatter


def _solve(design: Array, columns: Array, y: Array, variance: Array) -> _Solution:
    """Least squares for the polynomial and the common errors together; each error is also 'measured' as 0 ± 1."""
    weights = 1 / np.sqrt(variance)
    polynomial = np.linalg.qr(design * weights[:, None])[0]
    errors = columns.T * weights[:, None]
    errors -= polynomial @ (polynomial.T @ errors)  # what the polynomial can imitate says nothing about an error
    solver = np.linalg.solve(errors.T @ errors + np.eye(len(columns)), errors.T)
    unexplained = y * weights - polynomial @ (polynomial.T @ (y * weights))
    estimates = solver @ unexplained
    residuals = unexplained - errors @ estimates
    freedom = 1 - np.square(polynomial).sum(axis=1) - (errors * solver.T).sum(axis=1)
    return _Solution(solver * weights, residuals / weights, freedom, residuals @ residuals + estimates @ estimates)
