"""Waveform files, recognised by their content."""

import math
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.core.errors import InputError
from sonotherm.formats.waveforms.alignment import aligned
from sonotherm.formats.waveforms.capture import EXPORT_AGAIN, MOST_SAMPLES, Capture, require_within, volts_per
from sonotherm.formats.waveforms.recognition import read_capture
from sonotherm.formats.waveforms.time_base import SAME_RATE
from sonotherm.formats.waveforms.unlabelled import STATE_THE_RATE

LARGEST_VALUE = 1e30  # instruments and NetCDF mark missing samples by about 1e37


class Waveform(NamedTuple):
    signal: Array  # in V, where the file gives a voltage; the mean, where it holds several shots
    sample_interval: float
    start_time: float
    shots: Array | None = None  # (shot, sample) without trigger jitter, where there are several
    notes: tuple[str, ...] = ()  # what was assumed in reading

    @property
    def time(self) -> Array:
        return self.start_time + self.sample_interval * np.arange(len(self.signal))


def read_waveform(
    path: Path | str, channel: str = "", *, sample_rate: float | None = None, index: int | None = None
) -> Waveform:
    """Reads one channel of a waveform file, whose format is recognised by its content.

    Parameters
    ----------
    path : Path or str
        A file in one of the formats of docs/waveform-files.md.
    channel : str, optional
        Its name, or its number counted from 1. The first by default.
    sample_rate : float, optional
        For a file without a time base. A file that contradicts it is refused. [Hz]
    index : int, optional
        One row of a stack, counted from 1. Without it the rows are repeated shots, and are averaged.

    Returns
    -------
    Waveform
        `signal` [V, where the file gives a voltage], `sample_interval`, `start_time` and `time` [s]; the aligned
        `shots`, where there are several; and `notes` on what was assumed in reading.

    Raises
    ------
    InputError
        With the place, the cause and the remedy, if the file cannot be read.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> from sonotherm import read_waveform
    >>> rows = [f"{16 * sample},{250 * (sample % 3)}" for sample in range(64)]
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "record.csv")
    ...     with path.open("w") as file:
    ...         print("time [ns],signal [mV]", *rows, sep="\\n", file=file)
    ...     waveform = read_waveform(path)
    >>> print(f"{waveform.sample_interval:.2g} s", waveform.signal[:3])
    1.6e-08 s [0.   0.25 0.5 ]
    """
    path = Path(path)
    capture = None
    if index is not None:
        with suppress(OSError):
            status = path.stat()
            capture = _kept_stack(path.absolute(), channel, sample_rate, (status.st_mtime_ns, status.st_size))
    return to_waveform(path, capture or read_capture(path, channel, sample_rate), sample_rate, index)


@lru_cache(maxsize=4)
def _kept_stack(path: Path, channel: str, sample_rate: float | None, _version: tuple[int, int]) -> Capture:
    """A list may name one stack thousands of times."""
    return read_capture(path, channel, sample_rate)


def to_waveform(path: Path, capture: Capture, sample_rate: float | None = None, index: int | None = None) -> Waveform:
    interval, rows = _interval(path, capture, sample_rate), np.atleast_2d(capture.values)
    require_within(path, rows.shape[1], MOST_SAMPLES, "samples in one record")
    if not len(rows) or rows.shape[1] < 2:
        raise InputError(path, None, f"{rows.size} samples are no waveform", EXPORT_AGAIN)
    if index is not None:
        if not 1 <= index <= len(rows):
            raise InputError(path, None, f"there is no row {index}", f"Give an index from 1 to {len(rows)}")
        rows = rows[index - 1 : index]
    with np.errstate(all="ignore"):
        shots = np.multiply(rows, volts_per(capture.unit) or 1.0, dtype=float)
    if not (is_finite := np.abs(shots) < LARGEST_VALUE).all():
        shot, sample = np.argwhere(~is_finite)[0]
        place = f"row {index or shot + 1}, " * (len(np.atleast_2d(capture.values)) > 1) + f"sample {sample + 1}"
        raise InputError(path, place, f"the value {shots[shot, sample]:g} is no measurement", EXPORT_AGAIN)
    if len(shots) == 1:
        return Waveform(shots[0], interval, float(capture.start), None, capture.notes)
    shots = aligned(shots)
    return Waveform(shots.mean(axis=0), interval, float(capture.start), shots, capture.notes)


def _interval(path: Path, capture: Capture, sample_rate: float | None) -> float:
    if sample_rate is not None and not 0 < sample_rate < math.inf:
        raise InputError(path, None, f"the sample_rate {sample_rate:g} Hz is not positive", "Correct it")
    if capture.interval is None:
        if sample_rate is None:
            raise InputError(path, None, "the file has no times, so the sample rate is unknown", STATE_THE_RATE)
        return 1 / sample_rate
    if not (0 < capture.interval < math.inf and math.isfinite(capture.start)):
        cause = f"samples {capture.interval:g} s apart from {capture.start:g} s are no time base"
        raise InputError(path, None, cause, EXPORT_AGAIN)
    if sample_rate and abs(capture.interval * sample_rate - 1) > SAME_RATE:
        cause = f"the file is sampled at {1 / capture.interval:.7g} Hz, but sample_rate is {sample_rate:.7g} Hz"
        raise InputError(path, None, cause, "Correct or remove sample_rate")
    return float(capture.interval)
