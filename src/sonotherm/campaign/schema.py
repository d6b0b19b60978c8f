"""The keys of campaign.yaml. The docstrings here become docs/campaign-file.md."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from sonotherm.campaign import fields
from sonotherm.campaign.absorption_schema import Absorption, CellDiffraction
from sonotherm.campaign.calorimetry_schema import Calorimetry, Estimators
from sonotherm.campaign.fields import Pressure, Section, Temperature, TemperatureStep, Uncertainty, as_list
from sonotherm.campaign.table_schema import TableFile, Tables
from sonotherm.campaign.ultrasound_schema import Ultrasound
from sonotherm.errors import suggest
from sonotherm.fits.equations import MODELS, ModelName
from sonotherm.fits.terms import HIGHEST_POWER, parse_term
from sonotherm.properties.table import PROPERTIES
from sonotherm.quantities import MEASURANDS

MOST_GRID_POINTS = 1000  # along one axis


class Sample(Section):
    name: str = Field(min_length=1)
    """Shown in titles and file attributes."""
    molar_mass: fields.MolarMass | None = None
    """For the properties that need it."""
    bridgman_delta: fields.Factor | None = None
    """The factor δ in Bridgman's thermal conductivity. It has no default, since it differs severalfold."""


class Sensors(Section):
    pressure: fields.PressureUncertainty = fields.PressureUncertainty()
    """Of every pressure reading."""
    temperature: fields.TemperatureUncertainty = fields.TemperatureUncertainty()
    """Of every temperature reading, in K."""


class Cell(Section):
    path_length: fields.Length | None = None
    """How much farther the second echo travels than the first. Without it there are only times of flight."""
    calibration: str | None = None
    """In place of the path and its coefficients: the name of a campaign that has a `calibration` section."""
    diffraction: CellDiffraction | None = None
    """Corrects the delays."""
    time_of_flight: fields.TimeUncertainty = fields.TimeUncertainty()
    """Timing errors other than noise: the transducers' phase, the clock, and diffraction if not corrected."""
    thermal_expansion: fields.Expansivity | None = None
    """Linear expansion of the path, such as `16e-6 1/K`."""
    linear_compressibility: fields.Compressibility | None = None
    """Relative shortening of the path with pressure: a third of the spacer's volume compressibility."""
    reference_temperature: Temperature | None = None
    """Where `path_length` holds; needed with `thermal_expansion`."""
    reference_pressure: Pressure | None = None
    """Where `path_length` holds; by default one atmosphere."""

    @model_validator(mode="after")
    def _has_reference(self) -> Self:
        if self.calibration and (self.path_length or self.thermal_expansion or self.linear_compressibility):
            raise ValueError("the calibration gives the path and its coefficients. Remove them here.")
        if self.thermal_expansion and self.reference_temperature is None:
            raise ValueError("thermal_expansion has no starting point. Add reference_temperature.")
        return self


class Calibration(Section):
    shorthand = "fluid"

    fluid: Literal["water", "Water"] = "water"
    """Compared with IAPWS-95. `calibration: water` means this."""
    speed_of_sound: fields.RelativeUncertainty = fields.RelativeUncertainty.model_validate("0.008 %")
    """Of IAPWS-95 at low pressure. By default 0.008 %, its [deviation](methods.md#calibration) from measurements."""
    per_100_MPa: fields.RelativeUncertainty = fields.RelativeUncertainty.model_validate("0.04 %")
    """A further part that grows with pressure. By default 0.04 %."""
    nominal_path: fields.Length | None = None
    """From the cell's drawing, as a check: nothing else shows a cycle that all records skip."""


class Cylinder(Section):
    outer_diameter: fields.Length
    """Of the pressure vessel."""
    youngs_modulus: fields.Modulus
    """Of its wall."""
    poisson_ratio: fields.PoissonRatio
    """Of its wall."""


class AmbientDensity(Uncertainty):
    unit, shorthand = "kg/m3", "file"

    file: str
    """A table of `T` and `density` at ambient pressure that spans the isotherms."""


class Piston(Section):
    readings: str
    """A table of `p`, `T` and `travel`, inwards from where the piston stands at ambient pressure on that
    isotherm; optionally `exclude`."""
    ambient_density: AmbientDensity
    """From a densimeter; also takes the keys of an uncertainty."""
    bore: fields.Length
    """Inner diameter at ambient pressure."""
    initial_volume: fields.Volume | None = None
    """Of the sample at ambient pressure, if the cell is filled to it on each isotherm."""
    mass: fields.Mass | None = None
    """Of the sample, in place of `initial_volume`, if one filling serves all isotherms."""
    cylinder: Cylinder | None = None
    """For the Lamé correction of the bore."""
    travel: fields.LengthUncertainty = fields.LengthUncertainty()
    """Of the travel readings."""
    volume: fields.VolumeUncertainty = fields.VolumeUncertainty()
    """Further errors of the compressed volume, such as those of the seal."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.initial_volume is None) == (self.mass is None):
            raise ValueError("the amount of sample must be given once. Give initial_volume or mass.")
        if self.cylinder and self.cylinder.outer_diameter.value <= self.bore.value:
            raise ValueError("the cylinder's outer_diameter is not larger than its bore. Both are diameters.")
        return self


class Span(Section):
    start: float | None = Field(default=None, alias="from")
    stop: float | None = Field(default=None, alias="to")

    @model_validator(mode="before")
    @classmethod
    def _single_value(cls, given: Any) -> Any:
        return {"from": given, "to": given} if isinstance(given, str) else given

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start is not None and self.stop is not None and self.start > self.stop:
            raise ValueError("'from' is above 'to'. Swap them.")
        return self


class PressureSpan(Span):
    shorthand = "from"
    start: Pressure | None = Field(default=None, alias="from")
    """Included; open if left out."""
    stop: Pressure | None = Field(default=None, alias="to")
    """Included; open if left out."""


class TemperatureSpan(Span):
    shorthand = "from"
    start: Temperature | None = Field(default=None, alias="from")
    """Included; open if left out."""
    stop: Temperature | None = Field(default=None, alias="to")
    """Included; open if left out."""


class Exclusion(Section):
    p: PressureSpan | None = None
    """A range, or one value for an isobar."""
    T: TemperatureSpan | None = None
    """A range, or one value for an isotherm."""
    quantity: str | None = None
    """Only the points of this quantity; by default those of all, and the records of `absorption`."""
    reason: str = ""
    """Shown in the report."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not (self.p or self.T):
            raise ValueError("this would exclude everything. Give p, T or both.")
        if self.quantity and self.quantity not in MEASURANDS:
            raise ValueError(f"'{self.quantity}' is not measured. {suggest(self.quantity, MEASURANDS)}.")
        return self


Power = Annotated[int, Field(ge=0, le=HIGHEST_POWER)]


class Degree(Section):
    shorthand = "total"

    total: Power | None = None
    """All terms up to this total degree. `degree: 3` means this."""
    p: Power | None = None
    """With `T`, in place of `total`: all products of powers up to these."""
    T: Power | None = None
    """See `p`."""

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if not (self.total is None) == (self.p is not None) == (self.T is not None):
            raise ValueError("the degree is incomplete or doubled. Write degree: 3, or degree: {p: 4, T: 2}.")
        return self


class Fit(Section):
    model: ModelName | None = None
    """The [form](methods.md#surfaces). By default a polynomial if `degree` or `terms` is given; otherwise
    cross-validation chooses."""
    degree: Degree | None = None
    """For `tait` and `vogel` one number: the highest degree of their parameters in T. With neither this nor
    `terms`, cross-validation chooses."""
    terms: Annotated[list[str], Field(min_length=1)] | None = None
    """Such as `[1, p, T, p*T, T^2]`."""
    pressure_axis: Literal["linear", "sqrt", "log"] | None = None
    """p itself, or a function of p + `pressure_offset`. By default linear, unless cross-validation chooses."""
    pressure_offset: Pressure | None = None
    """By default 50 MPa."""
    temperature_unit: Literal["degC", "K"] = "degC"
    """The scale of T in `terms` and in the printed coefficients."""

    @field_validator("terms")
    @classmethod
    def _distinct_terms(cls, terms: list[str] | None) -> list[str] | None:
        if terms and len({parse_term(term) for term in terms}) < len(terms):
            raise ValueError("a term is given twice. Keep one.")
        return terms

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.degree and self.terms:
            raise ValueError("degree and terms exclude one another. Keep one.")
        if self.model in MODELS and (self.terms or self.pressure_axis or (self.degree and self.degree.total is None)):
            raise ValueError(f"the {self.model} model has a form of its own. Give at most a degree, as one number.")
        if self.pressure_offset is not None and self.pressure_axis in (None, "linear"):
            raise ValueError("pressure_offset would have no effect. Set pressure_axis to sqrt or log.")
        return self


class Fits(Section):
    speed_of_sound: Fit = Fit()
    """The surface through the speeds of sound."""
    density: Fit = Fit()
    """The surface through the densities."""
    heat_capacity: Fit = Fit()
    """The surface through the heat capacities."""
    viscosity: Fit = Fit()
    """The surface through the viscosities."""


class Axis(Span):
    shorthand = "values"

    points: int | None = Field(default=None, ge=2, le=MOST_GRID_POINTS)
    """The number of evenly spaced nodes."""
    step: float | None = None
    values: list[float] | None = None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if self.values and (self.start, self.stop, self.points, self.step) != (None,) * 4:
            raise ValueError("values excludes the other keys. Keep one form.")
        if self.step and self.points:
            raise ValueError("step and points exclude one another. Keep one.")
        if self.step and self.start is not None and self.stop and self.stop - self.start > MOST_GRID_POINTS * self.step:
            raise ValueError(f"this step gives over {MOST_GRID_POINTS} nodes. Make it longer.")
        return self


class PressureAxis(Axis):
    start: Pressure | None = Field(default=None, alias="from")
    """By default the lowest measured."""
    stop: Pressure | None = Field(default=None, alias="to")
    """By default the highest measured."""
    step: Pressure | None = Field(default=None, gt=0)
    """In place of `points`: both ends, and the multiples of this between them."""
    values: list[Pressure] | None = Field(default=None, min_length=1, max_length=MOST_GRID_POINTS)
    """The nodes themselves, in place of the other keys."""


class TemperatureAxis(Axis):
    start: Temperature | None = Field(default=None, alias="from")
    """By default the lowest measured."""
    stop: Temperature | None = Field(default=None, alias="to")
    """By default the highest measured."""
    step: TemperatureStep | None = None
    """In place of `points`."""
    values: list[Temperature] | None = Field(default=None, min_length=1, max_length=MOST_GRID_POINTS)
    """The nodes themselves, in place of the other keys."""


class Grid(Section):
    p: PressureAxis = PressureAxis()
    """By default round pressures across the data."""
    T: TemperatureAxis = TemperatureAxis()
    """By default the measured isotherms."""
    extrapolate: bool = False
    """Also evaluate nodes outside the measured region. They are marked, and the report warns."""


class Correlation(Section):
    between: tuple[str, str]
    """Two keys that state a common uncertainty, such as `[cell.path_length, cell.thermal_expansion]`."""
    r: float = Field(ge=-1, le=1)
    """Their correlation coefficient."""


class Thermodynamics(Section):
    method: Literal["acoustic", "surfaces"] | None = None
    """By default acoustic if speed of sound, density and heat capacity allow it."""
    degree: int | None = Field(default=None, ge=1, le=8)
    """Of ln ρ in temperature during the integration. By default the one with the least uncertainty."""
    keep_measured: bool | None = None
    """Whether a density or heat capacity measured under pressure goes into the properties, in place of the
    integrated one. By default it does if it covers 90 % of the region."""


class Estimates(Section):
    variants: Annotated[list[Literal["lu_peng"]], BeforeValidator(as_list, json_schema_input_type=Any)] = Field(
        default=[]
    )
    """Adds a paper's own [forms](properties.md) beside the usual ones."""
    model_uncertainty: dict[str, fields.RelativeUncertainty] = Field(default={})
    """The error of each relation itself, by property: `{surface_tension: {u: 10 %}}`."""

    @field_validator("model_uncertainty")
    @classmethod
    def _of_estimates(cls, stated: dict[str, Any]) -> dict[str, Any]:
        estimates = [name for name, row in PROPERTIES.items() if row.empirical]
        for name in stated.keys() - estimates:
            raise ValueError(f"'{name}' is not an empirical estimate. {suggest(name, estimates)}.")
        return stated


class MonteCarloSettings(Section):
    shorthand = "trials"

    trials: int = Field(default=100_000, ge=10_000, le=10**8)
    """Rounded up to a multiple of 10,000."""
    seed: int = Field(default=0, ge=0)
    """The same seed gives the same results."""
    probability: float = Field(default=0.95, gt=0, le=0.999)
    """Of the coverage interval."""
    interval: Literal["symmetric", "shortest"] = "symmetric"
    """Its kind."""
    digits: int = Field(default=1, ge=1, le=2)
    """Significant digits of u to which the linear interval must hold. Two need about a million trials."""


class ReferenceFluid(Section):
    shorthand = "name"

    name: str
    """As CoolProp knows it. `reference_fluid: CO2` means this."""
    speed_of_sound: fields.RelativeUncertainty = fields.RelativeUncertainty()
    """Of the equation of state, in %."""
    density: fields.RelativeUncertainty = fields.RelativeUncertainty()
    """Likewise."""
    heat_capacity: fields.RelativeUncertainty = fields.RelativeUncertainty()
    """Likewise."""
    viscosity: fields.RelativeUncertainty = fields.RelativeUncertainty()
    """Likewise."""


class Comparison(TableFile):
    fluid: str | None = None
    """A CoolProp fluid."""
    file: str | None = None
    """In place of `fluid`: a table of `p`, `T` and any properties, named as in `properties.nc`; or ThermoML."""
    name: str | None = None
    """Shown in figures and tables."""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if (self.fluid is None) == (self.file is None):
            raise ValueError("the reference must be named once. Give fluid or file.")
        if self.fluid and (self.sheet or self.compound or self.block or self.select or self.gauge):
            raise ValueError("sheet, compound, block, select and gauge describe a file. Remove them for a fluid.")
        return self


class Settings(Section):
    sample: Sample
    """What was measured."""
    simulated: bool = False
    """Labels every result as simulated."""
    sensors: Sensors = Sensors()
    """The uncertainty of p and T."""
    cell: Cell = Cell()
    """The acoustic path."""
    ultrasound: Ultrasound | None = None
    """Waveforms, for times of flight and speed of sound."""
    piston: Piston | None = None
    """Piston travel, for density."""
    calibration: Calibration | None = None
    """Makes this a calibration: its `ultrasound` records are of water, and give the path."""
    absorption: Absorption | None = None
    """Absorption and phase velocity against frequency."""
    calorimetry: Calorimetry | None = None
    """Thermograms, for heat capacity."""
    tables: Tables = Tables()
    """Values that are already evaluated."""
    exclude: list[Exclusion] = Field(default=[])
    """Ranges to leave out of the fits and to mask on the grid."""
    correlations: list[Correlation] = Field(default=[])
    """Between common uncertainties, which are otherwise independent."""
    fits: Fits = Fits()
    """The surfaces."""
    grid: Grid = Grid()
    """Where properties are evaluated."""
    thermodynamics: Thermodynamics = Thermodynamics()
    """How the properties that need derivatives are [obtained](methods.md#thermodynamics)."""
    estimates: Estimates = Estimates()
    """Empirical estimates."""
    monte_carlo: MonteCarloSettings | None = None
    """Also propagates distributions to the grid (JCGM 101). `monte_carlo: {}` takes the defaults."""
    reference_fluid: ReferenceFluid | None = None
    """Without measurements, gives the state at each node of `grid`. With them, it is compared to."""
    estimators: Estimators | None = None
    """[Estimates of the heat capacity](estimators.md) from a composition, to compare with."""
    compare: list[Comparison] = Field(default=[])
    """References for deviation plots and statistics."""

    @model_validator(mode="after")
    def _sections_agree(self) -> Self:
        has_path = self.cell.path_length or self.cell.calibration
        if self.calibration and (has_path or not self.ultrasound):
            raise ValueError("a calibration finds the path from records. Give ultrasound, and no path under cell.")
        if self.absorption and self.absorption.echoes and not (self.ultrasound and has_path):
            raise ValueError("absorption.echoes takes the records of a cell. Add ultrasound and cell.path_length.")
        is_measured = (
            (self.ultrasound and has_path) or self.piston or self.calorimetry or any(dict(self.tables).values())
        )
        given = all(axis.values or None not in (axis.start, axis.stop) for axis in (self.grid.p, self.grid.T))
        if self.reference_fluid and not is_measured and not given:
            raise ValueError(
                "a reference_fluid has no range of its own. Give grid.p and grid.T, each with from and to, or values."
            )
        return self
