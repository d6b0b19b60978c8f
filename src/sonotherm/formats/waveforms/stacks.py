"""Finding the signal and its time base among named arrays."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.core.errors import InputError
from sonotherm.core.units import UnitError, conversion, split_quantity
from sonotherm.formats.tables.headings import plain, unit_of
from sonotherm.formats.waveforms.capture import (
    FEWEST_SAMPLES,
    LARGEST_NUMBER,
    MOST_VALUES,
    Capture,
    choose_channel,
    require_within,
    seconds_per,
)
from sonotherm.formats.waveforms.containers import Contents, Variable
from sonotherm.formats.waveforms.time_base import SAME_RATE, uniform_time_base
from sonotherm.formats.waveforms.unlabelled import from_columns, is_ramp, scale_of_times

SIGNALS = ("signal", "signals", "waveform", "waveforms", "data", "voltage", "y")
TIMES = ("time", "times", "t")
RATES = ("sample_rate", "sampling_rate", "samplerate", "sampling_frequency", "fs", "Fech")
INTERVALS = ("sample_interval", "dt", "Tinterval", "XInc", "x_increment")
STARTS = ("start_time", "t0", "Tstart", "XOrg", "x_origin")
SLOWEST = 1e-5  # s; a longer interval without a unit is more likely in us or ms


def read_stack(path: Path, kind: str, contents: Contents, channel: str, sample_rate: float | None) -> Capture:
    variables = contents.variables
    long = [name for name, (data, _) in variables.items() if _is_real(data) and max(data.shape, default=0) > 1]
    clocks = [name for name in long if _clock_unit(name, variables[name]) is not None]
    names = [name for name in long if name not in clocks and max(variables[name].data.shape) >= FEWEST_SAMPLES]
    likeliest = max(names, key=lambda n: (plain(_leaf(n)) in SIGNALS, variables[n].data.ndim), default="")
    is_alone = len(names) == 1 and not clocks
    is_number = is_alone and channel.isdecimal()
    chosen = choose_channel(path, names, "" if is_number else channel, names.index(likeliest) if names else 0)
    name = names[chosen]
    values = _values(path, name, variables[name])
    values = values.T if contents.column_major else values
    if values.ndim > 2:
        cause = f"the array has the shape {values.shape}"
        raise InputError(path, name, cause, "Save each channel as an array of (shot, sample)")

    unit, timing = _text(variables[name].attributes.get("units", "")), _Timing(path, sample_rate)
    capture = Capture(kind, values, None, 0.0, unit, names, chosen)
    near = [c for group in _groups(name) for c in clocks if c.rpartition("/")[0] == group]
    if near:
        clock = next((c for c in near if variables[c].data.size in values.shape), near[0])
        times = _values(path, clock, variables[clock]).astype(float)
        if times.ndim != 1 or len(times) not in values.shape or not np.all(np.abs(times) < LARGEST_NUMBER):
            cause = f"these are not finite times for each sample of '{name}', whose shape is {values.shape}"
            raise InputError(path, clock, cause, "Save one time for each sample")
        capture = capture._replace(values=values if values.shape[-1] == len(times) else values.T)
        timing.add_times(clock, times, _clock_unit(clock, variables[clock]) or "")
    elif values.ndim == 2 and min(values.shape) < FEWEST_SAMPLES:
        is_tall = values.shape[1] < FEWEST_SAMPLES
        if is_tall or is_ramp(values[0]):
            capture = from_columns(path, kind, values.T if is_tall else values, channel * is_number, sample_rate)
            capture, is_number = capture._replace(unit=unit), False
    if is_number:
        choose_channel(path, names, channel)
    if capture.interval:
        timing.intervals["the first column"], timing.start = capture.interval, capture.start
    timing.add_settings(list(_settings(contents, name)))
    return capture._replace(interval=timing.interval(), start=timing.start or 0.0, notes=tuple(timing.notes))


class _Timing:
    """All that a file says about its time base, which has to agree."""

    def __init__(self, path: Path, sample_rate: float | None) -> None:
        self.path, self.sample_rate = path, sample_rate
        self.intervals: dict[str, float] = {}
        self.start: float | None = None
        self.notes: list[str] = []
        self.guessed_scale = 1.0

    def add_times(self, name: str, times: Array, unit: str) -> None:
        start, step = uniform_time_base(times, self.path)
        scale = seconds_per(unit.partition(" since ")[0]) if unit else self._scale(name, step)
        if scale is None:
            raise InputError(self.path, name, f"'{unit}' is no unit of time", "Correct the attribute units")
        self.intervals[name], self.start = step * scale, start * scale

    def add_settings(self, settings: Sequence[tuple[str, Any, str]]) -> None:
        for keys, si_unit in ((RATES, "Hz"), (INTERVALS, "s"), (STARTS, "s")):
            for name, value, stated_unit in settings:
                if (suffix := unit_of(name, keys, si_unit)) is None or name == "T0":
                    continue
                try:
                    size, unit = split_quantity(_text(value))
                    unit = unit or stated_unit or suffix
                    size *= conversion(unit or si_unit, si_unit)[0]
                except UnitError as error:
                    if keys is STARTS:  # such as a date
                        continue
                    raise InputError(self.path, name, error.cause, "Save a number in Hz or s") from None
                if keys is STARTS:
                    self.start = size * (1.0 if unit else self.guessed_scale) if self.start is None else self.start
                elif size <= 0:
                    raise InputError(self.path, name, f"{size:g} is not positive", "Save a number in Hz or s")
                else:
                    step = 1 / size if keys is RATES else size
                    self.intervals[name] = step * (1.0 if unit else self._scale(name, step))
                break

    def _scale(self, name: str, step: float) -> float:
        if self.sample_rate is None and step < SLOWEST:
            self.notes.append(f"'{name}' has no unit and is taken to be in s or Hz")
            return 1.0
        self.guessed_scale = scale_of_times(self.path, step, self.sample_rate)
        return self.guessed_scale

    def interval(self) -> float | None:
        found = list(self.intervals.items())
        for name, interval in found[1:]:
            if abs(interval / found[0][1] - 1) > SAME_RATE:
                cause = f"it gives samples {interval:.7g} s apart, but '{found[0][0]}' gives {found[0][1]:.7g} s"
                raise InputError(self.path, name, cause, "Correct or remove one of them")
        return found[-1][1] if found else None  # a setting is not rounded as times are


def _settings(contents: Contents, name: str) -> Iterator[tuple[str, Any, str]]:
    """Names, values and units of the attributes and scalars that apply to an array, the nearest first."""
    scalars = defaultdict(list)
    for key, variable in contents.variables.items():
        if variable.data.size == 1:
            scalars[key.rpartition("/")[0]].append((_leaf(key), variable))
    own = contents.variables[name].attributes
    for group in (None, *_groups(name)):
        attributes = own if group is None else contents.groups.get(group, {})
        for key in attributes:
            if not key.endswith("_LIST") and np.size(attributes[key]) == 1:
                yield key, attributes[key], _text(attributes.get(f"{key}_units", ""))
        for key, (data, attributes) in scalars[group] if group is not None else ():
            yield key, data[()], _text(attributes.get("units", ""))


def _values(path: Path, name: str, variable: Variable) -> Array:
    """With NaN for what was never written, and packed integers unpacked."""
    data, attributes = variable
    require_within(path, math.prod(data.shape), MOST_VALUES, f"values in '{name}'")
    values = np.squeeze(data[()])
    for key in ("_FillValue", "missing_value"):
        if key in attributes and (missing := np.isin(values, attributes[key])).any():
            values = np.where(missing, np.nan, values)
    for gain, offset in (("scale_factor", "add_offset"), ("YInc", "YOrg")):
        if gain in attributes and (gain != "YInc" or values.dtype.kind != "f"):
            values = values * float(_text(attributes[gain])) + float(_text(attributes.get(offset, 0)))
    return values


def _clock_unit(name: str, variable: Variable) -> str | None:
    """None unless this is an array of times; '' if they have no unit."""
    suffix, unit = unit_of(_leaf(name), TIMES, "s"), _text(variable.attributes.get("units", ""))
    if _leaf(name) == "T" or suffix is None:  # T is a temperature
        return unit if re.fullmatch(r"sample|x", _leaf(name)) and seconds_per(unit) else None
    return unit or suffix


def _is_real(data: Any) -> bool:
    return data.dtype.kind in "iuf"


def _leaf(name: str) -> str:
    return name.rpartition("/")[2]


def _groups(name: str) -> list[str]:
    parts = name.split("/")
    return ["/".join(parts[:length]) for length in reversed(range(len(parts)))]


def _text(value: Any) -> str:
    item = np.ravel(value)[0] if np.size(value) else ""
    return item.decode(errors="replace") if isinstance(item, bytes) else str(item)
