"""The path of a cell, and its change with temperature and pressure, from runs with water."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import xarray as xr

from sonotherm.campaign.exclusions import is_excluded
from sonotherm.campaign.load import Campaign
from sonotherm.core.arrays import Array
from sonotherm.core.constants import ATMOSPHERE, MEGAPASCAL
from sonotherm.core.findings import Finding, counted, dump_findings, first_few, note, warning
from sonotherm.core.fluid import PHASES, Fluid
from sonotherm.core.levels import independent_levels
from sonotherm.core.quantities import PRESSURE, TEMPERATURE
from sonotherm.formats.netcdf.results import attributes, flag, units
from sonotherm.formats.netcdf.uncertain import Entry, uncertain_dataset
from sonotherm.instruments.sensors.curves import is_certificate
from sonotherm.instruments.sensors.readings import as_variables, stored_readings
from sonotherm.instruments.sound.cell import PATH_KEYS, Timed, plane_wave_delay, timed_records
from sonotherm.instruments.sound.physics import REFERENCE_TEMPERATURE
from sonotherm.uncertainty.core import Uncertain, covariance
from sonotherm.uncertainty.coverage import Coverage
from sonotherm.uncertainty.group_offsets import with_group_offsets
from sonotherm.uncertainty.least_squares import FitRefused, fit_linear, weights_of
from sonotherm.uncertainty.propagation import propagate

NARROWEST = {"temperature": 5.0, "pressure": 5 * MEGAPASCAL}  # ranges that can give a coefficient
LARGEST_RESIDUAL = 1e-3  # relative; a skipped cycle is several times this
LARGEST_MISS = 0.4  # of a cycle, from the nominal path; a wrong polarity gives half of one
# Beyond any metal, glass or ceramic. A cycle skipped on a whole isotherm or isobar leaves no other trace.
PLAUSIBLE = {"thermal_expansion": 5e-5, "linear_compressibility": 3e-11}


class _PathFit(NamedTuple):
    constants: dict[str, Uncertain]  # by PATH_KEYS
    free: list[str]  # the coefficients that were fitted
    unknown: list[str]  # those that are neither fitted nor stated
    reference_pressure: float
    reference_temperature: float
    residuals: Array  # of all records
    weighted_design: Array  # of the used ones, like `weights`
    weights: Array


def calibrate(campaign: Campaign, delays: xr.Dataset, coverage: Coverage) -> xr.Dataset:
    timed, water = timed_records(campaign, delays), Fluid("Water")
    p, t, files = timed.pressure.value, timed.temperature.value, timed.records["file"].values
    known = water.properties(p, t)
    kept = (timed.records["quality"].values == 0) & (timed.records["excluded"].values == 0)
    kept &= ~is_excluded(campaign.settings, "speed_of_sound", p, t)
    used, findings = kept & (known["phase"] == PHASES.index("liquid")), timed.findings
    if (kept & ~used).any():
        findings.append(warning(f"Water is not liquid, or beyond IAPWS-95, at {first_few(files[kept & ~used])}."))
    if not used.any():
        raise campaign.document.fault(
            "calibration", "no record can be used", "See the flags in points/time_of_flight.nc"
        )

    speed = _speed_in_water(campaign, timed, known)
    paths = propagate(np.multiply, speed, plane_wave_delay(campaign, timed, speed.value * timed.delay.value))
    fit = _fit_path(campaign, paths, p, t, used)
    cycle = np.median((speed.value * timed.records["period"].values)[used])
    findings += _skipped_cycles(fit, files, used) + _off_nominal(campaign, fit, cycle)
    if fit.unknown:
        findings.append(
            note(f"The records do not give the {' or the '.join(fit.unknown).replace('_', ' ')}: it counts as zero.")
        )
    findings += campaign.sources.unstated("sensors.pressure", "sensors.temperature")

    dataset = _constants_dataset(fit.constants, coverage).assign(
        pressure=("point", p, attributes(PRESSURE)),
        temperature=("point", t, attributes(TEMPERATURE)),
        path=("point", paths.value, {"long_name": "path from each record", "units": "m"}),
        residual=("point", fit.residuals, {"long_name": "path minus the calibrated one", "units": "m"}),
        used=flag("point", used, "taken into the fit", "left_out", "used"),
        **as_variables(stored_readings(timed.records), "point"),
    )
    return dataset.assign_attrs(
        title="calibration of the cell",
        reference=water.description,
        reference_pressure=fit.reference_pressure,
        reference_temperature=fit.reference_temperature,
        diffraction_corrected=int(bool(campaign.settings.cell.diffraction)),
        findings=dump_findings(findings),
    )


def _speed_in_water(campaign: Campaign, timed: Timed, known: Mapping[str, Array]) -> Uncertain:
    """With the equation's own slopes: a finite step in p or T could leave the liquid, as at the triple point."""
    p, t = timed.pressure, timed.temperature

    def model(pressure: Array, temperature: Array, level: Array, rise: Array) -> Array:
        speed = known["speed_of_sound"] + known["speed_by_pressure"] * (pressure - p.value)
        speed = speed + known["speed_by_temperature"] * (temperature - t.value)
        return speed * (1 + level + rise * p.value / (100 * MEGAPASCAL))

    errors = (campaign.sources.relative_error(f"calibration.{key}") for key in ("speed_of_sound", "per_100_MPa"))
    return propagate(model, p, t, *errors)


def _fit_path(campaign: Campaign, paths: Uncertain, p: Array, t: Array, used: Array) -> _PathFit:
    cell = campaign.settings.cell
    spans = {
        "thermal_expansion": np.ptp(t[used]) >= NARROWEST["temperature"]
        and independent_levels(p[used], t[used])[1] > 1,
        "linear_compressibility": np.ptp(p[used]) >= NARROWEST["pressure"],
    }
    free = [key for key in spans if spans[key] and not getattr(cell, key)]
    unknown = [key for key in spans if key not in free and not getattr(cell, key)]
    # Without its coefficient, the path is known only where it was measured.
    p0 = float(p[used].mean()) if "linear_compressibility" in unknown else ATMOSPHERE
    t0 = float(t[used].mean()) if "thermal_expansion" in unknown else REFERENCE_TEMPERATURE
    p0 = p0 if cell.reference_pressure is None else cell.reference_pressure
    t0 = cell.reference_temperature or t0
    changes = {"thermal_expansion": t - t0, "linear_compressibility": p0 - p}
    constants = {key: campaign.sources.constant(f"cell.{key}") for key in changes}
    lengths = propagate(lambda path, a, b: path / (1 + a * (t - t0) + b * (p0 - p)), paths, *constants.values())
    design = np.column_stack([np.ones(len(used)), *(changes[key] for key in free)])
    try:
        fit = fit_linear(design, lengths, "path", used)
    except FitRefused as refusal:
        cause = refusal.cause
        if used.sum() <= design.shape[1]:
            cause = f"{design.shape[1] + 1} usable records are needed to fit the path and test it, not {used.sum()}"
        remedy = "Add records; repeats count" + (". Or state the coefficients under cell" if free else "")
        raise campaign.document.fault("calibration", cause, remedy) from None
    residuals = lengths.value - design @ fit.coefficients.value
    weights = weights_of(lengths.u_random[used] ** 2 + fit.scatter**2)
    solution = with_group_offsets(
        fit.coefficients, "path fit", design[used], weights, residuals[used], p[used], t[used]
    )
    constants["path_length"] = solution[0]
    constants |= {key: propagate(np.divide, solution[column], solution[0]) for column, key in enumerate(free, 1)}
    return _PathFit(constants, free, unknown, p0, t0, residuals, design[used] * weights[:, None], weights)


def _skipped_cycles(fit: _PathFit, files: Array, used: Array) -> list[Finding]:
    relative, findings = np.abs(fit.residuals[used] / fit.constants["path_length"].value), []
    if (off := relative > LARGEST_RESIDUAL).any():
        # A record at the end of the range pulls the fit to itself, and leaves the largest residual to a neighbour.
        leverage = np.sum(np.linalg.qr(fit.weighted_design)[0] ** 2, axis=1)
        worst = files[used][np.argmax(relative * fit.weights / np.sqrt((1 - leverage).clip(1e-9)))]
        findings.append(
            warning(
                f"The calibrated path misses {counted(off.sum(), 'record')} by over {100 * LARGEST_RESIDUAL:g} %. "
                f"Look for a skipped cycle, first in {worst}."
            )
        )
    return findings + [
        warning(
            f"The calibrated {key.replace('_', ' ')} is too large for a cell of metal or glass. Look for a cycle "
            "skipped on a whole isotherm or isobar, and check that the liquid is pure water."
        )
        for key in fit.free
        if abs(fit.constants[key].value) > PLAUSIBLE[key]
    ]


def _off_nominal(campaign: Campaign, fit: _PathFit, cycle: float) -> list[Finding]:
    """`cycle` is a wavelength, in m."""
    assert campaign.settings.calibration is not None
    if not (nominal := campaign.settings.calibration.nominal_path):
        return []
    miss = float(fit.constants["path_length"].value) - nominal.value
    text = (
        f"The calibrated path is {1e3 * miss:+.2g} mm off calibration.nominal_path, while a cycle is "
        f"{1e3 * cycle:.2g} mm. Check the polarity and the cycle that was timed."
    )
    return [warning(text)] if abs(miss) > LARGEST_MISS * cycle else []


def _constants_dataset(constants: Mapping[str, Uncertain], coverage: Coverage) -> xr.Dataset:
    # Named anew, since the campaign that uses them has a thermometer and a clock of its own. A certificate
    # that both use stays one source.
    renamed = {
        key: Uncertain(
            x.value,
            {s if is_certificate(s) else replace(s, name=f"calibration: {s.name}"): c for s, c in x.shared.items()},
        )
        for key, x in constants.items()
    }
    entries = {
        key: Entry(renamed[key], {"long_name": key.replace("_", " "), **units(unit)}, True)
        for key, unit in zip(PATH_KEYS, ("m", "K-1", "Pa-1"), strict=True)
    }
    matrix = np.array([[covariance(renamed[a], renamed[b]) for a in PATH_KEYS] for b in PATH_KEYS])
    meaning = {"long_name": f"covariance in SI of {', '.join(PATH_KEYS)}", "units": "1"}
    return uncertain_dataset(entries, [], coverage).assign(covariance=(("constant", "other_constant"), matrix, meaning))
