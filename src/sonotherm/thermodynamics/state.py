"""What every model of the sample's state offers, and the model that just evaluates the surfaces."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.surfaces.surface import Surface
from sonotherm.thermodynamics.properties.table import SLOPES
from sonotherm.uncertainty.core import Uncertain

Trials = Mapping[str, Array]  # by name, each with a first axis of trials


class Base(NamedTuple):
    """A quantity at fixed states, from which properties are derived."""

    evaluate: Callable[[Trials], Array]  # (trial, state)
    inside: Array  # the measured region
    reachable: Array  # where it may be extrapolated
    rests_on: tuple[str, ...]  # measurands
    from_derivatives: bool = False


class StateModel:
    """The sample's state as a function of uncertain inputs, for linear propagation and Monte Carlo alike."""

    method: str

    @property
    def inputs(self) -> dict[str, Uncertain]:
        raise NotImplementedError

    @property
    def probes(self) -> tuple[Array, Array]:
        """States at which to judge the model as a whole, whatever the grid."""
        return np.empty(0), np.empty(0)

    def solve(self, inputs: Trials) -> Array:
        """The costly part that does not depend on the states asked for. It reaches the bases as 'solution'."""
        return np.zeros((len(next(iter(inputs.values()))), 1))

    def bases(self, pressure: Array, temperature: Array) -> dict[str, Base]:
        raise NotImplementedError


@dataclass
class SurfaceState(StateModel):
    """Values and slopes of the fitted surfaces."""

    surfaces: Mapping[str, Surface]
    differentiate: bool = True
    method = "surfaces"

    @property
    def inputs(self) -> dict[str, Uncertain]:
        return {name: surface.errors for name, surface in self.surfaces.items()}

    @property
    def derives_heat_capacity(self) -> bool:
        """One isobar of cp would mask all else; it then serves as a check on the derived cp."""
        density, measured = self.surfaces.get("density"), self.surfaces.get("heat_capacity")
        has_slopes = self.differentiate and density and density.spans("pressure") and density.spans("temperature")
        return bool(has_slopes and "speed_of_sound" in self.surfaces and not (measured and measured.spans("pressure")))

    @property
    def probes(self) -> tuple[Array, Array]:
        if not self.derives_heat_capacity:
            return super().probes
        limits = np.array([self.surfaces[name].region.limits for name in ("speed_of_sound", "density")])
        (lowest, coldest), (highest, hottest) = limits[:, ::2].max(axis=0), limits[:, 1::2].min(axis=0)
        p, t = np.meshgrid(np.linspace(lowest, highest, 9), np.linspace(coldest, hottest, 7))
        return p.ravel(), t.ravel()

    def bases(self, pressure: Array, temperature: Array) -> dict[str, Base]:
        bases = {}
        for name, surface in self.surfaces.items():
            where = surface.region.contains(pressure, temperature), surface.reaches(pressure, temperature), (name,)
            bases[name] = Base(of_input(name, surface.field(pressure, temperature)), *where)
            for slope, variable in zip(SLOPES.get(name, ()), ("pressure", "temperature"), strict=False):
                if self.differentiate and surface.spans(variable):
                    bases[slope] = Base(of_input(name, surface.slope(pressure, temperature, variable)), *where, True)
        if self.derives_heat_capacity and "heat_capacity" in bases:
            bases["measured_heat_capacity"] = bases.pop("heat_capacity")
        return bases


def of_input(name: str, field: Callable[[Array], Array]) -> Callable[[Trials], Array]:
    return lambda inputs: field(inputs[name])
