"""The table of derived properties. It drives the grid, the metadata, the figures, the tables and the docs."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from inspect import signature
from typing import Any

from sonotherm.core.quantities import MEASURANDS, Quantity
from sonotherm.instruments.absorption.stokes import classical_absorption
from sonotherm.thermodynamics.properties import estimates, formulas


@dataclass(frozen=True, kw_only=True)
class Property(Quantity):
    function: Callable[..., Any]  # its parameters name its inputs
    formula: str
    reference: str  # a key of REFERENCES, and where to look there
    empirical: bool = False
    variant: str | None = None  # computed only on request
    renamed: Mapping[str, str] = field(default_factory=dict, hash=False)  # inputs that stand in for parameters

    @property
    def inputs(self) -> list[str]:
        return [self.renamed.get(name, name) for name in signature(self.function).parameters]


REFERENCES = {
    "Camelina": "Kiełczyński et al., on the speed of sound and density of Camelina sativa oil to 660 MPa",
    "Lu and Peng": "Lu and Peng, Study of acoustical properties of supercritical carbon dioxide using liquid "
    "acoustical theory",
    "ASPECT": "Myhill, Coefficient self-consistency, in the ASPECT manual (geodynamics/aspect)",
    "Wikipedia": "Wikipedia, Thermal pressure coefficient",
    "ChemEurope": "ChemEurope encyclopedia, Thermal effusivity",
    "Stokes": "Stokes's law of sound attenuation, α = 2ηω²/(3ρc³), as encyclopedias give it",
    "definition": "A definition",
    "identity": "A thermodynamic identity, tested against CoolProp's equations of state",
    "customary": "The customary form in ultrasonic studies of liquids; not checked against a primary source",
}


def _row(
    function: Callable[..., Any],
    symbol: str,
    units: tuple[str, str, float],
    formula: str,
    reference: str,
    label: str = "",
) -> Property:
    name = function.__name__
    empirical = function.__module__ == estimates.__name__
    return Property(
        name,
        label or name.replace("_", " "),
        symbol,
        *units,
        function=function,
        formula=formula,
        reference=reference,
        empirical=empirical,
    )


def _lu_peng(row: Property, formula: str, **changes: Any) -> Property:
    symbol = row.symbol + ("LP" if "_" in row.symbol else "_LP")
    names: dict[str, Any] = {
        "name": f"{row.name}_lu_peng",
        "label": f"{row.label}, Lu and Peng's form",
        "symbol": symbol,
    }
    return replace(
        row, **names | changes, formula=formula, reference="Lu and Peng: as in the tables", variant="lu_peng"
    )


NUMBER, PER_PASCAL = ("1", "", 1.0), ("Pa-1", "GPa⁻¹", 1e-9)
SPECIFIC_HEAT, MOLAR_VOLUME = ("J kg-1 K-1", "J/(kg K)", 1.0), ("m3 mol-1", "cm³/mol", 1e-6)

KELVIN_PER_PASCAL, SPECIFIC_ENERGY = ("K Pa-1", "K/MPa", 1e-6), ("J kg-1", "kJ/kg", 1e3)
# Only an equation of state gives these.
CALORIC = {
    "enthalpy": Quantity("enthalpy", "enthalpy", "h", *SPECIFIC_ENERGY),
    "entropy": Quantity("entropy", "entropy", "s", *SPECIFIC_HEAT),
}
# Their zero is a convention, so an uncertainty relative to their value means nothing.
FROM_REFERENCE_STATE = (*CALORIC, "gibbs_energy")
ADVICE_TARGETS = ("thermal_expansion", "heat_capacity")  # the report says how to measure these better
# fmt: off
_COMPRESSIBILITY = _row(formulas.isothermal_compressibility, "β_T", PER_PASCAL, "βs + Tα²/(ρcp)", "ASPECT")
_TENSION = _row(estimates.surface_tension, "σ", ("N m-1", "mN/m", 1e-3), "6.33e-10·ρ·c^1.5",
                "Camelina: Eq. 13, after Auerbach")
_COVOLUME = _row(estimates.van_der_waals_b, "b", MOLAR_VOLUME, "V·[1 − (√(1 + x/3) − 1)/x], x = Mc²/(RT)",
                 "Lu and Peng: Eq. 4, after Schaaffs", "van der Waals b")
# UDUNITS has no fractional powers, so Rao's and Wada's values are stored as numbers: those that they have in SI.
_WADA = _row(formulas.molar_compressibility, "β_m", ("1", "10⁻³ m³ mol⁻¹ Pa^(1/7)", 1e-3), "V·βs^(−1/7)",
             "Lu and Peng: Eq. 3, after Wada, with the exponent of their tables")
_VISCOSITY = _row(estimates.viscosity_estimate, "η_e", ("Pa s", "mPa s", 1e-3), "Mc/(4.28e8·(V − b)^(2/3))",
                  "Lu and Peng: Eq. 6", "viscosity from sound")
_DIFFUSION = _row(estimates.self_diffusion, "D", ("m2 s-1", "10⁻⁹ m²/s", 1e-9), "k_B·T·(N_A ρ/M)^(1/3)/(2πη)",
                  "Lu and Peng: Eq. 7", "self-diffusion coefficient")

# Each row follows those that it needs. Of rows with one name, the first that the inputs allow is used.
ROWS = (
    _row(formulas.acoustic_impedance, "Z", ("Pa s m-1", "MPa s/m", 1e6), "ρc", "Camelina: Eq. 12"),
    _row(formulas.adiabatic_compressibility, "β_s", PER_PASCAL, "1/(ρc²)", "Lu and Peng: section 2"),
    _row(formulas.thermal_expansion, "α", ("K-1", "10⁻³/K", 1e-3), "−(∂ρ/∂T)ₚ/ρ", "definition"),
    _COMPRESSIBILITY,
    replace(_COMPRESSIBILITY, function=formulas.compressibility_from_density, formula="(∂ρ/∂p)_T/ρ",
            reference="definition"),
    _row(formulas.heat_capacity, "c_p", SPECIFIC_HEAT, "Tα²/(ρ(βT − βs))", "ASPECT", "isobaric heat capacity"),
    _row(formulas.isochoric_heat_capacity, "c_v", SPECIFIC_HEAT, "cp − Tα²/(ρβT)", "ASPECT"),
    _row(formulas.heat_capacity_ratio, "κ", NUMBER, "cp/cv = βT/βs", "ASPECT"),
    _row(formulas.thermal_pressure_coefficient, "γ", ("Pa K-1", "MPa/K", 1e6), "α/βT", "Wikipedia"),
    _row(formulas.internal_pressure, "p_int", ("Pa", "MPa", 1e6), "Tα/βT − p", "identity"),
    _row(formulas.gruneisen_parameter, "Γ", NUMBER, "αc²/cp", "ASPECT: as α/(βT·ρ·cv)", "Grüneisen parameter"),
    _row(formulas.nonlinearity_parameter, "B/A", NUMBER, "2ρc(∂c/∂p)_T + (2cTα/cp)(∂c/∂T)ₚ", "identity"),
    _row(formulas.joule_thomson_coefficient, "μ_JT", KELVIN_PER_PASCAL, "(Tα − 1)/(ρcp)", "identity",
         "Joule-Thomson coefficient"),
    _row(formulas.adiabatic_heating, "μ_s", KELVIN_PER_PASCAL, "(∂T/∂p)ₛ = Tα/(ρcp)", "identity"),
    _row(formulas.gibbs_energy, "g", SPECIFIC_ENERGY, "h − Ts", "definition", "Gibbs energy"),
    _row(formulas.molar_sound_velocity, "c_m", ("1", "10⁻⁴ m³ mol⁻¹ (m/s)^(1/3)", 1e-4), "V·c^(1/3)",
         "Lu and Peng: Eq. 2, after Rao"),
    _WADA,
    _row(formulas.relaxation_time, "τ_η", ("s", "ps", 1e-12), "4η/(3ρc²)", "Stokes: as α·2c/ω²",
         "viscous relaxation time"),
    _row(classical_absorption, "α/f²", ("s2 m-1", "10⁻¹⁵ s²/m", 1e-15), "8π²η/(3ρc³)", "Stokes"),
    _TENSION,
    _row(estimates.thermal_conductivity, "k", ("W m-1 K-1", "W/(m K)", 1.0), "3δ(N_A ρ/M)^(2/3)·k_B·c",
         "Camelina: Eq. 14, after Bridgman"),
    _row(estimates.thermal_diffusivity, "a", ("m2 s-1", "mm²/s", 1e-6), "k/(ρcp)", "definition"),
    _row(estimates.thermal_effusivity, "e", ("1", "W s^(1/2) m⁻² K⁻¹", 1.0), "√(kρcp)", "ChemEurope"),
    _row(estimates.free_length, "L_f", ("m", "pm", 1e-12), "(93.875 + 0.375·T)·1e-8·√βs", "customary: Jacobson's",
         "intermolecular free length"),
    _COVOLUME,
    _row(estimates.debye_temperature, "Θ_D", ("K", "K", 1.0),
         "(h/k_B)·[9N_A/(4πV(c_l⁻³ + 2c_t⁻³))]^(1/3); c_l⁻² = ρβs(1+ν)/(3(1−ν)), c_t⁻² = 2ρβs(1+ν)/(3(1−2ν)), "
         "ν = (3A−2)/(6A+2), A = 4/(3κ)", "customary", "Debye temperature"),
    _row(estimates.free_volume, "V_f", MOLAR_VOLUME, "(Mc/(4.28e9·η))^1.5", "customary"),
    _VISCOSITY,
    _DIFFUSION,
    replace(_DIFFUSION, renamed={"viscosity": "viscosity_estimate"}, formula="the same, with the estimated η"),
    _lu_peng(_WADA, "V·(Mβs)^(−1/7)", function=estimates.molar_compressibility_lu_peng,
             shown_unit="10⁻³ m³ mol⁻¹ (mol Pa/kg)^(1/7)"),
    _lu_peng(_COVOLUME, "V·[1 − (√(1 + x) − 1)/x]", function=estimates.van_der_waals_b_lu_peng),
    _lu_peng(_TENSION, "6.3e-10·ρ·c^1.5", function=estimates.surface_tension_lu_peng),
    _lu_peng(_VISCOSITY, "η with their b", renamed={"van_der_waals_b": "van_der_waals_b_lu_peng"}),
    _lu_peng(_DIFFUSION, "D with their η", renamed={"viscosity": "viscosity_estimate_lu_peng"}),
)
# fmt: on
PROPERTIES = {row.name: row for row in ROWS if row is next(first for first in ROWS if first.name == row.name)}
GRID_QUANTITIES: dict[str, Quantity] = {**MEASURANDS, **CALORIC}
GRID_QUANTITIES |= {name: row for name, row in PROPERTIES.items() if name not in MEASURANDS}
VARIANTS = sorted({row.variant for row in ROWS if row.variant})
EXACT_GIVEN_AN_ESTIMATE = ("thermal_diffusivity", "thermal_effusivity")
SAMPLE_CONSTANTS = ("molar_mass", "bridgman_delta")
# What a surface that spans pressure and temperature gives beside its values.
SLOPES = {
    "speed_of_sound": ("speed_by_pressure", "speed_by_temperature"),
    "density": ("density_by_pressure", "density_by_temperature"),
}


def is_empirical(quantity: Quantity | str) -> bool:
    row = PROPERTIES.get(quantity if isinstance(quantity, str) else quantity.name)
    return bool(row and row.empirical)


def with_unknown_error(rows: Iterable[Property], stated: Collection[str]) -> set[str]:
    """The estimates whose uncertainty lacks the error of a relation. `stated` are those with a model_uncertainty."""
    unknown: set[str] = set()
    for row in rows:
        is_guess = row.empirical and row.name not in EXACT_GIVEN_AN_ESTIMATE
        if row.name not in stated and (is_guess or unknown.intersection(row.inputs)):
            unknown.add(row.name)
    return unknown


def full_label(quantity: Quantity) -> str:
    return f"{quantity.label} (empirical estimate)" if is_empirical(quantity) else quantity.label


def derivable(known: Iterable[str], variants: Collection[str] = ()) -> list[Property]:
    """The rows that follow from these inputs, in the order to evaluate them."""
    have, rows = set(known), []
    for row in ROWS:
        if row.name not in have and have.issuperset(row.inputs) and row.variant in (None, *variants):
            have.add(row.name)
            rows.append(row)
    return rows


def at_best(given: Iterable[str], variants: Collection[str] = ()) -> list[str]:
    """What these measurands and constants put on the grid, if the measurands span pressure and temperature."""
    known = [*given, "pressure", "temperature"]
    known += [slope for name in known for slope in SLOPES.get(name, ())]
    have = {*known, *(row.name for row in derivable(known, variants))}
    return [name for name in GRID_QUANTITIES if name in have]
