"""Ranges of pressure and temperature, and the `exclude` section of campaign.yaml."""

from typing import Any, Self

from pydantic import Field, model_validator

from sonotherm.campaign.fields import Pressure, Section, Temperature
from sonotherm.core.errors import suggest
from sonotherm.core.quantities import MEASURANDS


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
