"""Reference fluids, from CoolProp's equations of state."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sonotherm.core.arrays import Array
from sonotherm.core.errors import Refusal, suggest

PHASES = ("none", "gas", "liquid", "supercritical")
NEAR_SATURATION = 2e6  # Pa


class UnknownFluid(Refusal):
    """CoolProp does not know the name."""


class Fluid:
    def __init__(self, name: str) -> None:
        from CoolProp import CoolProp  # takes seconds

        self._library: Any = CoolProp
        known = CoolProp.get_global_param_string("FluidsList").split(",")
        try:
            self._state = CoolProp.AbstractState("HEOS", next((k for k in known if k.lower() == name.lower()), name))
            self.name = str(self._state.name())
        except ValueError:
            nearest = suggest(name, known).partition(" Valid")[0].rstrip("?")
            raise UnknownFluid(f"CoolProp has no fluid '{name}'", f"{nearest}? Only pure fluids are known") from None
        self.molar_mass = float(self._state.molar_mass())
        equation = CoolProp.get_fluid_param_string(self.name, "BibTeX-EOS")
        self.description = f"{self.name} (CoolProp {CoolProp.get_global_param_string('version')}, {equation})"

    def properties(self, pressure: ArrayLike, temperature: ArrayLike) -> dict[str, Array]:
        """By name, in SI. NaN beyond the equation's stated range, in the solid, and where it has no model.

        `phase` indexes PHASES. The surface tension is that at saturation, and given only near it.
        """
        cp, state = self._library, self._state
        readers: dict[str, Callable[[], float]] = {
            "speed_of_sound": state.speed_sound,
            "density": state.rhomass,
            "heat_capacity": state.cpmass,
            "thermal_expansion": state.isobaric_expansion_coefficient,
            "speed_by_pressure": partial(state.first_partial_deriv, cp.ispeed_sound, cp.iP, cp.iT),
            "speed_by_temperature": partial(state.first_partial_deriv, cp.ispeed_sound, cp.iT, cp.iP),
            "viscosity": state.viscosity,
            "thermal_conductivity": state.conductivity,
            "phase": self._phase,
            "surface_tension": self._surface_tension,  # last, as it moves the state
        }
        p, t = np.broadcast_arrays(np.asarray(pressure, dtype=float), np.asarray(temperature, dtype=float))
        found = {name: np.full(p.shape, np.nan) for name in readers}
        for node in np.ndindex(p.shape):
            if not (state.Tmin() - 0.02 <= t[node] <= state.Tmax() and 0 < p[node] <= state.pmax()):
                continue
            with suppress(ValueError):
                state.update(cp.PT_INPUTS, p.item(node), t.item(node))
                for name, read in readers.items():
                    with suppress(ValueError):
                        found[name][node] = read()
        return found

    def _phase(self) -> float:
        state = self._state
        if state.T() >= state.T_critical():
            return PHASES.index("supercritical" if state.p() >= state.p_critical() else "gas")
        return PHASES.index("liquid" if state.rhomass() > state.rhomass_critical() else "gas")

    def _surface_tension(self) -> float:
        if self._phase() != PHASES.index("liquid"):
            return math.nan
        pressure = self._state.p()
        self._state.update(self._library.QT_INPUTS, 0, self._state.T())
        return float(self._state.surface_tension()) if pressure < self._state.p() + NEAR_SATURATION else math.nan
