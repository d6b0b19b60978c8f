"""Specific heat capacity of an ideal mixture of free fatty acids."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from sonotherm.core.arrays import Array
from sonotherm.core.constants import ZERO_CELSIUS
from sonotherm.core.errors import Refusal, suggest
from sonotherm.thermodynamics.estimators.corresponding_states import bondi, filippov, filippov_under_pressure
from sonotherm.thermodynamics.estimators.group_additivity import Groups, ceriani, ruzicka
from sonotherm.thermodynamics.estimators.pure_constants import IDEAL_GAS, acid_constants, check_constants
from sonotherm.thermodynamics.estimators.structure import Acid, parse_fatty_acid

Constants = Mapping[str, Mapping[str, Any]]

METHODS = {"bondi": "Bondi", "filippov": "Filippov", "ruzicka": "Růžička", "ceriani": "Ceriani", "zhu": "Zhu"}
# J/(kg K). No liquid fatty acid lies outside: the cause is a wrong unit, a wrong table or a pole nearby.
PLAUSIBLE = (1000.0, 6000.0)


def estimate_heat_capacity(
    method: str,
    composition: Mapping[str, float],
    temperature: ArrayLike,
    *,
    density: ArrayLike | None = None,
    constants: Constants | None = None,
    groups: Groups | None = None,
) -> Array:
    """An estimate of an oil's heat capacity, as an ideal mixture of free fatty acids.

    The methods miss reference values by up to 18 %: compare a measurement with them, but do not replace it.
    docs/estimators.md gives their equations, ranges, constants and groups.

    Parameters
    ----------
    method : {"bondi", "filippov", "ruzicka", "ceriani", "zhu"}
        Ceriani's method needs `groups`.
    composition : mapping of str to float
        Mass fractions by acid, such as "C20:5" for 20 carbons and 5 double bonds. They are normalised. [1]
    temperature : array_like
        Of the liquid. [K]
    density : array_like, optional
        One for each temperature. Filippov's method then takes its form for high pressure; the other methods
        ignore it, and hold at ambient pressure. [kg/m³]
    constants : mapping, optional
        By acid, such as {"C20:5": {"critical_temperature": 890.0}}, in place of the estimates that Bondi's and
        Filippov's methods use. [SI, per mole]
    groups : mapping, optional
        The coefficients of each group, for Růžička's or Ceriani's method. They replace the built-in table whole.

    Returns
    -------
    ndarray
        The isobaric heat capacity; NaN where the method does not hold for one of the acids. [J/(kg K)]

    References
    ----------
    Zaripov et al. (2024), Heat Capacity of Fish Oil at High Temperatures and Pressures, doi:10.18321/ectj1642,
    Eqs. 14 to 19.

    Examples
    --------
    Zhu's relation for oleic acid at 25 °C is 1794 + 2.64·25 + 10.4·18 − 66·1:

    >>> from sonotherm import estimate_heat_capacity
    >>> print(estimate_heat_capacity("zhu", {"C18:1": 1.0}, [298.15]))
    [1981.2]
    """
    fractions = _mass_fractions(method, composition)
    temperature = _positive(temperature)
    if method == "zhu":
        specific = {acid: _zhu(acid, temperature) for acid in fractions}
    elif method in ("ruzicka", "ceriani"):
        additive = ruzicka if method == "ruzicka" else ceriani
        specific = {acid: additive(acid, temperature, groups) / acid.molar_mass for acid in fractions}
    else:
        given = _given_constants(composition, constants)
        specific = _corresponding_states(method, fractions, temperature, density, given)
    total = np.zeros(temperature.shape)
    for acid, cp in specific.items():
        total += fractions[acid] * np.where((cp >= PLAUSIBLE[0]) & (cp <= PLAUSIBLE[1]), cp, np.nan)
    return total


def provenance(
    method: str, composition: Mapping[str, float], constants: Constants | None = None, groups: Groups | None = None
) -> str:
    """One sentence on where the constants came from. It raises what `estimate_heat_capacity` would."""
    estimate_heat_capacity(method, composition, np.empty(0), constants=constants, groups=groups)
    if method == "zhu":
        return "The coefficients are those of Zhu et al. (2018), with carbons and double bonds averaged by mass."
    if method in ("ruzicka", "ceriani"):
        if groups:
            return "The group values are the user's."
        return "The group values are those of Růžička and Domalski (1993), taken from public transcriptions."
    given = _given_constants(composition, constants)
    used = [acid.name for acid in _mass_fractions(method, composition) if given.get(acid.name)]
    supplied = "; ".join(f"{name}: {', '.join(given[name])}" for name in used)
    estimated = "critical constants and ideal-gas cp come from Joback's groups (thermo library), "
    if method == "filippov":
        estimated += "Filippov's A from the Ambrose–Walton vapour pressure, "
    estimated += "and the acentric factor from the Lee–Kesler relation (chemicals library)"
    return f"The user gave constants ({supplied}); where not given, {estimated}." if used else f"The {estimated}."


def _positive(values: ArrayLike) -> Array:
    values = np.asarray(values, dtype=float)
    return np.where(np.isfinite(values) & (values > 0), values, np.nan)


def _mass_fractions(method: str, composition: Mapping[str, float]) -> dict[Acid, float]:
    if method not in METHODS:
        raise Refusal(f"'{method}' is not a known method", suggest(method, METHODS))
    acids = {Acid(name, *parse_fatty_acid(name)): share for name, share in composition.items()}
    for acid, share in acids.items():
        if not 0 <= share < np.inf:
            raise Refusal(f"The mass fraction of {acid.name} is {share}", "Give zero or a positive number")
    total = sum(acids.values(), 0.0)
    if not total:
        raise Refusal("The composition is empty", "Give at least one acid a positive mass fraction")
    return {acid: share / total for acid, share in acids.items() if share}


def _given_constants(composition: Mapping[str, float], constants: Constants | None) -> Constants:
    for name, given in (constants or {}).items():
        if name not in composition:
            raise Refusal(f"'{name}' has constants but is not in the composition", suggest(name, composition))
        check_constants(name, given)
    return constants or {}


def _zhu(acid: Acid, temperature: Array) -> Array:
    """Eq. 18 of Zaripov et al. (2024). It is linear, so mixing by mass equals putting in the mass-averaged chain."""
    return 1794 + 2.64 * (temperature - ZERO_CELSIUS) + 10.4 * acid.carbons - 66 * acid.double_bonds


def _corresponding_states(
    method: str, fractions: Mapping[Acid, float], temperature: Array, density: ArrayLike | None, given: Constants
) -> dict[Acid, Array]:
    shape, excess_of = ("acentric_factor", bondi) if method == "bondi" else ("filippov_a", filippov)
    values = {acid: acid_constants(acid, given.get(acid.name, {}), shape) for acid in fractions}
    reduced_volume = None
    if method == "filippov" and density is not None:
        if np.shape(density) != temperature.shape:
            raise Refusal("Density and temperature differ in shape", "Give one density for each temperature")
        # Only the mixture's density is known, so all acids share its reduced volume.
        critical = sum(share * values[acid]["critical_volume"] / acid.molar_mass for acid, share in fractions.items())
        reduced_volume = 1 / (_positive(density) * critical)
    specific = {}
    for acid, own in values.items():
        tau = temperature / own["critical_temperature"]
        if reduced_volume is None:
            excess = excess_of(tau, own[shape])
        else:
            excess = filippov_under_pressure(tau, reduced_volume, own[shape])
        specific[acid] = (polyval(temperature, own[IDEAL_GAS]) + excess) / acid.molar_mass
    return specific
