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
# Where CoolProp has no melting line, Simon's form T = T_triple·√(1 + p/this) stands in: see docs/methods.md.
TYPICAL_MELTING_PRESSURE = 5e8  # Pa
# Many correlations for the viscosity have a pole at some high density, and are negative beyond it. So steep a rise
# is taken to show that the pole is near.
DENSITY_STEP, STEEPEST_VISCOSITY_RISE = 1.01, 1.3


class UnknownFluid(Refusal):
    """CoolProp does not know the name."""


class Fluid:
    def __init__(self, name: str, keeps_range: bool = True) -> None:
        """Without `keeps_range`, it gives all that CoolProp does, as version 0.1 did."""
        from CoolProp import CoolProp  # takes seconds

        self._library: Any = CoolProp
        known = CoolProp.get_global_param_string("FluidsList").split(",")
        try:
            self._state = CoolProp.AbstractState("HEOS", next((k for k in known if k.lower() == name.lower()), name))
            self.name = str(self._state.name())
        except ValueError:
            nearest = suggest(name, known).partition(" Valid")[0].rstrip("?")
            raise UnknownFluid(f"CoolProp has no fluid '{name}'", f"{nearest}? Only pure fluids are known") from None
        self._keeps_range = keeps_range
        self.molar_mass = float(self._state.molar_mass())
        equation = CoolProp.get_fluid_param_string(self.name, "BibTeX-EOS")
        self.description = f"{self.name} (CoolProp {CoolProp.get_global_param_string('version')}, {equation})"

    def properties(self, pressure: ArrayLike, temperature: ArrayLike) -> dict[str, Array]:
        """By name, in SI. NaN beyond the equation's stated range, where it may be solid, and without a sound model.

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
        frozen = self.may_be_solid(p, t)
        for node in np.ndindex(p.shape):
            if frozen[node] or not (state.Tmin() - 0.02 <= t[node] <= state.Tmax() and 0 < p[node] <= state.pmax()):
                continue
            with suppress(ValueError):
                state.update(cp.PT_INPUTS, p.item(node), t.item(node))
                for name, read in readers.items():
                    with suppress(ValueError):
                        found[name][node] = read()
        if self._keeps_range:
            found["viscosity"][self._viscosity_fails(found["viscosity"], found["density"], t)] = np.nan
            found["thermal_conductivity"][found["thermal_conductivity"] <= 0] = np.nan
        return found

    def may_be_solid(self, pressure: Array, temperature: Array) -> Array:
        """By a typical melting line, for a fluid without its own. CoolProp itself refuses the others' solid states."""
        if not self._keeps_range or self._state.has_melting_line():
            return np.zeros(np.shape(pressure), dtype=bool)
        rise = np.sqrt(1 + np.clip(pressure - NEAR_SATURATION, 0, None) / TYPICAL_MELTING_PRESSURE)
        return np.asarray((rise > 1) & (temperature < self._state.Ttriple() * rise))

    def _viscosity_fails(self, viscosity: Array, density: Array, temperature: Array) -> Array:
        """Where the correlation is near or beyond its pole, which lies above the densities of the saturated liquid."""
        denser, densest_saturated = np.full(viscosity.shape, np.nan), 0.0
        with suppress(ValueError):
            self._state.update(self._library.QT_INPUTS, 0, self._state.Tmin())
            densest_saturated = self._state.rhomass()
        for node in np.ndindex(viscosity.shape):
            with suppress(ValueError):
                if viscosity[node] > 0 and density[node] > DENSITY_STEP * densest_saturated:
                    self._state.update(
                        self._library.DmassT_INPUTS, DENSITY_STEP * density.item(node), temperature.item(node)
                    )
                    denser[node] = self._state.viscosity()
        falls = denser < viscosity / STEEPEST_VISCOSITY_RISE
        return np.asarray((viscosity <= 0) | falls | (denser > STEEPEST_VISCOSITY_RISE * viscosity))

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
