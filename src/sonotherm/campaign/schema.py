"""The keys of campaign.yaml. The docstrings here and in the *_schema modules become docs/campaign-file.md."""

from typing import Self

from pydantic import Field, model_validator

from sonotherm.campaign import fields
from sonotherm.campaign.fields import Section
from sonotherm.campaign.ranges import Exclusion
from sonotherm.instruments.absorption.settings import Absorption
from sonotherm.instruments.calorimeter.settings import Calorimetry
from sonotherm.instruments.piston.settings import Piston
from sonotherm.instruments.sound.cell_settings import Calibration, Cell
from sonotherm.instruments.sound.record_settings import Ultrasound
from sonotherm.instruments.tables.settings import Tables
from sonotherm.surfaces.settings import Fit
from sonotherm.thermodynamics.comparison_settings import Comparison, ReferenceFluid
from sonotherm.thermodynamics.estimators.settings import Estimators
from sonotherm.thermodynamics.settings import Estimates, Grid, MonteCarloSettings, Thermodynamics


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


class Fits(Section):
    speed_of_sound: Fit = Fit()
    """The surface through the speeds of sound."""
    density: Fit = Fit()
    """The surface through the densities."""
    heat_capacity: Fit = Fit()
    """The surface through the heat capacities."""
    viscosity: Fit = Fit()
    """The surface through the viscosities."""


class Correlation(Section):
    between: tuple[str, str]
    """Two keys that state a common uncertainty, such as `[cell.path_length, cell.thermal_expansion]`."""
    r: float = Field(ge=-1, le=1)
    """Their correlation coefficient."""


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
