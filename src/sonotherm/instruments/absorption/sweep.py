"""A received burst's amplitude and phase, and the phase velocity from several distances."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import fft

from sonotherm.core.arrays import Array
from sonotherm.core.digitiser import resolution
from sonotherm.instruments.sound.echoes import band
from sonotherm.instruments.sound.echoes.clipping import is_clipped
from sonotherm.instruments.sound.echoes.quality import Quality
from sonotherm.instruments.sound.echoes.sampling import taper
from sonotherm.uncertainty.core import Uncertain
from sonotherm.uncertainty.least_squares import fit_linear

FASTEST_SOUND = 6000.0  # m/s; what comes earlier is the drive pulse
SLOWEST_SOUND = 100.0
WEAK_IN_NOISE = 6.0
PULSE_EDGE = 1e-3  # of its peak
CUT_HEIGHT = 0.05  # of its peak: a Fourier component needs the whole pulse
RAMP_CYCLES = 1.0
HIGHEST_CARRIER, FEWEST_CYCLES = (
    0.4,
    4,
)  # cycles per sample, and in the record; beyond these no tone can be filtered out
DRIVE_END, DRIVE_END_IN_NOISE = 0.2, 3  # the drive pulse is over below this share of its peak, or multiple of the noise
HIGHEST_VALLEY = 0.3  # of the peak; a shallower dip lies within the pulse
EDGE_IN_NOISE, CUT_IN_NOISE = 1.5, 4  # what stands for PULSE_EDGE and CUT_HEIGHT where the noise is larger
LARGEST_PHASE_NOISE = 0.2  # radians; a noisier tone counts as weak
# Coherence is 1 if the phases at all distances fit a trial slowness, and near 0 if they are at random.
LEAST_COHERENCE = 0.8
RIVAL_COHERENCE = 0.05  # below the best: another number of cycles that fits this nearly makes the choice uncertain
RIVAL_CYCLES = 0.6  # over the span of the distances; a nearer trial lies on the best one's own peak
OFF_CENTRE_PENALTY = 0.02  # in coherence: of equal trials, the one nearest to the expected slowness wins


class Tone(NamedTuple):
    component: complex  # the pulse's Fourier transform at the nominal frequency, in V s
    noise: float  # standard deviation of its logarithm and of its phase
    group_delay: float  # s
    quality: int
    duration: float = np.nan  # s, above a third of its peak


def measure_tone(signal: Array, time: Array, frequency: float, distance: float) -> Tone:
    """Of the strongest pulse that can have crossed `distance`. A Fourier component is blind to its reshaping."""
    interval, size = time[1] - time[0], len(time)
    carrier, record = np.array([frequency * interval]), (signal - signal.mean())[np.newaxis]
    if carrier[0] > HIGHEST_CARRIER or carrier[0] * size < FEWEST_CYCLES or not record.any():
        return Tone(np.nan, np.nan, np.nan, Quality.WEAK)
    # Narrow, since an absorbing liquid passes the pulse's low frequencies far better than its nominal one.
    width = 0.3 * carrier[0]
    gain = 2 * np.exp(-0.5 * ((fft.rfftfreq(2 * size) - carrier[0]) / width) ** 2)
    gain *= taper(fft.rfftfreq(2 * size), 0.15 * carrier, np.array([np.inf]), 0.6 * carrier)[0]
    analytic = fft.ifft(fft.rfft(record[0], 2 * size) * gain, 2 * size)[:size]
    envelope = np.abs(analytic)
    noise = float(np.sqrt(band.noise_variance(envelope[np.newaxis])[0]))
    is_crest = (envelope >= np.roll(envelope, 1)) & (envelope > np.roll(envelope, -1))
    is_crest &= time > distance / FASTEST_SOUND + 0.5 / frequency
    after_drive = 0
    if time[0] < 1 / frequency and time[-1] > 0:
        trigger = int(np.searchsorted(time, 0))  # a record may begin before it
        drive = envelope[trigger:]
        quiet = max(DRIVE_END * drive[: int(2 / carrier[0])].max(), DRIVE_END_IN_NOISE * noise)
        after_drive = trigger + int(np.argmax(drive < quiet))
    peak = int(np.where(is_crest & (np.arange(size) > after_drive), envelope, 0).argmax())
    height = envelope[peak]

    def edge(direction: int) -> int:
        """Where the pulse ends, or the valley before the next one."""
        side = envelope[peak::direction]
        is_valley = (np.diff(side, append=np.inf) > 0) & (side < HIGHEST_VALLEY * height)
        ends = is_valley | (side < max(PULSE_EDGE * height, EDGE_IN_NOISE * noise))
        return peak + direction * int(ends.argmax() if ends.any() else len(side) - 1)

    start, stop, ramp = np.array([edge(-1)]), np.array([edge(1)]), RAMP_CYCLES / carrier
    window = taper(np.arange(size), start - ramp / 2, stop + ramp / 2, ramp)[0]
    turned = analytic * window * np.exp(-2j * np.pi * frequency * time)
    total = turned.sum()
    white = max(noise**2 / np.sum(gain**2) * 4 * size, resolution(record)[0] ** 2 / 12)
    quality = Quality.CLIPPED * is_clipped(record, np.array([start, stop]).T[None], carrier, resolution(record))[0]
    spread = float(np.sqrt(2 * white * np.sum(window**2)) / max(abs(total), 1e-300))
    if height < WEAK_IN_NOISE * noise or spread > LARGEST_PHASE_NOISE or peak == 0:
        return Tone(np.nan, np.nan, np.nan, quality + Quality.WEAK)
    if max(envelope[start[0]], envelope[stop[0]]) > max(CUT_HEIGHT * height, CUT_IN_NOISE * noise):
        quality += Quality.CUT_BY_GATE
    duration = float(np.sum(envelope[start[0] : stop[0]] > height / 3) * interval)
    return Tone(total * interval / 2, spread, float((turned @ time / total).real), int(quality), duration)


def phase_delays(
    distance: Array, frequency: float, components: Array, group_delays: Array, absorption: float
) -> tuple[Array, bool]:
    """Delays from the phases, apart from a constant, and whether their whole cycles are uncertain.

    The group delays give the cycles. A relaxation makes the phase slower than the group by between 0 and α/ω.
    """
    omega, span = 2 * np.pi * frequency, np.ptp(distance)
    line = np.polyfit(distance, group_delays, 1)
    scatter = np.std(group_delays - np.polyval(line, distance)) * np.sqrt(len(distance) / max(1, len(distance) - 2))
    centre = line[0] + max(absorption, 0) / (2 * omega)
    reach = (
        0.6 * abs(absorption) / omega
        + 4 * scatter / np.linalg.norm(distance - distance.mean())
        + 0.25 / (frequency * span)
    )
    trials = centre + np.linspace(-reach, reach, int(min(1e5, 64 * reach * frequency * span)) + 3)
    sums = np.exp(1j * omega * np.multiply.outer(trials, distance)) @ (components / np.abs(components))
    coherence = np.abs(sums) / len(distance)
    best = int(np.argmax(coherence - OFF_CENTRE_PENALTY * np.abs(trials - centre) / reach))
    is_apart = np.abs(trials - trials[best]) > RIVAL_CYCLES / (frequency * span)
    rivals = is_apart & (coherence > coherence[best] - RIVAL_COHERENCE)
    turned = components * np.exp(1j * omega * trials[best] * distance) / sums[best]
    return trials[best] * distance - np.angle(turned) / omega, bool(rivals.any() or coherence[best] < LEAST_COHERENCE)


def slopes_by_point(values: Uncertain, distance: Array, point: Array, used: Array, label: str) -> Uncertain:
    """One line for each point, with one scatter for all: a few distances cannot give each its own."""
    count, fitted = point.max() + 1, np.unique(point[used])
    member = (point[:, None] == fitted) & used[:, None]
    centred = (distance[:, None] - distance @ member / member.sum(axis=0)) * member
    placing = np.equal.outer(np.arange(count), fitted) * 1.0
    if used.sum() > 2 * len(fitted):
        fit = fit_linear(np.hstack([centred, member]), values, label, used)
        slopes = fit.coefficients.transform(np.hstack([placing, 0 * placing]))
    else:  # two distances each, or none
        slopes = values.transform(placing @ (centred / np.square(centred).sum(axis=0)).T, label=f"{label} fit")
    # The lines share no record, so what was random among the records is random among them.
    own = [source for source in slopes.shared if source not in values.shared]
    pointwise = {source: np.sqrt(slopes.variances[source]) for source in own}
    shared = {source: columns for source, columns in slopes.shared.items() if source not in own}
    return replace(slopes, shared=shared, pointwise=pointwise).masked(placing.any(axis=1))
