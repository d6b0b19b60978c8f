"""The test of a heat-capacity surface against a density surface: (∂cp/∂p)_T = −T(∂²v/∂T²)_p."""

from typing import NamedTuple

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.surfaces.surface import Surface
from sonotherm.uncertainty.core import Uncertain
from sonotherm.uncertainty.propagation import propagate_jointly

STEP = 0.5  # K
FEWEST_SHARED_STATES = 3  # of those probed; with fewer the surfaces barely overlap


class PressureEffect(NamedTuple):
    """The relative change of cp over `span` pascals, averaged over the temperatures that both surfaces cover."""

    span: float
    measured: float
    from_density: float
    difference: Uncertain


def pressure_effect(heat_capacity: Surface, density: Surface) -> PressureEffect | None:
    """None if the surfaces cannot be compared."""
    if not heat_capacity.spans("pressure") or not density.spans("temperature"):
        return None
    lowest, highest, coldest, hottest = heat_capacity.region.limits
    p, t = np.meshgrid(np.linspace(lowest, highest, 9), np.linspace(coldest, hottest, 9))
    shared = heat_capacity.region.contains(p, t) & density.region.contains(p, t)
    p, t = p[shared], t[shared]
    if len(p) < FEWEST_SHARED_STATES:
        return None
    cp, slope = heat_capacity.field(p, t), heat_capacity.slope(p, t, "pressure")
    densities = [density.field(p, t + side * STEP, for_derivatives=True) for side in (-1, 0, 1)]

    def changes(cp_errors: Array, density_errors: Array) -> Array:
        colder, middle, hotter = (1 / field(density_errors) for field in densities)
        expected = -t * (colder - 2 * middle + hotter) / STEP**2
        both = np.stack([slope(cp_errors), expected, slope(cp_errors) - expected], axis=1)
        return (highest - lowest) * (both / cp(cp_errors)[:, None]).mean(axis=-1)

    found = propagate_jointly(changes, heat_capacity.errors, density.errors)
    return PressureEffect(highest - lowest, found.value[0], found.value[1], found[2])
