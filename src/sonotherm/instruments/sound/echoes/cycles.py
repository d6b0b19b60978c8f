"""Choosing among the crests and troughs of the cross-correlation. Lags count its samples."""

from typing import Literal, NamedTuple

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.instruments.sound.echoes.sampling import interpolate, neighbours, ratio, take

Polarity = Literal["same", "inverted", "auto"]

LOG_ODDS_OF_CERTAINTY = 7.0  # about a thousand to one


class Cycle(NamedTuple):
    lag: Array
    sign: Array
    height: Array
    rival: Array  # the height of the next best extremum that the polarity allows
    opposite: Array  # and of the best one of the other sign


def choose_cycle(correlation: Array, envelope: Array, peak: Array, polarity: Polarity) -> Cycle:
    """The highest extremum of the wanted sign near the `peak` of an analytic correlation's envelope."""
    half_cycles = np.arange(-3, 4)
    turns = (np.pi * half_cycles - np.angle(take(correlation, peak))[:, None]) / (2 * np.pi)
    lags = peak[:, None] + turns * crest_spacing(correlation, peak)[:, None]
    heights = interpolate(envelope, lags)
    signs = np.where(half_cycles % 2, -1, 1)
    allowed = {"same": signs > 0, "inverted": signs < 0, "auto": signs != 0}[polarity]
    order = np.argsort(np.where(allowed, -heights, np.inf), axis=1)
    best, sign = order[:, 0], signs[order[:, 0]]
    opposite = np.where(signs != sign[:, None], heights, 0.0).max(axis=1)
    return Cycle(take(lags, best), sign, take(heights, best), take(heights, order[:, 1]), opposite)


def crest_spacing(correlation: Array, lag: Array) -> Array:
    """The period of an analytic correlation at `lag`, in samples."""
    before, at, after = neighbours(correlation, lag)
    return 2 * np.pi / _phase_step(after * at.conj() + at * before.conj()).clip(1e-6)


def _phase_step(turn: Array) -> Array:
    """From −π/2 to 3π/2: the phase advances, and by over π from one sample to the next where they are few."""
    return np.angle(-1j * turn) + np.pi / 2


def nearest_extremum(correlation: Array, near: float, origin: float, polarity: Polarity) -> tuple[float, int]:
    """The lag of one record's allowed extremum nearest to `near`, and its half cycles from the one at `origin`."""
    index = np.arange(len(correlation))
    phase = np.angle(correlation.astype(complex))
    half_cycles = np.cumsum([phase[0], *_phase_step(np.exp(1j * np.diff(phase)))]) / np.pi
    gains = np.diff(np.floor(half_cycles))
    once, twice = np.flatnonzero(gains > 0), np.flatnonzero(gains > 1)
    before, passed = np.append(once, twice), np.floor(np.append(half_cycles[once + 1], half_cycles[twice + 1] - 1))
    lags = before + (passed - half_cycles[before]) / (half_cycles[before + 1] - half_cycles[before])
    allowed = {"same": passed % 2 == 0, "inverted": passed % 2 == 1, "auto": np.isfinite(passed)}[polarity]
    if not allowed.any():
        return near, 0
    best = np.where(allowed, np.abs(lags - near), np.inf).argmin()
    return lags[best], round(passed[best] - np.interp(origin, index, half_cycles))


def is_ambiguous(cycle: Cycle, variance: Array, roughness: Array, mismatch: Array) -> Array:
    """Whether noise of this variance in the correlation, or the echoes' unlike shapes, could mislead.

    `roughness` is the deviation of the part that the two noises make together, which differs from crest to
    crest. `mismatch` is the part of 1 − r that noise does not explain: a lead smaller than that proves nothing.
    """
    chance = LOG_ODDS_OF_CERTAINTY * ratio(variance, cycle.height) + 2 * roughness
    distortion = mismatch * cycle.height
    undecided = cycle.height - cycle.rival < distortion + chance
    polarity_is_ambiguous = cycle.height - cycle.opposite < distortion - chance
    return undecided | polarity_is_ambiguous
