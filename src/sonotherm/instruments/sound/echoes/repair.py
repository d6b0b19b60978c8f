"""A closer look at the records whose cycle the correlation's heights leave ambiguous."""

from typing import NamedTuple

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.instruments.sound.echoes.cycles import LOG_ODDS_OF_CERTAINTY, Polarity
from sonotherm.instruments.sound.echoes.intercept import Echoes, PhaseLine, fit_phase
from sonotherm.instruments.sound.echoes.sampling import ratio

PHASE_SPREAD = 0.35  # radians rms: what reflection and diffraction may add to the intercept
FURTHER_ECHOES = (2, 3)  # multiples of the delay
MULTIPLE_MISMATCH = 0.05  # at most, for a pulse to pass for a multiple
MULTIPLE_DEVIATIONS = 3.0  # and how far it may be from its expected arrival, in standard deviations


class Verdict(NamedTuple):
    shift: Array  # half cycles from the extremum that was examined
    lag: Array
    decided: Array
    by_further_echoes: Array
    mismatch: Array


def examine(echoes: Echoes, lag: Array, polarity: Polarity) -> Verdict:
    """The allowed extremum with the smallest phase intercept. `lag` is at an allowed extremum."""
    line = fit_phase(echoes, lag)
    shift, decided = _decide(line, lag, polarity)
    by_further_echoes = np.zeros_like(decided)
    # More echoes average the noise down, but say nothing on a distortion that each reflection repeats.
    exact = line._replace(first_variance=0 * lag, second_variance=0 * lag)
    rows = np.flatnonzero(~decided & _decide(exact, line.crest, "same")[1])
    if len(rows):
        longer = _with_further_echoes(echoes.select(rows), PhaseLine(*(values[rows] for values in line)))
        shift[rows], decided[rows] = _decide(longer, lag[rows], polarity)
        by_further_echoes[rows] = decided[rows]
    moved = line.lag + (line.intercept(lag) + np.pi * shift) / line.omega
    return Verdict(shift, np.where(shift == 0, lag, moved), decided, by_further_echoes, line.mismatch)


def _decide(line: PhaseLine, lag: Array, polarity: Polarity) -> tuple[Array, Array]:
    """The half cycles from `lag` to the best extremum, and whether that one is certain."""
    step = 1 if polarity == "auto" else 2
    intercept = line.intercept(lag)
    shift = -step * np.rint(intercept / (step * np.pi)).astype(int)
    intercept = np.abs(intercept + np.pi * shift)
    variance = (line.first_variance + line.second_variance) * line.omega**2
    # An intercept φ costs (φ·bandwidth)²/2 of the correlation, and a lead below the mismatch proves nothing.
    distortion = ratio(line.mismatch, line.bandwidth**2)
    lead = ((step * np.pi - intercept) ** 2 - intercept**2) / 2
    clear = lead > distortion + LOG_ODDS_OF_CERTAINTY * (variance + PHASE_SPREAD**2)
    polarity_holds = np.pi * (np.pi / 2 - intercept) > distortion
    return shift, clear & polarity_holds & (line.bandwidth > 0)


def _with_further_echoes(echoes: Echoes, line: PhaseLine) -> PhaseLine:
    """Takes the envelope's delay from a weighted straight line through the arrivals of all echoes that are on time."""
    tiny = 1e-12  # samples²; a record without noise still needs weights
    multiples = np.array([0, 1, *FURTHER_ECHOES])
    arrivals, weights = np.zeros((2, len(line.lag), len(multiples)))
    arrivals[:, 1] = line.lag
    weights[:, 0], weights[:, 1] = 1 / (line.first_variance + tiny), 1 / (line.second_variance + tiny)
    lag, variance = line.lag.copy(), line.first_variance + line.second_variance
    rows = np.arange(len(lag))
    for multiple in FURTHER_ECHOES:
        rows = rows[echoes.window.stop[rows] + multiple * lag[rows] < echoes.signals.shape[1]]
        expected = multiple * lag[rows]
        later = fit_phase(echoes.select(rows), expected)
        own = later.first_variance + later.second_variance
        on_time = np.abs(later.lag - expected) < MULTIPLE_DEVIATIONS * np.sqrt(multiple**2 * variance[rows] + own)
        # An echo that cannot be placed within a quarter cycle may be noise, found where it was sought.
        found = on_time & (later.mismatch < MULTIPLE_MISMATCH) & (own * line.omega[rows] ** 2 < (np.pi / 2) ** 2)
        rows = rows[found]
        arrivals[rows, multiple], weights[rows, multiple] = later.lag[found], 1 / (own[found] + tiny)
        arm = multiples - (weights * multiples).sum(axis=1, keepdims=True) / weights.sum(axis=1, keepdims=True)
        variance[rows] = 1 / (weights * arm**2).sum(axis=1)[rows]
        lag[rows] = (weights * arm * arrivals).sum(axis=1)[rows] * variance[rows]
    return line._replace(lag=lag, first_variance=0 * variance, second_variance=variance)
