"""The heat capacity and density of a calorimeter's reference."""

from collections.abc import Callable
from itertools import compress
from typing import NamedTuple

import numpy as np

from sonotherm.campaign.fluids import named_fluid
from sonotherm.campaign.load import Campaign
from sonotherm.core.arrays import Array
from sonotherm.core.findings import Finding, first_few, note
from sonotherm.core.fluid import PHASES
from sonotherm.formats.tables.conditions import read_exclusions, read_temperatures, require_all, value_column
from sonotherm.formats.tables.layout import read_table
from sonotherm.formats.tables.table import TEMPERATURE_COLUMN
from sonotherm.instruments.calorimeter.heat_capacity import sapphire_heat_capacity
from sonotherm.instruments.lists import table_origins, unread_columns

OfState = Callable[[Array, Array], Array]  # NaN where unknown


class ReferenceMaterial(NamedTuple):
    description: str
    heat_capacity: OfState
    density: OfState
    findings: tuple[Finding, ...] = ()


def _unknown(pressure: Array, temperature: Array) -> Array:
    return np.full(np.shape(temperature), np.nan)


def reference_material(campaign: Campaign) -> ReferenceMaterial:
    assert campaign.settings.calorimetry is not None
    name = campaign.settings.calorimetry.reference.name
    if name is None:
        return _from_table(campaign)
    if name.lower() == "sapphire":
        return ReferenceMaterial("sapphire (ISO 11357-4)", lambda _, t: sapphire_heat_capacity(t), _unknown)
    fluid = named_fluid(campaign, "calorimetry.reference", name)

    def of_liquid(quantity: str) -> OfState:
        def evaluate(pressure: Array, temperature: Array) -> Array:
            found = fluid.properties(pressure, temperature)
            return np.where(found["phase"] == PHASES.index("gas"), np.nan, found[quantity])

        return evaluate

    return ReferenceMaterial(fluid.description, of_liquid("heat_capacity"), of_liquid("density"))


def _from_table(campaign: Campaign) -> ReferenceMaterial:
    from scipy.interpolate import PchipInterpolator

    table = read_table(
        campaign.document.file("calorimetry.reference"), [TEMPERATURE_COLUMN, value_column("heat_capacity")]
    )
    kept = ~read_exclusions(table)
    known_at = read_temperatures(table)[kept]
    order = np.argsort(known_at)
    if len(np.unique(known_at)) < max(2, len(known_at)):
        raise table.fault(
            table.header,
            "the table needs two or more rows that are not excluded, each at a temperature of its own",
            "Correct it",
        )

    def interpolated(quantity: str) -> OfState:
        values = np.array(table.numbers(value_column(quantity), may_be_blank=True))
        require_all(table, (values > 0) | ~kept, "the value is blank or not positive", "Correct or exclude it")
        curve = PchipInterpolator(known_at[order], values[kept][order])
        return lambda _, t: np.where(np.abs(t - t.clip(known_at.min(), known_at.max())) < 0.5, curve(t), np.nan)

    density = interpolated("density") if table.find(value_column("density")) else _unknown
    heat_capacity = interpolated("heat_capacity")
    findings = unread_columns(table)
    if left_out := list(compress(table_origins(table), ~kept)):
        findings.append(note(f"The exclude column leaves out of the calorimeter's reference: {first_few(left_out)}."))
    return ReferenceMaterial(table.path.name, heat_capacity, density, tuple(findings))
