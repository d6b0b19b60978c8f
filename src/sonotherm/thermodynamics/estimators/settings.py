"""The `estimators` section of campaign.yaml."""

import re
from typing import Annotated, Literal, get_args

from pydantic import Field, field_validator

from sonotherm.campaign import fields
from sonotherm.campaign.fields import Section, Temperature
from sonotherm.thermodynamics.estimators.structure import parse_fatty_acid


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
    """[Estimates of the heat capacity](estimators.md) from a composition, to compare with."""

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
