"""The thermodynamic methods as single calls, for use without a campaign."""

import numpy as np
from numpy.typing import ArrayLike

from sonotherm.core.arrays import Array
from sonotherm.core.fluid import Fluid
from sonotherm.surfaces.surface import Surface
from sonotherm.thermodynamics.acoustic_state import AcousticState
from sonotherm.thermodynamics.evaluation import Evaluation
from sonotherm.uncertainty.core import Uncertain, as_uncertain


def acoustic_method(
    speed_of_sound: Surface,
    density: Surface,
    heat_capacity: Surface,
    pressure: ArrayLike,
    temperature: ArrayLike,
    *,
    degree: int | None = None,
    **constants: Uncertain | float,
) -> dict[str, Uncertain]:
    """Every property at these states, from c(p, T) and surfaces of ρ and cp that share an isobar.

    `constants` are such as `molar_mass`. Values are NaN outside the measured region and where a physical check
    fails. They carry their budgets but not their correlations, so do not calculate further with them.
    """
    surfaces = {"speed_of_sound": speed_of_sound, "density": density, "heat_capacity": heat_capacity}
    model = AcousticState(surfaces, degree, keep_measured=False)
    p, t = np.broadcast_arrays(np.asarray(pressure, dtype=float), np.asarray(temperature, dtype=float))
    evaluation = Evaluation(model, {name: as_uncertain(value) for name, value in constants.items()})
    found = evaluation.linear(p.ravel(), t.ravel(), Uncertain.expanded)
    return {name: found.sound(name).reshaped(p.shape) for name in found.values}


def fluid_properties(name: str, pressure: ArrayLike, temperature: ArrayLike) -> dict[str, Array]:
    """The state of a CoolProp fluid, by variable name; NaN beyond the range of its equation."""
    return Fluid(name).properties(pressure, temperature)
