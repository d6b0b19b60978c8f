"""The state of a reference fluid, in place of measurements."""

from collections.abc import Mapping

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.core.fluid import Fluid
from sonotherm.core.quantities import FROM_FLUID
from sonotherm.thermodynamics.state import Base, StateModel, Trials
from sonotherm.uncertainty.core import Uncertain

NOT_OF_THE_STATE = ("thermal_conductivity", "surface_tension", "phase")


class FluidState(StateModel):
    """The state of a reference fluid, with relative errors for some of its quantities."""

    method = FROM_FLUID

    def __init__(self, fluid: Fluid, errors: Mapping[str, Uncertain]) -> None:
        self.fluid, self._errors = fluid, dict(errors)

    @property
    def inputs(self) -> dict[str, Uncertain]:
        return self._errors

    def bases(self, pressure: Array, temperature: Array) -> dict[str, Base]:
        def base(name: str, values: Array) -> Base:
            def evaluate(inputs: Trials) -> Array:
                return values * (1 + inputs.get(name, 0 * inputs["density"])[:, None])

            return Base(evaluate, np.isfinite(values), np.isfinite(values), ())

        found = self.fluid.properties(pressure, temperature)
        return {name: base(name, values) for name, values in found.items() if name not in NOT_OF_THE_STATE}
