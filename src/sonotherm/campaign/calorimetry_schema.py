"""The calorimetry and estimators sections of campaign.yaml."""

import re
from typing import Annotated, Literal, Self, get_args

from pydantic import Field, field_validator, model_validator

from sonotherm.campaign import fields
from sonotherm.campaign.fields import RelativeUncertainty, Section, Temperature, TemperatureStep
from sonotherm.estimators.structure import parse_fatty_acid


class Reference(Section):
    shorthand = "name"

    name: str | None = None
    """A CoolProp fluid, or `sapphire`. `reference: n-Dodecane` means this."""
    file: str | None = None
    """In place of `name`: a table of `T` and `heat_capacity`, and for a full cell `density`; optionally `exclude`.
    Its uncertainties go under the keys below."""
    is_sample: bool = False
    """The reference runs are of the sample itself, so they have its density."""
    heat_capacity: RelativeUncertainty = RelativeUncertainty()
    """Of the reference's heat capacity, in %."""
    density: RelativeUncertainty = RelativeUncertainty()
    """Of its density."""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if (self.name is None) == (self.file is None):
            raise ValueError("the reference must be named once. Give name or file.")
        if self.name and self.name.lower().endswith((".csv", ".txt", ".xlsx")):
            raise ValueError(f"a table needs its key. Write reference: {{file: {self.name}}}.")
        return self


class Levels(Section):
    start: Temperature | None = Field(default=None, alias="from")
    """By default as far down as the runs are steady."""
    stop: Temperature | None = Field(default=None, alias="to")
    """By default as far up as they reach."""
    step: TemperatureStep | None = None
    """Also the width that each point is taken from. By default 5 K, or less for a short range."""


class Calorimetry(Section):
    method: Literal["delay_time", "three_run"] = "delay_time"
    """A heat meter with base and ampoule temperatures, or a DSC."""
    runs: str
    """A table of `file` and `role` (`empty`, `reference`, `sample`); optionally `p`, `mass`, `rate`, `exclude`."""
    reference: Reference
    """What the reference runs hold."""
    temperatures: Levels = Levels()
    """Where ramps are evaluated."""
    evaluation: Literal["ramps", "steps"] | None = None
    """For a DSC. By default steps, if the runs have several between holds."""
    empty_subtracted: bool = False
    """The instrument has subtracted the empty run already."""
    empty_run: RelativeUncertainty = RelativeUncertainty()
    """Of the empty run's response, in %, beyond what repeats show."""
    reference_run: RelativeUncertainty = RelativeUncertainty()
    """Likewise."""
    sample_run: RelativeUncertainty = RelativeUncertainty()
    """Likewise, common to all sample runs."""
    reference_mass: fields.MassUncertainty = fields.MassUncertainty()
    """Common to all reference runs."""
    sample_mass: fields.MassUncertainty = fields.MassUncertainty()
    """Common to all sample runs."""


class AcidConstants(Section):
    critical_temperature: Temperature | None = None
    critical_pressure: fields.Pressure | None = None
    critical_volume: Annotated[float, fields.in_si("m3/mol")] | None = None
    acentric_factor: float | None = None
    filippov_a: float | None = None
    ideal_gas_heat_capacity: list[float] | None = None
    """Coefficients of rising powers of T/K, in J/(mol K)."""


Method = Literal["bondi", "filippov", "ruzicka", "ceriani", "zhu"]


class Estimators(Section):
    composition: dict[str, Annotated[float, fields.in_si("1"), Field(ge=0)]] = Field(min_length=1)
    """Mass fractions of the fatty acids: `{C20:5: 0.609, C22:6: 0.391}`."""
    methods: list[Method] = Field(default=list(get_args(Method)))
    """By default all."""
    constants: dict[str, AcidConstants] = Field(default={})
    """By acid, in place of the estimated ones."""
    groups: dict[Method, dict[str, list[float]]] = Field(default={})
    """By method, its whole table of groups."""

    @field_validator("composition")
    @classmethod
    def _of_acids(cls, composition: dict[str, float]) -> dict[str, float]:
        """Isomers, such as C18:1n-9 and C18:1n-7, count as one acid."""
        summed: dict[str, float] = {}
        for name, fraction in composition.items():
            acid = re.sub(r"\s*\(?[nω]-?\d+[ct]?\)?$", "", name)
            parse_fatty_acid(acid)
            summed[acid] = summed.get(acid, 0.0) + fraction
        if not any(summed.values()):
            raise ValueError("all fractions are zero. Give the composition.")
        return {acid: fraction for acid, fraction in summed.items() if fraction}
