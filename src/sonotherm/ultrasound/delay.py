"""Time of flight between two echoes, by cross-correlation."""

import os
from concurrent.futures import ThreadPoolExecutor
from typing import get_args

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy import fft

from sonotherm.arrays import Array
from sonotherm.flags import flag_mask_attributes
from sonotherm.ultrasound import band
from sonotherm.ultrasound.carrier import carrier_frequency
from sonotherm.ultrasound.correlation import correlate
from sonotherm.ultrasound.cycles import Polarity
from sonotherm.ultrasound.gates import SHORTEST_GATE, find_gates
from sonotherm.ultrasound.picking import Picks, pick
from sonotherm.ultrasound.quality import Quality, Repair
from sonotherm.ultrasound.sampling import Rows, groups

SAMPLES_PER_BATCH = 2**21  # fewer pay more for NumPy's calls, and more fall out of the cache
LARGEST_OFFSET = 4  # times a record's swing, beyond which it would cost digits in single precision

VARIABLES = {
    "time_of_flight": ("s", "delay of the second echo after the first"),
    "u_time_of_flight": ("s", "standard uncertainty of the delay from noise alone"),
    "correlation": ("1", "normalised correlation of the echoes, negative if inverted"),
    "amplitude_ratio": ("1", "rms amplitude of the second echo over the first"),
    "signal_to_noise": ("1", "peak of the weaker echo over the rms noise in its band"),
    "carrier_frequency": ("Hz", "dominant frequency of the first echo"),
    "period": ("s", "spacing of the correlation's crests at the chosen peak"),
    "window_start": ("s", "start of the compared part of the first echo, from the first sample"),
    "window_stop": ("s", "end of the compared part of the first echo, from the first sample"),
}


def time_of_flight(
    signals: ArrayLike,
    sample_interval: float,
    gates: ArrayLike | None = None,
    polarity: Polarity = "same",
    *,
    trigger_time: ArrayLike = 0.0,
    near: ArrayLike | None = None,
    threads: int | None = None,
) -> xr.Dataset:
    """The delay between two echoes in each record, with its noise uncertainty and a quality flag.

    signals: (record, sample), or one record.
    gates: [[start, stop], [start, stop]] in seconds from the first sample, or such a pair for each record.
        Without them, the two strongest pulses after the drive pulse are taken.
    polarity: the sign of the second echo against the first: "same", "inverted" or "auto".
    trigger_time: when the drive pulse fires, in seconds from the first sample; used without gates only.
    near: pins the cycle to the allowed extremum nearest to this delay in seconds, one for each record; NaN is free.
    threads: how many batches of records are timed at once; by default one for each core. The result is the same.

    Returns a Dataset along `record` with `time_of_flight`, `u_time_of_flight` and `quality`, which is 0 for
    a good record and otherwise a sum of `Quality` flags. A record's result does not depend on the others.
    `cycle_shift` and `repair` tell where the cycle was moved or settled by more than the highest peak.
    """
    is_masked = np.ma.is_masked(signals)  # as netCDF4 gives missing samples
    records = np.atleast_2d(np.asarray(np.ma.array(signals, dtype=float).filled(np.nan) if is_masked else signals))
    if records.ndim != 2 or records.shape[1] < 2 * SHORTEST_GATE:
        raise ValueError(f"signals must be (record, sample) with at least {2 * SHORTEST_GATE} samples.")
    if not 0 < sample_interval < np.inf:
        raise ValueError("sample_interval must be a positive number of seconds.")
    if polarity not in get_args(Polarity):
        raise ValueError(f"polarity must be one of {', '.join(get_args(Polarity))}, not {polarity!r}.")
    if threads is None:
        threads = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if not isinstance(threads, int | np.integer) or threads < 1:
        raise ValueError(f"threads must be a whole number of at least 1, not {threads!r}.")
    count, size = records.shape
    bounds = None if gates is None else _gates_in_samples(gates, sample_interval, count)
    triggers = np.broadcast_to(np.divide(trigger_time, sample_interval), count)
    pins = _pins_in_samples(near, sample_interval, count)

    result = untimed(count)
    values = {name: result[name].values for name in result.data_vars}
    batch_size = max(1, SAMPLES_PER_BATCH // size)

    def time_batch(begin: int) -> None:
        readable, batch = _normalised(records[begin : begin + batch_size])
        rows = begin + readable
        if not len(rows):
            return
        spectrum = fft.rfft(batch)
        if bounds is None:
            found, unsure = find_gates(batch, spectrum, triggers[rows])
        else:
            found, unsure = bounds[rows], np.zeros(len(rows), dtype=bool)
        found = found.clip(0, size - 1)
        values["quality"][rows] = Quality.WEAK if bounds is None else Quality.CUT_BY_GATE
        if not (usable := (np.diff(found, axis=2) >= SHORTEST_GATE).all(axis=(1, 2))).any():
            return
        if not usable.all():
            rows, batch, spectrum, found, unsure = (part[usable] for part in (rows, batch, spectrum, found, unsure))
        carrier = carrier_frequency(batch, *found[:, 0].T)

        def time_rows(own: Rows, step: int) -> Array:
            correlated = correlate(spectrum[own], size, carrier[own], step, *found[own, 0].T)
            picks = pick(batch[own], correlated, found[own], polarity, pins[rows[own]])
            store(rows[own], picks, unsure[own])
            return picks.beats

        for own, step in groups(band.thinning(size, carrier)):
            if (beats := time_rows(own, step)).any() and step > 1:
                time_rows(np.arange(len(rows))[own][beats], 1)

    def store(rows: Array, picks: Picks, unsure: Array) -> None:
        values["quality"][rows] = picks.quality | Quality.AMBIGUOUS_ECHO * unsure
        values["time_of_flight"][rows] = picks.lag * sample_interval
        values["u_time_of_flight"][rows] = picks.u_lag * sample_interval
        values["carrier_frequency"][rows] = picks.carrier / sample_interval
        values["period"][rows] = picks.period * sample_interval
        values["window_start"][rows] = picks.window_start * sample_interval
        values["window_stop"][rows] = picks.window_stop * sample_interval
        for name in ("correlation", "amplitude_ratio", "signal_to_noise", "cycle_shift", "repair"):
            values[name][rows] = getattr(picks, name)

    _keep_freed_memory()
    begins = range(0, count, batch_size)
    if threads == 1 or len(begins) < 2:
        for begin in begins:
            time_batch(begin)
    else:
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(time_batch, begins))  # raises what a batch raised
    return result


def untimed(count: int) -> xr.Dataset:
    """The result for records that could not be read."""
    result = xr.Dataset(
        {
            name: ("record", np.full(count, np.nan), {"units": unit, "long_name": meaning})
            for name, (unit, meaning) in VARIABLES.items()
        }
    )
    result["quality"] = (
        "record",
        np.full(count, Quality.UNREADABLE, dtype=np.int16),
        flag_mask_attributes(Quality, "reasons to distrust the record; 0 is good"),
    )
    result["cycle_shift"] = (
        "record",
        np.zeros(count, dtype=np.int16),
        {"units": "1", "long_name": "half cycles from the highest peak of the allowed polarity to the chosen one"},
    )
    result["repair"] = (
        "record",
        np.full(count, Repair.NONE, dtype=np.int8),
        {
            "long_name": "what moved or settled the cycle",
            "flag_values": np.array(list(Repair), dtype=np.int8),
            "flag_meanings": " ".join(repair.name.lower() for repair in Repair),
        },
    )
    return result


def _keep_freed_memory() -> None:
    """Keeps glibc from returning each batch's arrays to the system, only to fault them in again for the next.

    Its thresholds follow the largest block freed so far, up to 32 MiB (see mallopt(3)). No page of this one is used.
    """
    np.empty(31 * 2**20, dtype=np.uint8)


def _normalised(records: Array) -> tuple[Array, Array]:
    """The rows that are finite, and those records in single precision, whose 24 bits exceed any digitiser's.

    A large offset goes first, so that it costs no digits, and a power of two brings any unit within range.
    """
    with np.errstate(all="ignore"):  # from values out of range, whose records are converted again
        single = records.astype(np.float32, order="C")
        top, bottom = single.max(axis=1), single.min(axis=1)
        swing = top - bottom
        is_plain = (swing > 1e-20) & (swing < 1e20) & (np.abs(top + bottom) < 2 * LARGEST_OFFSET * swing)
        single *= _scale(swing).astype(np.float32)[:, None]
        if is_plain.all():
            return np.arange(len(records)), single
        double = np.ascontiguousarray(records[~is_plain], dtype=float)
        single[~is_plain] = (double - double.mean(axis=1, keepdims=True)) * _scale(np.ptp(double, axis=1))[:, None]
    rows = np.flatnonzero(np.isfinite(single).all(axis=1))
    return rows, single[rows]


def _scale(swing: Array) -> Array:
    return np.ldexp(1.0, -np.frexp(swing)[1].clip(-1000))


def _pins_in_samples(near: ArrayLike | None, sample_interval: float, count: int) -> Array:
    pins = np.asarray(np.nan if near is None else near, dtype=float) / sample_interval
    if pins.shape not in ((), (count,)) or np.any((pins <= 0) | np.isinf(pins)):
        raise ValueError("near must be a positive delay in seconds, or NaN, for each record.")
    return np.broadcast_to(pins, count)


def _gates_in_samples(gates: ArrayLike, sample_interval: float, count: int) -> Array:
    bounds = np.asarray(gates, dtype=float) / sample_interval
    if bounds.shape not in ((2, 2), (count, 2, 2)):
        raise ValueError("gates must be [[start, stop], [start, stop]], or such a pair for each record.")
    if not (np.all(np.diff(bounds, axis=-1) > 0) and np.all(np.diff(bounds, axis=-2) > 0)):
        raise ValueError("Each gate must start before it stops, and the second must lie after the first.")
    return np.broadcast_to(bounds, (count, 2, 2))
