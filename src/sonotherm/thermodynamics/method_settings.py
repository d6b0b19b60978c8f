"""The section `thermodynamics` of campaign.yaml.

The fits read it, so it must not import the formulas: a change to one would fit every surface again.
"""

from typing import Literal, Self

from pydantic import Field, model_validator

from sonotherm.campaign.fields import Pressure, Section, Temperature


class ReferenceState(Section):
    p: Pressure
    """Inside the measured region."""
    T: Temperature
    """Likewise."""


class Thermodynamics(Section):
    """How the properties that need derivatives are [obtained](methods.md#thermodynamics)."""

    method: Literal["helmholtz", "acoustic", "surfaces"] | None = None
    """`helmholtz` is recommended. By default, with speed of sound, density and heat capacity: acoustic, or helmholtz
    where that cannot start. With fewer: surfaces."""
    reference_state: ReferenceState | None = None
    """Where enthalpy and entropy are zero. By default 1 atm and 25 °C, or a measured state near that."""
    degree: int | None = Field(default=None, ge=1, le=8)
    """Of ln ρ in temperature during the integration. By default the one with the least uncertainty."""
    keep_measured: bool | None = None
    """Whether a density or heat capacity measured under pressure goes into the properties, in place of the
    integrated one. By default it does if it covers 90 % of the region."""

    @model_validator(mode="after")
    def _keys_of_the_method(self) -> Self:
        if self.method == "helmholtz" and (self.degree or self.keep_measured is not None):
            raise ValueError("degree and keep_measured belong to the acoustic method. Remove them.")
        return self
