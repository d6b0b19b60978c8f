"""The `reference_fluid` and `compare` sections of campaign.yaml."""

from typing import Self

from pydantic import model_validator

from sonotherm.campaign import fields
from sonotherm.campaign.fields import Section
from sonotherm.instruments.tables.settings import TableFile


class ReferenceFluid(Section):
    """Without measurements, gives the state at each node of `grid`. With them, it is compared to."""

    source_pattern = "reference {}"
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
    """References for deviation plots and statistics."""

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
