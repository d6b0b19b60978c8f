"""Fitting the equation to the logarithms of all points, with their full covariance: Gauss-Newton under the prior."""

from typing import NamedTuple

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.core.findings import first_few
from sonotherm.thermodynamics.helmholtz.data import FITTED, Data
from sonotherm.thermodynamics.helmholtz.form import Domain
from sonotherm.thermodynamics.helmholtz.prior import DEVIATIONS, SCALES, WIDEST_SCALE, posterior
from sonotherm.thermodynamics.helmholtz.start import Start, rough_equation
from sonotherm.uncertainty.core import Source, Uncertain, condensed
from sonotherm.uncertainty.least_squares import FitRefused, excess_variance

TRUNCATION = Source("truncation of the equation of state")
# Relative. The scatter of every set starts large, so that the first steps are short, and then falls to its own.
FIRST_SCATTER, LEAST_SCATTER, FASTEST_FALL = 3e-3, 1e-7, 0.2
ASSUMED_SCATTER = 0.1  # of the common uncertainty, with the weight of one point, where no random one is stated
LEAST_PRECISION = 1.0  # of a relative offset that nothing tests
MOST_STEPS, MOST_HALVINGS = 60, 12
NEGLIGIBLE_STEP = 0.2  # in standard uncertainties of the equation
UNSETTLED_STEP = 2.0  # the most that may be left after the last step
CHECK_THE_DATA = "Check their units, and exclude states that are solid, gaseous or near the critical point"
SETTLED_NOISE = 0.02  # its relative change in the last step
NEGLIGIBLE_SCATTER = 0.2  # of the stated random uncertainty; what is left of FIRST_SCATTER at the last step


class HelmholtzFit(NamedTuple):
    domain: Domain
    coefficients: Uncertain  # the flattened aᵢⱼ
    residuals: Array  # ln(measured/fitted)
    scatter: Array  # of each set, relative, beyond its stated random uncertainty
    # For each set and each of Data.trends: how far it is off the others in that way, and the uncertainty of that.
    offsets: Array
    u_offsets: Array
    unusual: list[str]  # the prior's scales that the data push to their upper limit


class _Errors:
    """The covariance D + C·Cᵀ of noise and shared columns, without an N × N matrix."""

    def __init__(self, variance: Array, columns: Array) -> None:
        self.noise = np.sqrt(variance)
        self._directions, sizes, _ = np.linalg.svd(columns / self.noise[:, None], full_matrices=False)
        self._damping = 1 - 1 / np.hypot(1, sizes)

    def _damped(self, x: Array) -> Array:
        return x - (self._directions * self._damping) @ (self._directions.T @ x)

    def whitened(self, x: Array) -> Array:
        """Rows whose errors are independent and of size one."""
        return self._damped((x.T / self.noise).T)

    def weighted(self, whitened: Array) -> Array:
        """The inverse covariance times the x that gave `whitened`."""
        return (self._damped(whitened).T / self.noise).T

    def freedom(self, gain: Array) -> Array:
        """Each point's share of the degrees of freedom. `gain` is the whitened design times the posterior's root."""
        shared = self._directions**2 @ (1 - (1 - self._damping) ** 2)
        return (1 - shared - np.sum(self._damped(gain) ** 2, axis=1)).clip(0)


def fit_helmholtz(data: Data) -> HelmholtzFit:
    """Raises FitRefused if the data do not determine an equation, or lead to no stable liquid."""
    data.require_enough()
    start = rough_equation(data)
    domain, prior, parameters, density = start
    y, points = data.logarithms, np.arange(len(data.pressure))
    columns = np.concatenate([np.zeros((1, len(points))), *y.shared.values()])
    columns = columns[columns.any(axis=1)].T
    scales = np.zeros(len(SCALES))
    scatter = np.full(len(data.sets), FIRST_SCATTER)

    density, residuals = _misses(data, start, parameters, density)
    _require_stable(data, np.isfinite(residuals))
    for number in range(MOST_STEPS):
        errors = _Errors(y.u_random**2 + scatter[data.set_of_point] ** 2, columns)
        responses = domain.responses(prior.coefficients(parameters), density, data.temperature, FITTED)
        of_logarithms = responses[data.quantity_of_point, points] / np.exp(y.value - residuals)[:, None]
        design, misses = errors.whitened(of_logarithms @ prior.to_coefficients), errors.whitened(residuals)
        # The triangle stands for all points, so the choice of the scales does not slow down with their number.
        triangle = condensed(np.column_stack([design, misses + design @ parameters]))
        if number:
            scales = prior.likeliest(triangle[:, :-1], triangle[:, -1], scales)
        widths = prior.widths(scales)
        target, root = posterior(triangle[:, :-1], triangle[:, -1], widths)

        step, cost = target - parameters, misses @ misses + np.sum((parameters / widths) ** 2)
        distance = np.linalg.norm(design @ step)
        for _ in range(MOST_HALVINGS):
            moved, left = _misses(data, start, parameters + step, density)
            if np.sum(errors.whitened(left) ** 2) + np.sum(((parameters + step) / widths) ** 2) <= cost + 1:
                parameters, density, residuals = parameters + step, moved, left
                break
            step = step / 2
        else:
            _require_stable(data, np.isfinite(left))

        unexplained = errors.noise**2 * errors.weighted(errors.whitened(residuals))
        used_scatter, (scatter, dofs) = scatter, _scatter(data, unexplained, errors.freedom(design @ root))
        scatter = np.maximum(scatter, FASTEST_FALL * used_scatter)
        noise_change = np.sqrt(y.u_random**2 + scatter[data.set_of_point] ** 2) / errors.noise - 1
        if distance < NEGLIGIBLE_STEP and np.abs(noise_change).max() < SETTLED_NOISE:
            break
    if distance > UNSETTLED_STEP:
        worst = data.set_of_point[np.argmax(np.abs(residuals) / np.hypot(y.u, errors.noise))]
        missed = np.abs(residuals) >= np.median(np.abs(residuals[data.set_of_point == worst]))
        cause = f"the fit does not settle, and misses most {data.region_of(worst, missed)}"
        raise FitRefused(cause, CHECK_THE_DATA)
    _require_stable(
        data, np.isclose(domain.density(prior.coefficients(parameters), data.pressure, data.temperature), density)
    )

    noises = {
        Source(f"scatter of the {one}", dof, evaluation="A"): size * (data.set_of_point == number)
        for number, (one, size, dof) in enumerate(zip(data.sets, used_scatter, dofs, strict=True))
        if size > NEGLIGIBLE_SCATTER * np.median(y.u_random[data.set_of_point == number])
    }
    gain = prior.to_coefficients @ root @ errors.weighted(design @ root).T
    spread = Uncertain(y.value, y.shared, {**y.pointwise, **noises}).transform(gain, label="equation of state")
    # What the prior pulls the result by, for true terms of the cautious widths.
    pull = (root / widths[:, None]).T * prior.cautious_widths(scales) / widths
    truncation = (prior.to_coefficients @ root @ pull).T
    coefficients = Uncertain(prior.to_coefficients @ parameters, {**spread.shared, TRUNCATION: truncation})
    unusual = [name for name, at_limit in zip(SCALES, scales >= WIDEST_SCALE * DEVIATIONS, strict=True) if at_limit]
    trends = errors.whitened(data.trends().reshape(-1, len(points)).T)
    precision = (np.sum(trends**2, axis=0) - np.sum((trends.T @ design @ root) ** 2, axis=1)).clip(LEAST_PRECISION)
    offsets = np.reshape([errors.whitened(residuals) @ trends / precision, precision**-0.5], (2, len(data.sets), -1))
    return HelmholtzFit(domain, coefficients, residuals, used_scatter, offsets[0], offsets[1], unusual)


def _misses(data: Data, start: Start, parameters: Array, near: Array) -> tuple[Array, Array]:
    """The equation's densities at the points, and ln(measured/fitted)."""
    coefficients = start.prior.coefficients(parameters)
    density = start.domain.density(coefficients, data.pressure, data.temperature, near)
    state = start.domain.state(coefficients, density, data.temperature)
    fitted = np.choose(data.quantity_of_point, [state[name] for name in FITTED])
    return density, data.logarithms.value - np.log(fitted)


def _scatter(data: Data, unexplained: Array, freedom: Array) -> tuple[Array, Array]:
    """Each set's scatter beyond its stated random uncertainty, and its degrees of freedom."""
    y, found = data.logarithms, []
    for number in range(len(data.sets)):
        own = data.set_of_point == number
        misses, stated, dof = unexplained[own], y.u_random[own] ** 2, freedom[own].sum()
        if stated.all():
            variance, dof = excess_variance(misses, stated, max(dof, 1.0)), max(dof, 1.0)
        else:
            variance, dof = (misses @ misses + (ASSUMED_SCATTER * np.median(y.u[own])) ** 2) / (dof + 1), dof + 1
        found.append((max(np.sqrt(variance), LEAST_SCATTER), dof))
    scatter, dofs = np.transpose(found)
    return scatter, dofs


def _require_stable(data: Data, is_stable: Array) -> None:
    if not is_stable.all():
        places = [data.region_of(number, ~is_stable) for number in np.unique(data.set_of_point[~is_stable])]
        raise FitRefused(f"no stable liquid fits {first_few(places, 3, '; ')}", CHECK_THE_DATA)
