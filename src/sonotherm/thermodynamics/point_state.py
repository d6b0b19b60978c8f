"""Sound and density at the very states where both are known, if one of them has too few points for a surface."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import xarray as xr

from sonotherm.core.arrays import Array
from sonotherm.core.quantities import MEASURANDS
from sonotherm.formats.netcdf.uncertain import read_uncertain
from sonotherm.surfaces.surface import Surface
from sonotherm.thermodynamics.state import Base, StateModel, SurfaceState, of_input
from sonotherm.uncertainty.core import Source, Uncertain

PAIRED = ("speed_of_sound", "density")
# Pa and K. Either moves the speed of sound by about 0.003 %; 0.1 MPa and one atmosphere are then one state.
SAME_PRESSURE, SAME_TEMPERATURE = 1e4, 0.011


class AtStates(NamedTuple):
    pressure: Array
    temperature: Array
    values: dict[str, Uncertain]  # at each state, of the quantities without a surface


def coinciding_points(earlier: Mapping[str, xr.Dataset], surfaces: Mapping[str, Surface]) -> AtStates | None:
    """None if both quantities have a surface, or if they share no state."""
    loose = {name: earlier.get(f"points/{name}") for name in PAIRED if name not in surfaces}
    points = {name: dataset for name, dataset in loose.items() if dataset is not None}
    if not points or len(points) < len(loose):
        return None

    def readings_at(dataset: xr.Dataset, p: Array, t: Array) -> Array:
        return _is_same(p, t, dataset["pressure"].values, dataset["temperature"].values) & (dataset["used"].values != 0)

    first = next(iter(points.values()))
    p, t = (first[name].values[first["used"].values != 0] for name in ("pressure", "temperature"))
    shared = ~np.tril(_is_same(p, t, p, t), -1).any(axis=1)  # the first of each state's repeats
    for name in PAIRED:
        shared &= (
            readings_at(points[name], p, t).any(axis=1) if name in points else surfaces[name].region.contains(p, t)
        )
    if not shared.any():
        return None
    p, t = p[shared], t[shared]
    means = {
        name: _means(name, read_uncertain(dataset, name), readings_at(dataset, p, t))
        for name, dataset in points.items()
    }
    return AtStates(p, t, means)


def _is_same(p: Array, t: Array, other_p: Array, other_t: Array) -> Array:
    return (np.abs(p[:, None] - other_p) <= SAME_PRESSURE) & (np.abs(t[:, None] - other_t) <= SAME_TEMPERATURE)


def _means(name: str, values: Uncertain, readings: Array) -> Uncertain:
    """`readings` is (state, point). What repeats scatter beyond their random uncertainty is a source of its own."""
    label, counts = f"mean {MEASURANDS[name].label}", readings.sum(axis=1)
    means = values.transform(readings / counts[:, None], label=label)
    excess = [
        max(values.value[own].var(ddof=1) - np.mean(values.u_random[own] ** 2), 0) if own.sum() > 1 else 0.0
        for own in readings
    ]
    if not any(excess):
        return means
    scatter = Source(f"scatter ({label})", float(counts[counts > 1].min() - 1), evaluation="A")
    return Uncertain(means.value, {**means.shared, scatter: np.diag(np.sqrt(excess / counts))})


class PointState(StateModel):
    """The surfaces that exist, and the other quantities at their own states."""

    method = SurfaceState.method

    def __init__(self, surfaces: Mapping[str, Surface], points: AtStates) -> None:
        self._plain, self._points = SurfaceState(surfaces), points

    @property
    def inputs(self) -> dict[str, Uncertain]:
        return self._plain.inputs | self._points.values

    def bases(self, pressure: Array, temperature: Array) -> dict[str, Base]:
        same = _is_same(pressure, temperature, self._points.pressure, self._points.temperature)
        state, inside = same.argmax(axis=1), np.asarray(same.any(axis=1))
        return self._plain.bases(pressure, temperature) | {
            name: Base(of_input(name, lambda values: values[:, state]), inside, inside, (name,))
            for name in self._points.values
        }
