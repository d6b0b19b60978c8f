"""The `sensors` section of campaign.yaml."""

from typing import ClassVar

from sonotherm.campaign import fields
from sonotherm.campaign.fields import Section


class Sensors(Section):
    """The uncertainty of p and T."""

    source_names: ClassVar = {"pressure": "pressure sensor", "temperature": "thermometer"}
    varying: ClassVar = {"pressure": "gauge", "temperature": "thermometer"}
    incidental = ("pressure", "temperature")

    pressure: fields.PressureUncertainty = fields.PressureUncertainty()
    """Of every pressure reading."""
    temperature: fields.TemperatureUncertainty = fields.TemperatureUncertainty()
    """Of every temperature reading, in K."""
