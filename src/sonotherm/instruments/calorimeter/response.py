"""A run's response: the heat that it takes per kelvin, on the instrument's own scale.

For a DSC that is the heat flow over the heating rate. For a heat meter the balance K·θ = C·dT/dt gives
C/K = θ/(dT/dt), with θ the difference between base and ampoule: the delay time, but exact also when the two heat
at slightly different rates. Both are the slope of an integral against temperature, which needs no derivative of
noisy readings.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sonotherm.core.arrays import Array
from sonotherm.core.digitiser import resolution
from sonotherm.instruments.calorimeter.program import Ramp, heating_ramps, reading_noise, settled_row

FEWEST_IN_WINDOW = 6
DSC_SETTLING = 120.0  # s at least; a DSC's start-up shows in the heat flow alone
LARGEST_DRIFT = 2e-3  # of the signal, within the baseline's stretch of a hold
DRIFT_IN_NOISE = 4  # standard errors; a smaller drift may be chance
SHORTEST_HOLD, FEWEST_IN_HOLD = 60.0, 8  # s and rows; less gives no baseline
EARLY_IN_HOLD, LATE_IN_HOLD = (1 / 3, 1 / 2), (2 / 3, 9 / 10)  # the stretches that give a baseline
NEARLY_EQUAL_RISE = 0.9  # of the largest
OVERHANG = 0.02  # of a window: a run that ends this little short of a temperature still reaches it
START_UP_DEVIATION, START_UP_IN_U = 0.005, 5  # relative, and times u: a value this far off the trend has not settled
FEWEST_FOR_TREND = 8  # values, so that some follow those of the first quarter


class Integral(NamedTuple):
    """The steady part of a ramp."""

    time: Array
    temperature: Array
    signal: Array
    offset: float = np.nan  # of the signal in a hold before the ramp, where it should be zero

    @property
    def rate(self) -> float:
        return float(np.ptp(self.temperature) / np.ptp(self.time))


class Response(NamedTuple):
    values: Array  # NaN where the run does not reach
    u: Array  # from noise


class Step(NamedTuple):
    low: float  # K
    high: float
    value: float
    u: float

    @property
    def middle(self) -> float:
        return (self.low + self.high) / 2


def main_ramp(ramps: list[Ramp], temperature: Array) -> Ramp:
    """The one that rises most; of nearly equal ones the first, so that all runs agree."""
    rises = np.array([temperature[ramp.stop - 1] - temperature[ramp.start] for ramp in ramps])
    return ramps[int(np.argmax(rises >= NEARLY_EQUAL_RISE * rises.max()))]


def steady_delay(time: Array, base: Array, ampoule: Array) -> Integral:
    ramp = main_ramp(heating_ramps(time, base), base)
    hold = (base - ampoule)[(ramp.hold_before + ramp.start) // 2 : ramp.start - (ramp.start - ramp.hold_before) // 4]
    is_held = time[ramp.start] - time[ramp.hold_before] >= SHORTEST_HOLD and len(hold) >= FEWEST_IN_HOLD
    rows = slice(settled_row(time, base, ampoule, ramp), ramp.stop)
    return Integral(time[rows], ampoule[rows], (base - ampoule)[rows], hold.mean() if is_held else np.nan)


def delay_times(
    time: ArrayLike, base: ArrayLike, ampoule: ArrayLike, temperatures: ArrayLike, window: float = 5.0
) -> Response:
    """How long after the base of a heat-meter calorimeter its ampoule passes each temperature.

    The start-up of the heating ramp is cut off. Of several ramps, the one that rises most is used.

    Parameters
    ----------
    time : array_like
        Of each reading, in rising order. [s]
    base, ampoule : array_like
        The two temperatures at those times. [K]
    temperatures : array_like
        A vector of the ampoule's temperatures at which the delay is wanted. [K]
    window : float, optional
        The range of temperature from which each delay is taken. [K]

    Returns
    -------
    Response
        `values`, the delays, and `u`, their standard uncertainties from noise. NaN where the steady part of the
        ramp does not reach. [s]

    Raises
    ------
    ValueError
        If the run has no heating ramp.

    References
    ----------
    Zaripov et al. (2024), Heat Capacity of Fish Oil at High Temperatures and Pressures, doi:10.18321/ectj1642,
    whose Eq. 11 takes these delays.

    Examples
    --------
    At 0.1 K/s, an ampoule that is 2 K colder than the base is 20 s behind it:

    >>> import numpy as np
    >>> from sonotherm import delay_times
    >>> time = np.arange(1000.0)
    >>> base = 300 + 0.1 * time
    >>> print(delay_times(time, base, base - 2, [330, 360, 500]).values.round(3))
    [20. 20. nan]
    """
    steady = steady_delay(*(np.asarray(x, dtype=float) for x in (time, base, ampoule)))
    return response_at(steady, np.asarray(temperatures, dtype=float), window)


def response_at(run: Integral, temperatures: Array, window: float) -> Response:
    integral, found = _cumulative(run.time, run.signal), Response(*np.full((2, len(temperatures)), np.nan))
    noise = reading_noise(run.signal)
    # Without noise to dither it, rounding in step with the sampling does not average out.
    step = resolution(run.signal[np.newaxis].round(9))[0]
    locked = step / np.sqrt(6) if noise < step / 2 else 0.0
    # Noise must not decide which rows belong to a window, or it would flatten the slope.
    order = np.maximum.accumulate(run.temperature)
    for number, centre in enumerate(temperatures):
        rows = slice(*np.searchsorted(order, [centre - window / 2, centre + window / 2]))
        x = run.temperature[rows] - centre
        if len(x) < FEWEST_IN_WINDOW or not order[0] - OVERHANG * window <= centre <= order[-1] + OVERHANG * window:
            continue
        # Both as parabolas in time, which is exact; a fit of one against the other would be biased by noise.
        t = (run.time[rows] - run.time[rows].mean()) / max(np.ptp(run.time[rows]), 1e-12)
        design = np.vander(t, 3, increasing=True)
        solver = np.linalg.pinv(design)
        rise, heat = solver @ x, solver @ integral[rows]
        at = float(np.clip(-rise[0] / rise[1], -0.55, 0.55)) if rise[1] > 0 else 0.0
        slope = np.array([0, 1, 2 * at])
        if slope @ rise <= 0:  # stalled, as in melting: the mean over the window says so better
            found.values[number], found.u[number] = np.ptp(integral[rows]) / window, 0.0
            continue
        value = (slope @ heat) / (slope @ rise)
        scatter = np.linalg.norm(x - design @ rise) / np.sqrt(len(x) - 3) * np.linalg.norm(slope @ solver)
        drift = noise * np.linalg.norm(np.cumsum((slope @ solver)[::-1])[::-1][1:] * np.diff(run.time[rows]))
        found.values[number] = value
        found.u[number] = np.hypot(np.hypot(value * scatter, drift) / (slope @ rise), locked / run.rate)
    return found


def is_stepped(time: Array, ramps: list[Ramp]) -> bool:
    return len(ramps) > 1 and all(_has_holds(time, ramp) for ramp in ramps)


def dsc_ramp(time: Array, temperature: Array, program: Array, heat_flow: Array, ramp: Ramp) -> tuple[Integral, bool]:
    """The steady part, and whether holds on both sides gave a baseline to subtract."""
    has_baseline = _has_holds(time, ramp)
    signal = heat_flow - _baseline(temperature, heat_flow, ramp)[0] if has_baseline else heat_flow
    first = max(
        settled_row(time, program, temperature, ramp), int(np.searchsorted(time, time[ramp.start] + DSC_SETTLING))
    )
    rows = slice(min(first, ramp.stop - 2), ramp.stop)
    return Integral(time[rows], temperature[rows], signal[rows]), has_baseline


def without_start_up(response: Response) -> Response:
    """Drops leading values that stray from the trend of the next ones, within the first quarter."""
    values, rows = response.values.copy(), np.flatnonzero(np.isfinite(response.values))
    for position, row in enumerate(rows[: len(rows) // 4] if len(rows) >= FEWEST_FOR_TREND else []):
        following = rows[position + 1 : position + 5]
        expected = np.polyval(np.polyfit(following - row, values[following], 1), 0)
        tolerance = max(START_UP_DEVIATION * np.median(np.abs(values[following])), START_UP_IN_U * response.u[row])
        if abs(values[row] - expected) <= tolerance:
            break
        values[row] = np.nan
    return Response(values, response.u)


def dsc_steps(time: Array, temperature: Array, heat_flow: Array, ramps: list[Ramp]) -> list[Step]:
    """Each step's whole heat over its rise.

    An early baseline misses a slow tail, and a late one gathers drift. Their difference counts as uncertainty.
    """
    steps = []
    for ramp in (ramp for ramp in ramps if _has_holds(time, ramp)):
        early, late = (_step(time, temperature, heat_flow, ramp, part) for part in (EARLY_IN_HOLD, LATE_IN_HOLD))
        low, high, value, u = np.mean([early, late], axis=0)
        steps.append(Step(low, high, value, np.hypot(u, early[2] - late[2])))
    return steps


def _step(time: Array, temperature: Array, heat_flow: Array, ramp: Ramp, part: tuple[float, float]) -> Step:
    baseline, (before, after) = _baseline(temperature, heat_flow, ramp, part)
    rows, low, high = slice(before.stop - 1, after.start + 1), temperature[before].mean(), temperature[after].mean()
    heat = _cumulative(time[rows], (heat_flow - baseline)[rows])[-1]
    baseline_error = np.hypot(*(heat_flow[hold].std() / np.sqrt(len(time[hold])) for hold in (before, after))) / 2
    return Step(low, high, heat / (high - low), baseline_error * np.ptp(time[rows]) / (high - low))


def has_unsettled_holds(time: Array, temperature: Array, heat_flow: Array, ramp: Ramp) -> bool:
    """Whether the signal still drifts where the baseline is taken."""
    if not _has_holds(time, ramp):
        return False
    baseline, (_, after) = _baseline(temperature, heat_flow, ramp)
    height = np.abs(np.median((heat_flow - baseline)[ramp.start : ramp.stop]))
    early, late = np.array_split(heat_flow[after], 2)
    chance = DRIFT_IN_NOISE * np.std(np.diff(heat_flow[after])) / np.sqrt(len(late))
    return bool(abs(early.mean() - late.mean()) > max(LARGEST_DRIFT * height, chance))


def _has_holds(time: Array, ramp: Ramp) -> bool:
    holds = (ramp.hold_before, ramp.start), (ramp.stop, ramp.hold_after)
    return all(
        stop - start >= FEWEST_IN_HOLD and time[stop - 1] - time[start] >= SHORTEST_HOLD for start, stop in holds
    )


def _baseline(
    temperature: Array, heat_flow: Array, ramp: Ramp, part: tuple[float, float] = LATE_IN_HOLD
) -> tuple[Array, tuple[slice, slice]]:
    """Linear in temperature between the settled parts of the two holds, and those parts."""
    earlier, later = ramp.start - ramp.hold_before, ramp.hold_after - ramp.stop
    before = slice(ramp.start - max(earlier // 3, 3), ramp.start - max(earlier // 10, 1))
    first, last = (ramp.stop + int(fraction * later) for fraction in part)
    after = slice(first, max(last, first + 2))
    (t0, q0), (t1, q1) = ((temperature[hold].mean(), heat_flow[hold].mean()) for hold in (before, after))
    return q0 + (q1 - q0) * (temperature - t0) / (t1 - t0), (before, after)


def _cumulative(time: Array, values: Array) -> Array:
    return np.concatenate([[0.0], np.cumsum(np.diff(time) * (values[1:] + values[:-1]) / 2)])


def completed_repeats(values: Array) -> Array:
    """Repeats that end early are continued at their usual ratio to the others, so that the mean has no step."""
    common = np.isfinite(values).all(axis=0)
    if not common.any() or common.all():
        return values
    with np.errstate(all="ignore"):
        ratios = (values[:, common].sum(axis=1) / values[:, common].mean(axis=0).sum())[:, None]
        mean = np.nansum(values / ratios, axis=0) / np.isfinite(values).sum(axis=0)
    return np.where(np.isnan(values), mean * ratios, values)
