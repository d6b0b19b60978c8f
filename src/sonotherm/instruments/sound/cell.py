"""The acoustic path of a campaign's cell, and its delays corrected for diffraction."""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

import numpy as np
import xarray as xr

from sonotherm.campaign.load import Campaign
from sonotherm.campaign.variation import States
from sonotherm.core.arrays import Array
from sonotherm.core.findings import Finding, note, warning
from sonotherm.formats.netcdf.results import findings_of
from sonotherm.formats.netcdf.uncertain import read_uncertain
from sonotherm.instruments.lists import unplaced
from sonotherm.instruments.points import WAVEFORM_NOISE
from sonotherm.instruments.sensors.readings import sensor_readings, stored_readings
from sonotherm.instruments.sound.diffraction import diffraction_between, diffraction_correction
from sonotherm.instruments.sound.physics import path_length
from sonotherm.uncertainty.core import Uncertain
from sonotherm.uncertainty.propagation import propagate

PATH_KEYS = "path_length", "thermal_expansion", "linear_compressibility"
CALIBRATED_REACH = 0.25  # of the calibrated range, beyond its ends


class Timed(NamedTuple):
    records: xr.Dataset  # those that have p and T
    pressure: Uncertain
    temperature: Uncertain
    delay: Uncertain
    findings: list[Finding]


def timed_records(campaign: Campaign, delays: xr.Dataset) -> Timed:
    known = np.isfinite(delays["pressure"].values + delays["temperature"].values)
    if not known.any():
        raise campaign.document.fault("ultrasound.records", "no record has p and T", "Fill them in")
    findings, delays = unplaced(delays["file"].values.tolist(), known), delays.isel(record=known)
    at = States(delays["pressure"].values, delays["temperature"].values)
    timed = campaign.sources.readings("cell.time_of_flight", delays["time_of_flight"].values, at=at)
    delay = Uncertain(timed.value, timed.shared, {**timed.pointwise, WAVEFORM_NOISE: delays["u_time_of_flight"].values})
    state = sensor_readings(campaign, delays["pressure"].values, delays["temperature"].values, stored_readings(delays))
    return Timed(delays, *state, delay, findings + campaign.sources.unstated("cell.time_of_flight"))


def acoustic_path(
    campaign: Campaign, earlier: Mapping[str, xr.Dataset], pressure: Uncertain, temperature: Uncertain
) -> tuple[Uncertain, list[Finding]]:
    cell, sources = campaign.settings.cell, campaign.sources
    calibration = next((dataset for name, dataset in earlier.items() if name.endswith("/calibration")), None)
    if calibration is None:
        constants = [sources.constant(f"cell.{key}", pressure.shape) for key in PATH_KEYS]
        reference = cell.model_dump(include={"reference_pressure", "reference_temperature"}, exclude_none=True)
        findings = sources.unstated(*(f"cell.{key}" for key in PATH_KEYS))
    else:
        constants = [read_uncertain(calibration, key) for key in PATH_KEYS]
        reference = {key: calibration.attrs[key] for key in ("reference_pressure", "reference_temperature")}
        findings = _calibration_findings(campaign, calibration, pressure.value, temperature.value)
    if fixed := [name for name, x in zip(("temperature", "pressure"), constants[1:], strict=True) if not x.value.any()]:
        findings.append(note(f"The acoustic path is taken not to change with {' or '.join(fixed)}."))
    return propagate(partial(path_length, **reference), constants[0], pressure, temperature, *constants[1:]), findings


def _calibration_findings(
    campaign: Campaign, calibration: xr.Dataset, pressure: Array, temperature: Array
) -> list[Finding]:
    findings = [note(f"The path comes from the calibration '{campaign.settings.cell.calibration}'.")]
    findings += [
        warning(f"In the calibration '{campaign.settings.cell.calibration}': {finding.text}")
        for finding in findings_of(calibration)
        if finding.severity == "warning"
    ]
    if calibration.attrs["simulated"] and not campaign.settings.simulated:
        findings.append(warning("The calibration is simulated, not measured."))
    if bool(calibration.attrs["diffraction_corrected"]) != bool(campaign.settings.cell.diffraction):
        findings.append(
            warning(
                "Only one of this campaign and its calibration corrects for diffraction. Give both the same "
                "cell.diffraction."
            )
        )
    used = calibration["used"].values != 0
    for name, values, unit, size, slack in (
        ("pressure", pressure, "MPa", 1e6, 5e6),
        ("temperature", temperature, "K", 1, 5),
    ):
        known = calibration[name].values[used]
        if np.abs(values - values.clip(known.min(), known.max())).max() > max(CALIBRATED_REACH * np.ptp(known), slack):
            findings.append(
                warning(
                    f"The calibration covers {known.min() / size:.4g} to {known.max() / size:.4g} {unit}, "
                    "but the records "
                    f"reach {values.min() / size:.4g} to {values.max() / size:.4g} {unit}. The path is extrapolated."
                )
            )
    return findings


def diffraction(campaign: Campaign, path: Array, wavelength: Array, part: str) -> Uncertain:
    """The "real" (nepers) or "imag" (radians) part of ln(D₂/D₁); zero if the cell states no transducer."""
    if not campaign.settings.cell.diffraction:
        return Uncertain(np.zeros(np.shape(path)))
    sources = campaign.sources
    first, radius = (
        sources.constant(f"cell.diffraction.{key}", np.shape(path)) for key in ("first_path", "transducer_radius")
    )
    error = sources.relative_error("cell.diffraction.model")
    return diffraction_correction(lambda z, a: diffraction_between(z, path, wavelength, a), part, error, first, radius)


def plane_wave_delay(campaign: Campaign, timed: Timed, path: Array) -> Uncertain:
    """Diffraction lets the second echo arrive early."""
    period = timed.records["period"].values
    lead = diffraction(campaign, path, path / timed.delay.value * period, "imag")
    return propagate(lambda delay, lead: delay + lead * period / (2 * np.pi), timed.delay, lead)
