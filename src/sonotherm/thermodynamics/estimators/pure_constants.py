"""The constants of one acid: the user's where given, otherwise estimated from its groups."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sonotherm.core.errors import EstimatorUnavailable, Refusal, suggest
from sonotherm.thermodynamics.estimators.structure import Acid

# Wide enough for any fatty acid, narrow enough to catch bar, MPa or cm3/mol.
BOUNDS = {
    "critical_temperature": (400.0, 1500.0, " K"),
    "critical_pressure": (1e5, 1e7, " Pa"),
    "critical_volume": (1e-4, 5e-3, " m3/mol"),
    "acentric_factor": (0.1, 2.5, ""),
    "filippov_a": (1e-4, 4.0, ""),
}
IDEAL_GAS = "ideal_gas_heat_capacity"
JOBACK_IDS = {"CH3": 1, "CH2": 2, "CH=": 6, "COOH": 27}
# Joback's acentric factor peaks near C17 and then falls, where the true one keeps rising: 0.81 at C24, 0.34 at C30.
LONGEST_CHAIN = 24


def check_constants(name: str, given: Mapping[str, Any]) -> None:
    for key, value in given.items():
        if key == IDEAL_GAS:
            if np.ndim(value) != 1 or not len(value) or not np.isfinite(value).all():
                raise Refusal(f"{key} of {name} is not a list of numbers", "List coefficients, the constant first")
        elif key not in BOUNDS:
            raise Refusal(f"'{key}' of {name} is not a known constant", suggest(key, [*BOUNDS, IDEAL_GAS]))
        else:
            low, high, unit = BOUNDS[key]
            if not low <= value <= high:
                raise Refusal(f"{key} of {name} is {value:g}, outside {low:g} to {high:g}{unit}", "Check its unit")


def acid_constants(acid: Acid, given: Mapping[str, Any], shape: str) -> dict[str, Any]:
    """Every constant. `shape` is the one the method uses: acentric_factor or filippov_a."""
    from chemicals import Ambrose_Walton, LK_omega
    from thermo.group_contribution.joback import Joback  # type: ignore[import-untyped, unused-ignore]

    complete = "critical_temperature" in given and (shape in given or "acentric_factor" in given)
    if acid.carbons > LONGEST_CHAIN and not complete:
        raise EstimatorUnavailable(
            f"Joback's critical constants fail for {acid.name}, which has more than {LONGEST_CHAIN} carbons",
            f"Give its critical_temperature and {shape}",
        )
    counts = {JOBACK_IDS[group]: count for group, count in acid.simple_groups.items() if count}
    critical_temperature = Joback.Tc(counts)
    values = {
        "critical_temperature": critical_temperature,
        "critical_pressure": Joback.Pc(counts, acid.carbons + acid.hydrogens + 2),
        "critical_volume": Joback.Vc(counts),
        IDEAL_GAS: Joback.Cpig_coeffs(counts),
        **given,
    }
    if "acentric_factor" not in values:
        # Joback's own Tb/Tc: his boiling point is too high for long chains and can exceed a measured Tc.
        values["acentric_factor"] = LK_omega(Joback.Tb(counts), critical_temperature, values["critical_pressure"])
    if "filippov_a" not in values:
        # A is 100 times the reduced vapour pressure at T/Tc = 0.625.
        values["filippov_a"] = 100 * Ambrose_Walton(0.625, 1.0, 1.0, values["acentric_factor"])
    if not values[shape] > 0:
        raise Refusal(f"The constants of {acid.name} give no positive {shape}", "Check its critical_pressure")
    return values
