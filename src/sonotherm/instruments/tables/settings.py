"""The `tables` section of campaign.yaml."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from sonotherm.campaign.fields import Pressure, Section, Uncertainty, as_list
from sonotherm.core.quantities import MEASURANDS

AMBIENT_PRESSURES = 4e4, 1.2e5  # Pa


class TableFile(Section):
    """The keys that say which values of a file are meant."""

    sheet: str | None = None
    """Of an xlsx workbook; needed if several sheets hold a table."""
    compound: Annotated[list[str], BeforeValidator(as_list, json_schema_input_type=Any)] = Field(default=[])
    """Of a ThermoML file that has several: a name, or a list of names for a mixture."""
    block: Annotated[list[int], BeforeValidator(as_list, json_schema_input_type=Any)] = Field(default=[])
    """Of a ThermoML file, counted from 1: one or a list. By default all those of the pure liquid."""
    select: dict[str, Annotated[list[str], BeforeValidator(as_list, json_schema_input_type=Any)]] = Field(default={})
    """Only the rows with these entries in these columns: `{source_id: [1, 2]}`."""
    pressure: Pressure | None = None
    """For a table of one isobar that has no column `p`. It is absolute."""
    gauge: Pressure | None = None
    """Says that the column `p` holds gauge readings, above this ambient pressure: `1 atm`, or the barometer's."""

    @model_validator(mode="after")
    def _gauge_has_column(self) -> Self:
        if self.gauge is not None and self.pressure is not None:
            raise ValueError("gauge applies to a column of pressures. Remove it, and give the absolute pressure.")
        if self.gauge is not None and not AMBIENT_PRESSURES[0] <= self.gauge <= AMBIENT_PRESSURES[1]:
            raise ValueError("gauge is no ambient pressure. Give the barometer's reading, or 1 atm.")
        return self


class Isotherms(Section):
    shorthand = "values"

    values: str
    """The unit of the cells. `isotherms: kg/m3` means this."""
    headings: Literal["K", "degC", "°C"] | None = None
    """The unit of headings that are bare numbers."""


class ValueTable(Uncertainty, TableFile):
    shorthand = "file"

    file: str
    """A [table](table-files.md) of `p`, `T` and the quantity, as text, xlsx or ThermoML."""
    isotherms: Isotherms | None = None
    """For a table with a column for each isotherm, whose headings do not give the units."""
    assumed: str | None = None
    """If the values are not measured, where they come from. The report says so, and `u` then also allows for
    errors of slope and curvature."""
    use_sensors: bool = True
    """Whether `sensors` applies, with its corrections and log. Turn it off for another laboratory's values."""


class SpeedTable(ValueTable):
    unit = "m/s"


class DensityTable(ValueTable):
    unit = "kg/m3"


class HeatCapacityTable(ValueTable):
    unit = "J/(kg K)"


class ViscosityTable(ValueTable):
    unit = "Pa s"


class Tables(Section):
    """Values that are already evaluated."""

    source_pattern = "{} table"
    varying: ClassVar = dict.fromkeys(MEASURANDS, "range")

    speed_of_sound: SpeedTable | None = None
    """Also takes the keys of an uncertainty. The points join those of `ultrasound`."""
    density: DensityTable | None = None
    """Likewise; the points join those of `piston`."""
    heat_capacity: HeatCapacityTable | None = None
    """Isobaric; specific, or molar with `sample.molar_mass`. One isobar is enough for the acoustic method."""
    viscosity: ViscosityTable | None = None
    """Dynamic."""
