"""The delay of one arrival after the trigger, or after the pulse on a reference channel."""

from functools import reduce
from operator import or_
from pathlib import Path

import numpy as np
import xarray as xr

from sonotherm.core.arrays import Array
from sonotherm.core.errors import InputError
from sonotherm.formats.waveforms.waveform import Waveform
from sonotherm.instruments.sound.echoes.arrival import time_pulse
from sonotherm.instruments.sound.echoes.quality import Quality
from sonotherm.instruments.sound.echoes.shots import FEWEST_GROUPS, MOST_GROUPS
from sonotherm.instruments.sound.record_files import RecordFile
from sonotherm.instruments.sound.record_settings import TRIGGER

# The rms width of the band that times a Gaussian pulse, times the length of the pulse's timed part.
BANDWIDTH_TIMES_LENGTH = 0.42

Variables = dict[str, float]  # of one record, by their names in the result


def meaning_of_delay(reference: str) -> str:
    origin = "the trigger" if reference == TRIGGER else f"the centre of the pulse on channel {reference}"
    return f"time from {origin} to the centre of the arrival's envelope"


def describe_arrivals(result: xr.Dataset, reference: str) -> None:
    """Fits an empty result for two echoes to one arrival."""
    result["arrival_time"] = "record", np.full(result.sizes["record"], np.nan), {"units": "s"}
    for name, meaning in {
        "time_of_flight": meaning_of_delay(reference),
        "arrival_time": "centre of the arrival's envelope, on the file's time axis",
        "signal_to_noise": "peak of the arrival over the rms noise in its band",
        "carrier_frequency": "mean frequency of the arrival",
        "effective_frequency": "mean frequency of the arrival",
        "bandwidth": "rms width of the arrival's band over its mean frequency",
        "period": "period of the arrival's carrier",
        "window_start": "start of the timed part of the arrival, from the first sample",
        "window_stop": "end of the timed part of the arrival, from the first sample",
    }.items():
        result[name].attrs["long_name"] = meaning


def time_one_arrival(file: RecordFile, received: Waveform, gates: Array, reference: str) -> Variables:
    """`gates` is (gate, start or stop), NaN where absent. The last one is the arrival's."""
    files = [file] if reference == TRIGGER else [file, file._replace(channel=reference)]
    channels = [received, *(other.read() for other in files[1:])]
    given = [gate for gate in gates[::-1] if np.isfinite(gate).all()]
    if len({1 if channel.shots is None else len(channel.shots) for channel in channels}) > 1:
        raise InputError(Path(file.path), None, "the reference channel has another number of shots", "Export both")
    if received.shots is None:
        return _time(channels, given)

    # Reading aligns the shots, which would shift the very times that are measured here.
    count = len(received.shots)
    stacks = [np.array([own._replace(row=row + 1).read().signal for row in range(count)]) for own in files]
    for groups in min(count, MOST_GROUPS), min(count, FEWEST_GROUPS), 1:
        timed = [
            _time([c._replace(signal=s[rows].mean(axis=0)) for c, s in zip(channels, stacks, strict=True)], given)
            for rows in np.array_split(np.arange(count), groups)
        ]
        if not any(group["quality"] for group in timed):
            break
    columns = {name: np.array([group[name] for group in timed]) for name in timed[0]}
    scatter = columns["time_of_flight"].std(ddof=1) if groups > 1 else 0.0
    noise = np.sqrt(np.mean(columns["u_time_of_flight"] ** 2))
    return {name: values.mean() for name, values in columns.items()} | {
        "quality": reduce(or_, columns["quality"]),
        "u_time_of_flight": max(noise, scatter) / np.sqrt(groups),
    }


def _time(channels: list[Waveform], gates: list[Array]) -> Variables:
    """The arrival's channel and gate come first, and then the reference's, if it has them."""

    def in_samples(number: int) -> Array | None:
        channel = channels[number]
        return (gates[number] - channel.start_time) / channel.sample_interval if number < len(gates) else None

    received, interval = channels[0], channels[0].sample_interval
    arrival = time_pulse(received.signal, in_samples(0), -received.start_time / interval)
    arrival_time = received.start_time + arrival.position * interval
    delay, u, quality = arrival_time, arrival.u * interval, arrival.quality
    if len(channels) > 1 and np.isfinite(delay):
        sent = channels[1]
        pulse = time_pulse(sent.signal, in_samples(1), None, arrival.frequency * sent.sample_interval / interval)
        delay -= sent.start_time + pulse.position * sent.sample_interval
        u = np.hypot(u, pulse.u * sent.sample_interval)
        quality |= pulse.quality & ~Quality.CLIPPED  # a drive pulse may well be square
    if delay <= 0:
        delay, quality = np.nan, quality | Quality.AMBIGUOUS_ECHO
    return {
        "time_of_flight": delay,
        "u_time_of_flight": u,
        "quality": int(quality),
        "arrival_time": arrival_time,
        "signal_to_noise": arrival.signal_to_noise,
        "carrier_frequency": arrival.frequency / interval,
        "effective_frequency": arrival.frequency / interval,
        "bandwidth": BANDWIDTH_TIMES_LENGTH / ((arrival.stop - arrival.start + 1) * arrival.frequency),
        "period": interval / arrival.frequency,
        "window_start": arrival.start * interval,
        "window_stop": arrival.stop * interval,
    }
