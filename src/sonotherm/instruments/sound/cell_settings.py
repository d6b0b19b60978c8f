"""The `cell` and `calibration` sections of campaign.yaml."""

from typing import Any, ClassVar, Literal, Self

from pydantic import model_validator

from sonotherm.campaign import fields
from sonotherm.campaign.fields import Pressure, RelativeUncertainty, Section, Temperature


class Diffraction(Section):
    shorthand = "transducer_radius"

    transducer_radius: fields.Length
    """The effective radius, the same for sender and receiver."""
    model: RelativeUncertainty = RelativeUncertainty.model_validate({"u": "10 %"})
    """Of the correction, for a transducer that is no ideal piston. By default 10 %."""


class CellDiffraction(Diffraction):
    first_path: fields.Length
    """How far the first echo travels: half of `path_length` between two transducers, all of it in pulse-echo."""


class Cell(Section):
    """The acoustic path."""

    source_names: ClassVar = {
        "thermal_expansion": "path expansion",
        "linear_compressibility": "path compression",
        "diffraction.model": "diffraction",
    }
    incidental = ("diffraction.model",)  # it has a default

    path_length: fields.PathLength | None = None
    """How much farther the second echo travels than the first: in pulse-echo, twice the distance to the reflector.
    Without it there are only times of flight. Unlike other values, it also takes `u_random`."""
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

    @property
    def has_path(self) -> bool:
        return bool(self.path_length or self.calibration)

    @model_validator(mode="after")
    def _has_reference(self) -> Self:
        if self.calibration and (self.path_length or self.thermal_expansion or self.linear_compressibility):
            raise ValueError("the calibration gives the path and its coefficients. Remove them here.")
        if self.thermal_expansion and self.reference_temperature is None:
            raise ValueError("thermal_expansion has no starting point. Add reference_temperature.")
        return self


class Calibration(Section):
    """Makes this a calibration: its `ultrasound` records are of water, and give the path."""

    source_names: ClassVar = {"speed_of_sound": "IAPWS-95", "per_100_MPa": "IAPWS-95 under pressure"}
    shorthand = "fluid"

    fluid: Literal["water", "Water"] = "water"
    """Compared with IAPWS-95. `calibration: water` means this."""
    speed_of_sound: fields.RelativeUncertainty = fields.RelativeUncertainty.model_validate("0.008 %")
    """Of IAPWS-95 at low pressure. By default 0.008 %, its [deviation](methods.md#calibration) from measurements."""
    per_100_MPa: fields.RelativeUncertainty = fields.RelativeUncertainty.model_validate("0.04 %")
    """A further part that grows with pressure. By default 0.04 %."""
    nominal_path: fields.Length | None = None
    """From the cell's drawing, as a check: nothing else shows a cycle that all records skip."""

    def check_against(self, settings: Any) -> None:
        if settings.cell.has_path or not settings.ultrasound:
            raise ValueError("a calibration finds the path from records. Give ultrasound, and no path under cell.")
