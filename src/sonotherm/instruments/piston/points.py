"""Densities from a campaign's piston readings."""

import numpy as np

from sonotherm.campaign.load import Campaign
from sonotherm.campaign.variation import States
from sonotherm.core.arrays import Array
from sonotherm.core.constants import ATMOSPHERE
from sonotherm.core.findings import Finding, first_few, note, warning
from sonotherm.core.levels import WIDEST_ISOTHERM, isotherms, level_means, temperature_tolerance
from sonotherm.core.quantities import HIGHEST_AMBIENT
from sonotherm.formats.tables.conditions import (
    Conditions,
    read_exclusions,
    read_temperatures,
    require_all,
    value_column,
)
from sonotherm.formats.tables.layout import read_table
from sonotherm.formats.tables.table import PRESSURE_COLUMN, TEMPERATURE_COLUMN, Column, Table
from sonotherm.instruments.lists import listed_states, placed_rows, table_origins, unread_columns
from sonotherm.instruments.piston.physics import bore_strain, column_height, piston_density
from sonotherm.instruments.points import Points
from sonotherm.instruments.sensors.readings import sensor_readings
from sonotherm.uncertainty.core import Uncertain
from sonotherm.uncertainty.propagation import propagate, propagate_jointly

TRAVEL_COLUMN = Column(("travel", "displacement"), "m")
LARGEST_ZERO_ERROR = 1e-3  # of the column's height
TYPICAL_TAIT_B = 1e8  # Pa; a liquid compresses about linearly in ln(p + this)
TYPICAL_EXPANSION = 1e-3  # 1/K, of an organic liquid
NEGLIGIBLE_DENSITY_ERROR = 2e-6  # relative; beyond any densimeter
CYLINDER_KEYS = tuple(f"piston.cylinder.{key}" for key in ("outer_diameter", "youngs_modulus", "poisson_ratio"))


def piston_points(campaign: Campaign) -> Points:
    piston, sources = campaign.settings.piston, campaign.sources
    assert piston is not None
    path = campaign.document.file("piston.readings")
    table = read_table(path, [PRESSURE_COLUMN, TEMPERATURE_COLUMN, TRAVEL_COLUMN])
    table, conditions, findings = placed_rows(table, sensors_of=campaign)
    pressure, temperature = sensor_readings(campaign, conditions.pressure, conditions.temperature, conditions.readings)
    at = listed_states(conditions)
    travel = sources.readings("piston.travel", table.numbers(TRAVEL_COLUMN, may_be_blank=True), at=at)
    shape = travel.shape

    zero_row = _zero_rows(conditions)
    ambient, unread = _ambient_density(campaign, table, zero_row, temperature)
    findings += unread
    bore = sources.constant("piston.bore", shape)
    if piston.mass:
        volume = propagate(np.divide, sources.constant("piston.mass", shape), ambient)
    else:
        volume = sources.constant("piston.initial_volume", shape)
    height = column_height(volume.value, bore.value)
    share = np.where(conditions.excluded, np.nan, travel.value / height)
    u_share = propagate(
        lambda x, true: x / height - true / volume.value, travel, sources.readings("piston.volume", volume.value, at=at)
    ).u
    _check_travel(table, conditions.pressure, share, LARGEST_ZERO_ERROR + 4 * u_share)
    findings += _unseen_zeros(table, conditions.pressure, share, zero_row)
    if piston.cylinder:
        strain = propagate(bore_strain, pressure, bore, *(sources.constant(key, shape) for key in CYLINDER_KEYS))
    else:
        strain = Uncertain(np.zeros(shape))
        findings.append(
            warning(
                "The bore is taken as rigid, so densities under pressure are too high (in steel by about 0.1 % "
                "per 100 MPa). Add piston.cylinder for the Lamé correction."
            )
        )
    density = propagate(piston_density, ambient, volume, bore, travel, strain)
    compressed = ambient.value * volume.value / density.value
    density = propagate(
        lambda rho, true: rho * compressed / true, density, sources.readings("piston.volume", compressed, at=at)
    )

    stated = ("travel", "bore", "mass", "initial_volume", "ambient_density")
    findings += sources.unstated(*(f"piston.{key}" for key in stated), *CYLINDER_KEYS)
    ultrasound = campaign.settings.ultrasound
    if ultrasound and campaign.document.location("ultrasound.records") == path:
        if pressure.pointwise or temperature.pointwise:
            findings.append(
                note(f"The random errors of p and T in {path.name} count as independent for sound and for density.")
            )
    else:
        findings += unread_columns(table)
    quality = np.zeros(shape, dtype=np.int16)
    return Points(
        pressure,
        temperature,
        density,
        table_origins(table),
        conditions.excluded,
        quality,
        findings,
        "Piston displacement",
        readings=conditions.readings,
    )


def _zero_rows(conditions: Conditions) -> Array:
    """For each row, the row of its isotherm that is nearest to ambient pressure."""
    p, t = conditions.pressure, conditions.temperature
    level = isotherms(t)
    by_pressure = np.lexsort((p, level))
    lowest = by_pressure[np.searchsorted(level[by_pressure], np.arange(level.max() + 1))]
    # Compression warms the sample, so a reading may stray from its isotherm without starting a new one.
    starts = lowest[(p[lowest] < HIGHEST_AMBIENT) | (p[lowest] <= p.min() + 0.02 * np.ptp(p))]
    nearest = starts[np.abs(t[:, None] - t[starts]).argmin(axis=1)]
    return np.where(np.abs(t - t[nearest]) <= WIDEST_ISOTHERM, nearest, lowest[level])


def _unseen_zeros(table: Table, pressure: Array, share: Array, zero_row: Array) -> list[Finding]:
    """On isotherms without a reading at ambient pressure, the travel must at least head for zero there."""
    doubtful = []
    for first in np.unique(zero_row[pressure[zero_row] >= HIGHEST_AMBIENT]):
        rows = np.flatnonzero((zero_row == first) & np.isfinite(share))
        distinct, position = np.unique(pressure[rows], return_index=True)
        rows, x = rows[position[:5]], np.log((distinct[:5] + TYPICAL_TAIT_B) / (ATMOSPHERE + TYPICAL_TAIT_B))
        at_ambient = np.polyfit(x, share[rows], min(2, len(rows) - 1))[-1] if len(rows) > 1 else np.inf
        if len(rows) and abs(at_ambient) > LARGEST_ZERO_ERROR + 0.1 * share[rows[0]]:
            doubtful.append(f"line {table.rows[first].line}")
    text = (
        f"{table.path.name}: the isotherms that start at {first_few(doubtful)} do not show that the travel is zero at "
        "ambient pressure. Any offset there goes into the density: count the travel from an ambient reading."
    )
    return [warning(text)] if doubtful else []


def _check_travel(table: Table, pressure: Array, share: Array, tolerance: Array) -> None:
    """`share` is the travel over the height of the liquid column."""
    require_all(
        *(table, ~((pressure < HIGHEST_AMBIENT) & (np.abs(share) > tolerance))),
        "the travel at ambient pressure is not zero",
        "On each isotherm, subtract the reading at ambient pressure",
    )
    require_all(table, ~(share < -tolerance), "the travel is negative", "Count it inwards")
    require_all(
        *(table, ~(share > 0.9), "the travel is about as long as the whole liquid column, or longer"),
        "Check its unit, the bore and the amount of sample",
    )


def _ambient_density(
    campaign: Campaign, readings: Table, zero_row: Array, temperature: Uncertain
) -> tuple[Uncertain, list[Finding]]:
    """For each point, the density when its isotherm's travel was zeroed."""
    from scipy.interpolate import CubicSpline

    column = value_column("density")
    table = read_table(campaign.document.file("piston.ambient_density"), [TEMPERATURE_COLUMN, column])
    kept = ~read_exclusions(table)
    require_all(table, np.array([kept.any()]), "every row is excluded", "Keep at least one")
    known_at, densities = read_temperatures(table)[kept], np.array(table.numbers(column, may_be_blank=True))
    require_all(table, (densities > 0) | ~kept, "the density is blank or not positive", "Correct it")
    if table.find(PRESSURE_COLUMN):
        is_ambient = np.array(table.numbers(PRESSURE_COLUMN)) < HIGHEST_AMBIENT
        require_all(table, is_ambient | ~kept, "the pressure is not ambient", "Exclude the row")
    known_level = isotherms(known_at)
    averaging = (known_level == np.arange(known_level.max() + 1)[:, None]) / np.bincount(known_level)[:, None]
    at = States(np.full(len(known_at), ATMOSPHERE), known_at)
    known = campaign.sources.readings("piston.ambient_density", densities[kept], at=at).transform(
        averaging, label="densimeter"
    )

    zero_rows, level = np.unique(zero_row, return_inverse=True)
    zeroed_at = temperature.transform(np.equal.outer(zero_rows, np.arange(len(level))) * 1.0, label="piston zero")
    margin = temperature_tolerance(known_at)
    require_all(
        *(readings, (np.abs(zeroed_at.value - zeroed_at.value.clip(known_at.min(), known_at.max())) <= margin)[level]),
        f"the temperature is outside those of {table.path.name} ({known_at.min():.2f} to {known_at.max():.2f} K)",
        "Add the ambient density for this isotherm",
    )
    findings = unread_columns(table)
    if len(averaging) == 1:
        offset = np.abs(zeroed_at.value - known_at.mean()).max()
        return known[np.zeros_like(level)], findings + _uncorrected_offset(table, known, offset)
    # A spline is linear in its values, so splines through unit vectors give the weights.
    weights = CubicSpline(level_means(known_at, known_level), np.eye(len(averaging)))
    on_isotherms = propagate_jointly(lambda rho, t: np.einsum("bk,blk->bl", rho, weights(t)), known, zeroed_at)
    return on_isotherms[level], findings


def _uncorrected_offset(table: Table, density: Uncertain, offset: float) -> list[Finding]:
    """A density at one temperature shows no expansion, so it serves unchanged `offset` kelvins away."""
    error = TYPICAL_EXPANSION * offset
    if error <= max(0.5 * density.u[0] / density.value[0], NEGLIGIBLE_DENSITY_ERROR):
        return []
    return [
        warning(
            f"{table.path.name} has the ambient density at one temperature, and it is used unchanged {offset:.2g} K "
            f"away. For a typical liquid that is an error of {error * density.value[0]:.2g} kg/m³, which the "
            "uncertainty leaves out. Add a density at a second temperature."
        )
    ]
