"""A calibration curve, fitted to a certificate's points, and its uncertainty at any reading.

A certificate's uncertainty comes mostly from the laboratory's own standard, so more points do not lessen it. It counts
as an error that varies smoothly over the calibrated range, with the stated size at each point. The scatter of the
points about the curve comes on top, through the coefficients.
"""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from sonotherm.campaign.variation import SHARE_OF_RANGE
from sonotherm.core.arrays import Array
from sonotherm.core.constants import ZERO_CELSIUS
from sonotherm.core.errors import Refusal
from sonotherm.core.findings import counted
from sonotherm.formats.certificates.certificate import Certificate
from sonotherm.instruments.sensors.physics import STANDARD_PLATINUM, platinum_temperature, resistance_ratio
from sonotherm.uncertainty.core import Source, Uncertain
from sonotherm.uncertainty.propagation import propagate_elementwise
from sonotherm.uncertainty.varying import smooth_shapes

CERTIFICATE = "certificate "  # starts the name of each certificate's source
SAME_POINT = 0.005  # of the range: nearer points are repeats
SMALLEST_STEP = {"K": 1.0, "Pa": 1e3}  # likewise
WARMEST_FOR_C = ZERO_CELSIUS - 30  # K; above this, C moves the temperature by under 4 mK and cannot be fitted
# Assumed relative uncertainties of the standard A, B and C for one sensor, where its points cannot give its own.
SPREAD_OF_PLATINUM = 0.003, 0.15, 0.5
LARGEST_PLATINUM_MISS = 0.05  # of the resistance, from the standard curve
GAUSS_NEWTON_STEPS = 8


class Form(NamedTuple):
    """An equation to be fitted: `model(reading, *coefficients)` gives the pressure or temperature."""

    description: str
    model: Callable[..., Array]
    start: Array
    sizes: Array  # typical of each coefficient
    borrowed: Array  # the uncertainty of each coefficient that keeps its starting value; zero for a fitted one
    terms: dict[str, str]  # the names and units of the coefficients that are shown
    shown: Array  # the matrix that gives those


class Fit(NamedTuple):
    certificate: Certificate
    form: Form
    u: Array  # of each point, as stated, in the unit of the reference; zeros if it is not
    residuals: Array  # the reference minus the curve
    dof: int


@dataclass(frozen=True)
class Curve:
    description: str
    model: Callable[..., Array]
    coefficients: Uncertain
    shown: dict[str, tuple[Uncertain, str]]  # the coefficients as people quote them, with their units
    # The errors at these readings that the coefficients do not carry.
    remainder: Callable[[Array], dict[Source, Array]] = field(default=lambda reading: {})
    fit: Fit | None = None

    def values(self, reading: Array) -> Array:
        return self.model(reading, *self.coefficients.value)

    def errors(self, reading: Array) -> dict[Source, Array]:
        """The columns of each source at these readings."""
        errors = _through(self.model, self.coefficients, reading)
        return errors | {source: errors.get(source, 0.0) + rest for source, rest in self.remainder(reading).items()}


def is_certificate(source: Source) -> bool:
    """Such a source is the same in every campaign, and must keep its name."""
    return source.name.startswith(CERTIFICATE)


def polynomial_form(certificate: Certificate, unit: str, degree: int) -> Form:
    reading, signal = certificate.reading, certificate.reading_unit
    if degree == 0:
        if signal != unit:
            raise Refusal(f"an offset alone cannot turn {signal} into {unit}", "Raise the degree")
        one = np.ones(1)
        return Form(
            "reading + offset", np.add, 0 * one, SMALLEST_STEP[unit] * one, 0 * one, {"offset": unit}, one[None]
        )
    if (count := _distinct(certificate, unit)) <= degree:
        cause = f"a polynomial of degree {degree} needs {degree + 1} different points, and the certificate has {count}"
        raise Refusal(cause, "Lower the degree")
    middle, half = (reading.max() + reading.min()) / 2, np.ptp(reading) / 2

    def model(reading: Array, *coefficients: Array) -> Array:
        return np.asarray(sum(c * ((reading - middle) / half) ** n for n, c in enumerate(coefficients)))

    size, scaled = degree + 1, Polynomial([-middle / half, 1 / half])
    plain = np.column_stack([np.pad((scaled**n).coef, (0, degree - n)) for n in range(size)])
    terms = {f"c{n}": _per_power(unit, signal, n) for n in range(size)}
    sizes = np.full(size, np.abs(certificate.reference).max())
    description = f"polynomial of degree {degree}, the sum of c_n·reading^n in SI"
    return Form(description, model, np.zeros(size), sizes, np.zeros(size), terms, plain)


def _per_power(unit: str, signal: str, power: int) -> str:
    if signal == unit:
        return {0: unit, 1: "1"}.get(power, f"{unit}{1 - power}")
    return f"{unit} {signal}-{power}" if power and signal != "1" else unit


def platinum_form(certificate: Certificate) -> Form:
    """One point gives R₀, two also A, and three B. C needs a fourth, well below 0 °C."""
    if certificate.reading_unit != "ohm":
        raise Refusal("Callendar-Van Dusen is for readings in ohm", "Fit a polynomial, or correct the heading")
    r0 = certificate.reading / resistance_ratio(certificate.reference, *STANDARD_PLATINUM)
    if not np.abs(r0 - np.median(r0)).max() < LARGEST_PLATINUM_MISS * np.median(r0):
        raise Refusal("the resistances do not follow those of platinum", "Check the points and their units")
    count = min(_distinct(certificate, "K"), 4 if certificate.reference.min() < WARMEST_FOR_C else 3)
    start = np.array([np.median(r0), *STANDARD_PLATINUM])
    borrowed = np.where(np.arange(4) < count, 0.0, np.abs(start) * [0.0, *SPREAD_OF_PLATINUM])
    terms = {"R0": "ohm", "A": "K-1", "B": "K-2", "C": "K-4"}
    return Form("Callendar-Van Dusen equation", platinum_temperature, start, np.abs(start), borrowed, terms, np.eye(4))


def _distinct(certificate: Certificate, unit: str) -> int:
    """The number of points, without repeats."""
    gap = max(SAME_POINT * np.ptp(certificate.reference), SMALLEST_STEP[unit])
    count, last = 0, -np.inf
    for value in np.sort(certificate.reference):
        if value - last > gap:
            count, last = count + 1, value
    if (readings := len(np.unique(certificate.reading))) < count:
        cause = f"{count} different reference values have only {counted(readings, 'different reading')}"
        raise Refusal(cause, "Correct the readings, or give more digits")
    return count


def fit_curve(certificate: Certificate, form: Form, name: str) -> Curve:
    """By weighted least squares. `name` is what budgets call the certificate."""
    reading, is_free = certificate.reading, form.borrowed == 0
    coefficients, _ = _solve(certificate, form, np.ones(len(reading)))
    step = 1e-6 * (np.abs(reading).max() or 1.0)
    slope = (form.model(reading + step, *coefficients) - form.model(reading, *coefficients)) / step
    if not ((slope > 0).all() or (slope < 0).all()):
        raise Refusal("the fitted curve both rises and falls", "Check the points, or lower the degree")
    u = np.hypot(certificate.u_reference, slope * certificate.u_reading)
    # A gauge's zero may be stated as exact, but must not take all the weight.
    spread = u.clip(u[u > 0].min()) if u.any() else np.ones(len(u))
    coefficients, solver = _solve(certificate, form, spread)
    residuals, dof = certificate.reference - form.model(reading, *coefficients), len(reading) - int(is_free.sum())
    scatter = spread * np.sqrt(np.sum((residuals / spread) ** 2) / dof) if dof else np.zeros(len(u))

    # What the curve misses may be the sensor's own shape, so that does not average down either.
    order, size, span = np.argsort(reading, kind="stable"), np.maximum(u, scatter), np.ptp(reading) or np.inf

    def smooth_error(at: Array) -> Array:
        position = (at - reading.min()) / (SHARE_OF_RANGE * span)
        return np.interp(at, reading[order], size[order]) * smooth_shapes([position], [1 / SHARE_OF_RANGE])

    smooth = smooth_error(reading) @ solver.T
    variances, axes = np.linalg.eigh((relative := solver * scatter / form.sizes[:, None]) @ relative.T)
    # The symmetric root, since eigenvectors may differ in sign between the machines that run two steps.
    scattered = ((axes * np.sqrt(variances.clip(0))) @ axes.T * form.sizes)[is_free]
    borrowed = np.diag(form.borrowed)[~is_free]
    borrowed -= borrowed @ _sensitivities(form, coefficients, reading) @ solver.T  # the fitted ones make up for some
    source = Source(f"{CERTIFICATE}{name} ({_digest(certificate, form)})", np.inf if u.any() or not dof else dof)
    columns = np.vstack([smooth, scattered, borrowed])

    def remainder(at: Array) -> dict[Source, Array]:
        """Within the range, this restores the part of the smooth error that the curve cannot follow."""
        inside = at.clip(reading.min(), reading.max())
        rest = smooth_error(inside) - smooth @ _sensitivities(form, coefficients, inside)
        return {source: np.pad(rest, ((0, len(columns) - len(rest)), (0, 0)))}

    fitted = Uncertain(coefficients, {source: columns})
    quoted = Uncertain(form.shown @ coefficients, {source: columns @ form.shown.T})
    shown = {term: (quoted[n], unit) for n, (term, unit) in enumerate(form.terms.items())}
    return Curve(form.description, form.model, fitted, shown, remainder, Fit(certificate, form, u, residuals, dof))


def _solve(certificate: Certificate, form: Form, spread: Array) -> tuple[Array, Array]:
    """The coefficients, and the matrix (coefficient, point) by which they follow the reference values."""
    coefficients, is_free = form.start, form.borrowed == 0
    solver = np.zeros((len(coefficients), len(spread)))
    for _ in range(GAUSS_NEWTON_STEPS):
        design = _sensitivities(form, coefficients, certificate.reading).T * form.sizes / spread[:, None]
        if not np.isfinite(design).all():
            raise Refusal("the equation cannot be fitted to these points", "Check them and their units")
        solver[is_free] = np.linalg.pinv(design[:, is_free]) * form.sizes[is_free, None] / spread
        coefficients = coefficients + solver @ (certificate.reference - form.model(certificate.reading, *coefficients))
    return coefficients, solver


def _sensitivities(form: Form, coefficients: Array, reading: Array) -> Array:
    """The slope of the curve by each coefficient: (coefficient, reading)."""
    probe = Source("probe")
    moved = _through(form.model, Uncertain(coefficients, {probe: np.diag(form.sizes)}), reading)
    return moved[probe] / form.sizes[:, None]


def _through(model: Callable[..., Array], coefficients: Uncertain, reading: Array) -> dict[Source, Array]:
    return dict(propagate_elementwise(model, reading, *(coefficients[n] for n in range(coefficients.size))).shared)


def _digest(certificate: Certificate, form: Form) -> str:
    """Tells apart two certificates whose files have one name, as the laboratory's pt100.csv of two years."""
    numbers = np.concatenate(
        [certificate.reading, certificate.reference, certificate.u_reading, certificate.u_reference]
    )
    text = " ".join([form.description, *(f"{number:.9g}" for number in numbers)])
    return hashlib.sha256(text.encode()).hexdigest()[:6]
