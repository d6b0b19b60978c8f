"""The thermodynamic methods as single calls, for use without a campaign."""

import zlib
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from sonotherm.core.arrays import Array
from sonotherm.core.fluid import Fluid
from sonotherm.surfaces.surface import Surface
from sonotherm.thermodynamics.acoustic_state import TRUNCATION, AcousticState
from sonotherm.thermodynamics.evaluation import Evaluation
from sonotherm.thermodynamics.state import StateModel
from sonotherm.uncertainty.core import Source, Uncertain, as_uncertain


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
    """Every property under pressure, from the speed of sound and one isobar of density and heat capacity.

    Integrates (∂ρ/∂p)_T = 1/c² + Tα²/cp and (∂cp/∂p)_T = −T(∂²v/∂T²)_p from that isobar.

    Parameters
    ----------
    speed_of_sound : Surface
        Over pressure and temperature, from `fit_surface` or `read_surface`. [m/s]
    density : Surface
        Over temperature, on the isobar at least. [kg/m³]
    heat_capacity : Surface
        Isobaric and specific, likewise. [J/(kg K)]
    pressure : array_like
        Absolute. [Pa]
    temperature : array_like
        Of a shape that broadcasts with the pressure's. [K]
    degree : int, optional
        Of the polynomial in T through ln ρ that gives α. By default the one that leaves cp least uncertain, and the
        effect of that choice is in the budget.
    **constants : Uncertain or float
        Further inputs of the properties, such as `molar_mass` [kg/mol].

    Returns
    -------
    dict of str to Uncertain
        By variable name, in SI. NaN outside the measured region and where a physical check fails. They keep their
        correlations with one another, between states, and with the surfaces, so you can calculate further.

    Raises
    ------
    ValueError
        If the surfaces share no isobar, or too few temperatures.

    Examples
    --------
    Made-up values, roughly those of an oil:

    >>> import numpy as np
    >>> import sonotherm as so
    >>> p, t = (x.ravel() for x in np.meshgrid(np.linspace(1e5, 1e8, 6), np.linspace(290, 330, 5)))
    >>> c = 1470 + 3.5e-6 * p - 3.2 * (t - 290)
    >>> speed = so.fit_surface("c", p, t, so.type_b("path", c, 1e-3 * c), degree=1)
    >>> isobar = np.full(5, 1e5), np.unique(t)
    >>> rho = so.fit_surface("rho", *isobar, so.type_b("densimeter", 920 - 0.7 * (isobar[1] - 290), 0.1), degree=(0, 1))
    >>> cp = so.fit_surface("cp", *isobar, so.type_b("calorimeter", 1900 + 3 * (isobar[1] - 290), 20), degree=(0, 1))
    >>> density = so.acoustic_method(speed, rho, cp, [1e5, 5e7], 310, degree=2)["density"]
    >>> rise = density[1] - density[0]  # most of the densimeter's error cancels
    >>> print(f"{density.value[1]:.2f} ± {density.u[1]:.2f}, {rise.value:.2f} ± {rise.u:.2f}")
    932.34 ± 0.12, 26.34 ± 0.06
    """
    surfaces = {"speed_of_sound": speed_of_sound, "density": density, "heat_capacity": heat_capacity}
    return properties_at(
        AcousticState(surfaces, degree, keep_measured=False), pressure, temperature, constants, TRUNCATION
    )


def properties_at(
    model: StateModel,
    pressure: ArrayLike,
    temperature: ArrayLike,
    constants: Mapping[str, Uncertain | float],
    own_error: Source,
    extrapolate: bool = False,
) -> dict[str, Uncertain]:
    """Every property of a model, with its correlations. `own_error` is the source that stands for the method."""
    p, t = np.broadcast_arrays(np.asarray(pressure, dtype=float), np.asarray(temperature, dtype=float))
    evaluation = Evaluation(
        model, {name: as_uncertain(value) for name, value in constants.items()}, extrapolate=extrapolate
    )
    found = evaluation.linear(p.ravel(), t.ravel(), Uncertain.expanded, correlated=True)
    # That error is shared by all calls with this model, but not with another liquid's.
    fingerprint = zlib.crc32(
        b"".join(columns.tobytes() for x in model.inputs.values() for columns in x.shared.values())
    )
    renamed = {own_error: replace(own_error, origin=f"{fingerprint:08x}")}
    results = {}
    for name in list(found.values):
        x = found.sound(name).reshaped(p.shape)
        results[name] = replace(x, shared={renamed.get(source, source): c for source, c in x.shared.items()})
        del found.values[name]  # so that a large grid is not held twice
    return results


def fluid_properties(name: str, pressure: ArrayLike, temperature: ArrayLike) -> dict[str, Array]:
    """The state of a pure fluid, from CoolProp's equation of state.

    Parameters
    ----------
    name : str
        As CoolProp knows it, such as "Water" or "Toluene".
    pressure : array_like
        Absolute. [Pa]
    temperature : array_like
        Of a shape that broadcasts with the pressure's. [K]

    Returns
    -------
    dict of str to ndarray
        `speed_of_sound` [m/s], `density` [kg/m³], `heat_capacity` [J/(kg K)], `thermal_expansion` [1/K],
        `speed_by_pressure` [m/(s Pa)], `speed_by_temperature` [m/(s K)], `viscosity` [Pa s], `thermal_conductivity`
        [W/(m K)], `surface_tension` [N/m] near saturation, and `phase` (1 gas, 2 liquid, 3 supercritical).
        Without uncertainties. NaN beyond the range of the equation, and where CoolProp has no model.

    Examples
    --------
    >>> import sonotherm as so
    >>> print(so.fluid_properties("Water", 101325, 293.15)["speed_of_sound"].round(1))
    1482.3
    """
    return Fluid(name).properties(pressure, temperature)
