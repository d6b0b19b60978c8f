"""The `cell` and `calibration` sections of campaign.yaml."""

from typing import Any, ClassVar, Literal, Self

from pydantic import field_validator, model_validator

from sonotherm.campaign import fields
from sonotherm.campaign.fields import Pressure, RelativeUncertainty, Section, Temperature, Uncertainty
from sonotherm.instruments.sound.record_settings import Correction
from sonotherm.instruments.tables.settings import TableFile

WATER_NAMES = ("water", "h2o", "r718")


class Diffraction(Section):
    shorthand = "transducer_radius"

    transducer_radius: fields.Length
    """The effective radius, the same for sender and receiver."""
    model: RelativeUncertainty = RelativeUncertainty.model_validate({"u": "10 %"})
    """Of the correction, for a transducer that is no ideal piston. By default 10 %."""


class CellDiffraction(Diffraction):
    first_path: fields.Length | None = None
    """How far the first echo travels: half of `path_length` between two transducers, all of it in pulse-echo. One
    arrival needs it only if the pulse of its reference channel has crossed liquid too."""


class DelayOffset(Correction):
    unit, limits = "s", (-1e-3, 1e-3)


class Cell(Section):
    """The acoustic path."""

    source_names: ClassVar = {
        "thermal_expansion": "path expansion",
        "linear_compressibility": "path compression",
        "diffraction.model": "diffraction",
    }
    incidental = ("diffraction.model", "delay_offset")  # they say nothing of the path or the clock

    path_length: fields.PathLength | None = None
    """How much farther the second echo travels than the first: in pulse-echo, twice the distance to the reflector.
    For one arrival, the distance between the transducers. Without it there are only times of flight.
    Unlike other values, it also takes `u_random`."""
    calibration: str | None = None
    """In place of the path and its coefficients: the name of a campaign that has a `calibration` section."""
    diffraction: CellDiffraction | Literal["none"] | None = None
    """Corrects the delays. `none` says that it is negligible, or allowed for under `time_of_flight`."""
    delay_offset: DelayOffset | None = None
    """A dead time, subtracted from every delay; or `none`. By default that of the calibration."""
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

    @property
    def has_path(self) -> bool:
        return bool(self.path_length or self.calibration)

    @property
    def corrects_diffraction(self) -> bool:
        return isinstance(self.diffraction, CellDiffraction)

    @field_validator("diffraction", mode="before")
    @classmethod
    def _absent_or_stated(cls, given: Any) -> Any:
        return given if given in ("none", None) else CellDiffraction.model_validate(given)

    def check_against(self, settings: Any) -> None:
        is_one_arrival = settings.ultrasound and settings.ultrasound.reference
        if isinstance(self.diffraction, CellDiffraction) and not (self.diffraction.first_path or is_one_arrival):
            raise ValueError("diffraction.first_path is required for two echoes. Add it.")

    @model_validator(mode="after")
    def _has_reference(self) -> Self:
        if self.calibration and (self.path_length or self.thermal_expansion or self.linear_compressibility):
            raise ValueError("the calibration gives the path and its coefficients. Remove them here.")
        if self.thermal_expansion and self.reference_temperature is None:
            raise ValueError("thermal_expansion has no starting point. Add reference_temperature.")
        return self


class ReferenceTable(Uncertainty, TableFile):
    shorthand, unit = "file", "m/s"

    file: str
    """A [table](table-files.md) of `p`, `T` and the speed of sound."""


class Calibration(Section):
    """Makes this a calibration: its `ultrasound` records are of a liquid of known speed, and give the path."""

    shorthand = "fluid"
    varying: ClassVar = dict.fromkeys(("table", "speed_of_sound", "per_100_MPa", "cold_and_hot"), "range")

    fluid: str | None = None
    """Any pure fluid of CoolProp; by default water, with IAPWS-95. `calibration: water` means this."""
    table: ReferenceTable | None = None
    """In place of `fluid`. Also takes the keys of an uncertainty."""
    speed_of_sound: RelativeUncertainty | None = None
    """Of the known speed. Only water has a default, 0.008 %: its [deviation](methods.md#calibration) from
    measurements."""
    per_100_MPa: RelativeUncertainty | None = None
    """A further part that grows with pressure. For water by default 0.04 %."""
    cold_and_hot: RelativeUncertainty | None = None
    """For water: a further part, as at 273 K under pressure and at 460 K. By default 0.06 %, unless you state
    `speed_of_sound`."""
    delay_offset: Literal["fit"] | None = None
    """Fits a dead time with the path. A known one goes under `cell`."""
    nominal_path: fields.Length | None = None
    """From the cell's drawing, as a check: nothing else shows a cycle that all records skip."""

    @property
    def is_water(self) -> bool:
        return (self.fluid or "").lower() in WATER_NAMES

    @property
    def source_names(self) -> dict[str, str]:  # type: ignore[override]
        name = "IAPWS-95" if self.is_water else "reference speed"
        return {
            "table": "reference table",
            "speed_of_sound": name,
            "per_100_MPa": f"{name} under pressure",
            "cold_and_hot": f"{name} in cold or hot water",
        }

    @model_validator(mode="before")
    @classmethod
    def _defaults_of_water(cls, given: Any) -> Any:
        keys = given if isinstance(given, dict) else {"fluid": given}
        if "table" in keys or str(keys.get("fluid", "water")).lower() not in WATER_NAMES:
            return keys
        defaults = {"fluid": "water", "speed_of_sound": "0.008 %", "per_100_MPa": "0.04 %"}
        if "speed_of_sound" not in keys:
            defaults["cold_and_hot"] = "0.06 %"
        return defaults | keys

    @model_validator(mode="after")
    def _has_one_reference(self) -> Self:
        if bool(self.fluid) == bool(self.table):
            raise ValueError("the known speed must be given once. Give fluid or table.")
        if self.cold_and_hot and not self.is_water:
            raise ValueError("cold_and_hot describes IAPWS-95. Remove it.")
        return self

    def check_against(self, settings: Any) -> None:
        if self.delay_offset and settings.cell.delay_offset:
            raise ValueError("the delay offset is both fitted and stated under cell. Remove one of them.")
        if settings.cell.has_path or not settings.ultrasound:
            raise ValueError("a calibration finds the path from records. Give ultrasound, and no path under cell.")
