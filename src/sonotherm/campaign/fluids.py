"""A reference fluid that a campaign names."""

from sonotherm.campaign.load import Campaign
from sonotherm.core.fluid import Fluid, UnknownFluid


def named_fluid(campaign: Campaign, key: str | tuple[str | int, ...], name: str) -> Fluid:
    try:
        return Fluid(name)
    except UnknownFluid as error:
        raise campaign.document.fault(key, error.cause, error.remedy) from None
