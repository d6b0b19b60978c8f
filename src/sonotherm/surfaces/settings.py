"""The `fits` section of campaign.yaml."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from sonotherm.campaign.fields import Pressure, Section
from sonotherm.surfaces.names import EQUATIONS, ModelName
from sonotherm.surfaces.terms import HIGHEST_POWER, parse_term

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
        if self.model in EQUATIONS and (
            self.terms or self.pressure_axis or (self.degree and self.degree.total is None)
        ):
            raise ValueError(f"the {self.model} model has a form of its own. Give at most a degree, as one number.")
        if self.pressure_offset is not None and self.pressure_axis in (None, "linear"):
            raise ValueError("pressure_offset would have no effect. Set pressure_axis to sqrt or log.")
        return self


class Fits(Section):
    """The surfaces."""

    speed_of_sound: Fit = Fit()
    """The surface through the speeds of sound."""
    density: Fit = Fit()
    """The surface through the densities."""
    heat_capacity: Fit = Fit()
    """The surface through the heat capacities."""
    viscosity: Fit = Fit()
    """The surface through the viscosities."""
