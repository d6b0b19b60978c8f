"""All points of one quantity: gathered, screened, and with the uncertainty of p and T added."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from sonotherm.campaign.exclusions import excluded_ranges
from sonotherm.campaign.load import Campaign
from sonotherm.core.arrays import Array
from sonotherm.core.findings import Finding, counted, dump_findings, note, warning
from sonotherm.core.flags import flag_mask_attributes
from sonotherm.core.quantities import HIGHEST_AMBIENT, MEASURANDS, PRESSURE, TEMPERATURE, Measurand
from sonotherm.formats.netcdf.results import attributes, flag
from sonotherm.formats.netcdf.uncertain import Entry, uncertain_dataset
from sonotherm.instruments.calorimeter.heat_capacity import CalorimetryQuality
from sonotherm.instruments.calorimeter.points import calorimetry_points
from sonotherm.instruments.piston.points import piston_points
from sonotherm.instruments.points import Points, join
from sonotherm.instruments.sound.echoes.quality import Quality
from sonotherm.instruments.sound.points import sound_points
from sonotherm.instruments.tables.points import table_points
from sonotherm.surfaces.screening import implausible, off_the_surface
from sonotherm.surfaces.state_errors import refer_to_stated
from sonotherm.surfaces.storage import surface_or_none
from sonotherm.uncertainty.coverage import Coverage

NEGLIGIBLE_PRESSURE = 1e4  # Pa; it moves a liquid's properties by parts in 100,000


def measure_points(
    campaign: Campaign, quantity: str, earlier: Mapping[str, xr.Dataset], coverage: Coverage
) -> xr.Dataset:
    """`earlier` holds the results that the quantity rests on, by name."""
    measurand = MEASURANDS[quantity]
    parts = _parts(campaign, quantity, earlier)
    points = join(list(parts.values()))
    excluded, findings = _excluded(campaign, measurand, points)
    used = ~excluded & (points.quality == 0) & np.isfinite(points.values.value)
    if (blank := ~excluded & (points.quality == 0) & ~used).any():
        findings.append(warning(f"No {measurand.label} is given in {points.named(blank)}."))
    off_isotherm, jumps = off_the_surface(measurand, points, used)
    findings += implausible(measurand, points, used) + jumps

    referred = refer_to_stated(points.pressure, points.temperature, points.values, used & ~off_isotherm)
    findings += campaign.sources.unstated("sensors.pressure", "sensors.temperature")
    findings += _without_systematic(campaign, measurand, parts)
    for name in referred.omitted:
        # At ambient pressure, the sensor's error is not that of the sample's pressure.
        is_known = points.pressure.u.max() < NEGLIGIBLE_PRESSURE or points.pressure.value.max() < HIGHEST_AMBIENT
        if name == "pressure" and is_known:
            continue
        findings.append(
            warning(
                f"The points do not show how the {measurand.label} changes with {name}, so its uncertainty "
                f"leaves out that of the {name}."
            )
        )

    entries = {
        quantity: Entry(referred.values, attributes(measurand), keep_components=True),
        "pressure": Entry(points.pressure, attributes(PRESSURE)),
        "temperature": Entry(points.temperature, attributes(TEMPERATURE)),
    }
    dataset = uncertain_dataset(entries, ["point"], coverage)
    dataset["origin"] = ("point", np.array(points.origin, dtype=object), {"long_name": "file or line of the point"})
    dataset["quality"] = (
        "point",
        points.quality,
        flag_mask_attributes(
            CalorimetryQuality if quantity == "heat_capacity" else Quality, "reasons to distrust the point; 0 is good"
        ),
    )
    dataset["excluded"] = flag("point", excluded, "excluded by the user", "kept", "excluded")
    tabulated = np.concatenate([np.full(len(part.origin), section == "tables") for section, part in parts.items()])
    dataset["tabulated"] = flag("point", tabulated, "taken from a table of values", "evaluated_here", "tabulated")
    dataset["jump"] = flag("point", off_isotherm, "off its isotherm", "smooth", "jump")
    dataset["used"] = flag("point", used, "taken into the fit", "left_out", "used")
    return dataset.assign_attrs(title=f"measured {measurand.label}", findings=dump_findings(points.findings + findings))


def _parts(campaign: Campaign, quantity: str, earlier: Mapping[str, xr.Dataset]) -> dict[str, Points]:
    """By the section of the campaign file that each comes from."""
    settings, parts = campaign.settings, {}
    if quantity == "speed_of_sound" and "points/time_of_flight" in earlier:
        parts["ultrasound"] = sound_points(campaign, earlier)
    if quantity == "heat_capacity" and settings.calorimetry:
        surface = surface_or_none(earlier.get("fits/density"))
        parts["calorimetry"] = calorimetry_points(campaign, earlier["points/calorimetry"], surface)
    if quantity == "density" and settings.piston:
        parts["piston"] = piston_points(campaign)
    if getattr(settings.tables, quantity):
        parts["tables"] = table_points(campaign, quantity)
    return parts


def _without_systematic(campaign: Campaign, measurand: Measurand, parts: Mapping[str, Points]) -> list[Finding]:
    """Each part is judged alone: the uncertainty of a table says nothing about the cell."""
    return [
        warning(
            f"No systematic uncertainty (u) is stated for the {measurand.label}"
            + f" from {section}" * (len(parts) > 1)
            + ". What is left averages down in the fit, so the results look more certain than they are."
        )
        for section, part in parts.items()
        if np.isfinite(part.values.value).any() and not campaign.sources.has_systematic(part.values)
    ]


def _excluded(campaign: Campaign, measurand: Measurand, points: Points) -> tuple[Array, list[Finding]]:
    noun, state = f"{measurand.label} point", (points.pressure.value, points.temperature.value)
    in_range, findings = excluded_ranges(campaign.settings, measurand.name, noun, *state, points.origin)
    if (listed := points.excluded).any():
        findings.insert(
            0, note(f"The exclude column leaves out {counted(listed.sum(), noun)}: {points.named(listed)}.")
        )
    return listed | in_range, findings
