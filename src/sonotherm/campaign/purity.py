"""The sample's purity as a source of uncertainty."""

import numpy as np

from sonotherm.campaign.load import Campaign
from sonotherm.core.findings import Finding, note
from sonotherm.core.quantities import MEASURANDS
from sonotherm.uncertainty.core import Source, Uncertain

PURITY = Source("sample's purity")


def impurity_error(campaign: Campaign, quantity: str) -> tuple[Uncertain, list[Finding]]:
    """The relative error of a quantity: the impurities' share, times how much they may differ from the liquid.

    Nothing tells in which direction they move each quantity, so each has a column of its own.
    """
    purity = campaign.settings.sample.purity
    if purity is None or purity.value == 1:
        return Uncertain(np.array(0.0)), []
    difference = getattr(purity.impurities_differ_by, quantity)
    u = (1 - purity.value) * difference
    text = (
        f"The purity of {100 * purity.value:g} % adds u = {100 * u:.2g} % to the {MEASURANDS[quantity].label}, for "
        f"impurities that differ from the liquid by {100 * difference:g} % (sample.purity.impurities_differ_by)."
    )
    return Uncertain(np.array(0.0), {PURITY: u * np.array([name == quantity for name in MEASURANDS])}), [note(text)]
