"""The keys of campaign.yaml that belong to no instrument."""

from typing import TYPE_CHECKING, Any, ClassVar

from pydantic import Field

from sonotherm.campaign import fields
from sonotherm.campaign.fields import Section
from sonotherm.campaign.ranges import Exclusion


class Sample(Section):
    source_names: ClassVar = {"bridgman_delta": "Bridgman factor"}

    name: str = Field(min_length=1)
    """Shown in titles and file attributes."""
    molar_mass: fields.MolarMass | None = None
    """For the properties that need it."""
    bridgman_delta: fields.Factor | None = None
    """The factor δ in Bridgman's thermal conductivity. It has no default, since it differs severalfold."""


class Correlation(Section):
    between: tuple[str, str]
    """Two keys that state a common uncertainty, such as `[cell.path_length, cell.thermal_expansion]`."""
    r: float = Field(ge=-1, le=1)
    """Their correlation coefficient."""


class CommonSettings(Section):
    sample: Sample
    """What was measured."""
    simulated: bool = False
    """Labels every result as simulated."""
    exclude: list[Exclusion] = Field(default=[])
    """Ranges to leave out of the fits and to mask on the grid."""
    correlations: list[Correlation] = Field(default=[])
    """Between common uncertainties, which are otherwise independent."""

    if TYPE_CHECKING:

        def __getattr__(self, key: str) -> Any:
            """The registered sections, which `schema.Settings` adds."""
