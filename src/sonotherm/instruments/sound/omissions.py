"""Corrections that a campaign leaves out, where the records or the cell's size say that they matter."""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from scipy.special import ndtri, stdtrit

from sonotherm.campaign.load import Campaign
from sonotherm.core.arrays import Array
from sonotherm.core.findings import Finding, warning
from sonotherm.instruments.sound.carrier_line import CarrierLine
from sonotherm.instruments.sound.cell import Timed, delay_offset, timed_records
from sonotherm.instruments.sound.diffraction import diffraction_between, diffraction_of_one
from sonotherm.instruments.sound.record_settings import TRIGGER
from sonotherm.instruments.sound.travel_time import HALF_BAND, Travel, line_through, travel_time
from sonotherm.uncertainty.core import Uncertain

FALSE_ALARM = 1e-4  # the chance that noise passes for an effect
NEGLIGIBLE = 2e-5  # relative; no cell is known this well, even if its campaign states no uncertainty
USUAL_RADIUS = 5e-3  # m, for a guess at the diffraction; a smaller transducer has more
# A guess beyond both of these stands although the echoes show no lead, since a phase lag could hide it in them.
LARGE_GUESS, GUESS_IN_U = 3e-4, 3.0
MEDIAN_OVER_MEAN, DEVIATION_OVER_MAD = 1.25, 1.48  # for normal scatter
OTHER_CARRIER = 0.15  # relative to the calibration's
MEND_DIFFRACTION = "Give the transducer's radius under cell.diffraction, or set that to none if it is negligible."


class Omission(NamedTuple):
    size: Array  # relative, by record; NaN for one that is not used
    evidence: str
    remedy: str
    margin: float = 1.0  # it counts beyond this many U


def beyond_uncertainty(suspected: list[Omission], values: Uncertain) -> list[Finding]:
    """Warnings for those that exceed the expanded uncertainty (k = 2) of a value."""
    expanded, findings = np.abs(values.expanded() / values.value), []
    for size, evidence, remedy, margin in suspected:
        if (size > margin * np.maximum(expanded, NEGLIGIBLE)).any():
            worst = np.nanargmax(size)
            findings.append(
                warning(
                    f"{evidence} The results may be off by up to {100 * size[worst]:.2g} %, where U is "
                    f"{100 * expanded[worst]:.2g} %. {remedy}"
                )
            )
    return findings


def omissions(
    campaign: Campaign, timed: Timed, travel: Travel, path: Array | None, calibration: xr.Dataset | None = None
) -> list[Omission]:
    if not travel.used.any():
        return []
    settings, cell = campaign.settings.ultrasound, campaign.settings.cell
    cycles = np.where(travel.used, travel.time.value * travel.frequency, np.nan)
    per_radian = 1 / (2 * np.pi * cycles)
    if calibration is not None and "cycles" in calibration.attrs and not _corrects_a_lead(calibration):
        # Its path has taken up the same lead. As a part of the delay, that of diffraction goes as λ^1.5.
        per_radian *= np.abs(1 - (cycles / calibration.attrs["cycles"]) ** 1.5).clip(0, 1)
    guessed_lead = None
    if path is not None and cell.diffraction is None:
        guessed_lead = _guessed_lead(path, path / cycles, bool(settings.reference))
    guess = f"Diffraction is not corrected; this size is for a transducer of {1e3 * USUAL_RADIUS:g} mm radius."

    if settings.reference:
        found = _certain_dead_time(campaign, timed, travel)
        return found if guessed_lead is None else [*found, Omission(guessed_lead * per_radian, guess, MEND_DIFFRACTION)]
    # `fit` and `none` leave no phase shift to look for. A stated one may still be wrong, as in its sign.
    is_phase_open = settings.phase_shift is None or (settings.phase_shift != "fit" and settings.phase_shift.value != 0)
    if not is_phase_open and cell.diffraction is not None:
        return []
    line = travel.line or line_through(campaign, timed, travel.time, travel.frequency, travel.used)
    if line and not travel.line:
        return _carrier_dependence(campaign, line, 1 / (2 * np.pi * cycles)) if is_phase_open else []
    if path is None:
        return []

    lead, noise = _unexplained_lead(timed, travel)
    if abs(lead) > noise:
        remedies = [MEND_DIFFRACTION] if cell.diffraction is None else []
        if is_phase_open:
            remedies.append("State a phase shift under ultrasound.phase_shift, or fit it there from several carriers.")
        causes = (
            "diffraction, a phase shift or dispersion" if cell.diffraction is None else "a phase shift or dispersion"
        )
        evidence = f"The second echo's carrier leads its envelope by {np.degrees(lead):.1f}°, as from {causes}."
        return [Omission(abs(lead) * per_radian, evidence, " ".join(remedies))]
    if guessed_lead is None or line:
        return []
    size = guessed_lead * per_radian
    return [Omission(size, guess, MEND_DIFFRACTION, GUESS_IN_U)] if np.nanmedian(size) > LARGE_GUESS else []


def omitted_without_path(campaign: Campaign, delays: xr.Dataset) -> list[Finding]:
    """For a campaign whose results are its delays."""
    if "effective_frequency" not in delays or np.isnan(delays["pressure"].values + delays["temperature"].values).all():
        return []
    timed = timed_records(campaign, delays, exact_state=True)
    travel = travel_time(campaign, timed, delay_offset(campaign)[0], None)
    return beyond_uncertainty(omissions(campaign, timed, travel, None), travel.time)


def _carrier_dependence(campaign: Campaign, line: CarrierLine, per_radian: Array) -> list[Omission]:
    phase = float(line.phase.value)
    if abs(phase) <= -stdtrit(min(float(line.phase.dof), 1e9), FALSE_ALARM / 2) * line.phase.u:
        return []
    further = "further " if campaign.settings.ultrasound.phase_shift else ""
    evidence = f"The delay depends on the carrier, as from a {further}phase shift of {np.degrees(phase):.1f}°."
    remedy = "Set ultrasound.phase_shift to fit, or to none if this is the liquid's dispersion."
    if campaign.settings.cell.diffraction is None:
        remedy += " Give cell.diffraction first, which acts alike."
    return [Omission(abs(phase) * per_radian, evidence, remedy)]


def _unexplained_lead(timed: Timed, travel: Travel) -> tuple[float, float]:
    """The echoes' median phase intercept beyond what is corrected, and the most that its uncertainty could give."""
    explained = travel.diffraction_intercept
    left = (timed.records["phase_intercept"].values - explained.value - travel.phase.value)[travel.used]
    left = np.angle(np.exp(1j * left))  # a record that was moved by a cycle keeps its envelope
    lead = np.median(left)
    scatter = DEVIATION_OVER_MAD * np.median(np.abs(left - lead))
    deviation = max(scatter, np.median(timed.records["u_phase_intercept"].values[travel.used]))
    noise = -ndtri(FALSE_ALARM / 2) * MEDIAN_OVER_MEAN * deviation / np.sqrt(len(left))
    return float(lead), float(np.hypot(noise, np.median(explained.expanded()[travel.used])))


def _guessed_lead(path: Array, wavelength: Array, is_one_arrival: bool) -> Array:
    """The size of diffraction's effect in radians, for the usual transducer. Two echoes are taken as pulse-echo."""
    radius = np.array(USUAL_RADIUS)
    with np.errstate(invalid="ignore"):  # records that are not used have no wavelength
        if not is_one_arrival:
            return np.abs(diffraction_between(path, path, wavelength, radius).imag)
        above, below = (diffraction_of_one(path, wavelength / (1 + side), radius) for side in (HALF_BAND, -HALF_BAND))
    return np.abs((above - below).imag) / (2 * HALF_BAND)


def _certain_dead_time(campaign: Campaign, timed: Timed, travel: Travel) -> list[Omission]:
    if travel.offset or campaign.settings.cell.delay_offset:
        return []
    if campaign.settings.ultrasound.reference == TRIGGER:
        likely = (timed.records["window_stop"].values - timed.records["window_start"].values) / 2
        example = "half the pulse's length"
    else:
        likely, example = timed.records["period"].values, "one cycle"
    evidence = (
        "One arrival includes the dead time of the transducers and the electronics, which is not corrected. It is "
        f"seldom under {example}, {1e9 * np.median(likely[travel.used]):.0f} ns."
    )
    remedy = "State cell.delay_offset, or use a calibration with calibration.delay_offset: fit."
    return [Omission(np.where(travel.used, likely / travel.time.value, np.nan), evidence, remedy, margin=0.0)]


def corrections_of(campaign: Campaign, travel: Travel) -> dict[str, Any]:
    """The attributes by which a campaign can tell how its calibration was timed and corrected."""
    reference, used = campaign.settings.ultrasound.reference, travel.used
    return {
        "timed_against": "the first echo" if not reference else "the trigger" if reference == TRIGGER else "a channel",
        "phase_shift_given": int(campaign.settings.ultrasound.phase_shift is not None),
        "phase_shift": float(np.median(travel.phase.value[used])),
        "carrier_frequency": float(np.median(travel.frequency[used])),
        "cycles": float(np.median((travel.time.value * travel.frequency)[used])),
    }


def _corrects_a_lead(calibration: xr.Dataset) -> bool:
    return bool(calibration.attrs["diffraction_corrected"] or calibration.attrs["phase_shift"])


def mismatches(campaign: Campaign, travel: Travel, calibration: xr.Dataset | None) -> list[Finding]:
    """Between a campaign's delays and its calibration's. An older calibration had two echoes and no phase shift."""
    if calibration is None or not travel.used.any():
        return []
    own, settings = corrections_of(campaign, travel), campaign.settings.ultrasound
    theirs: dict[Any, Any] = {
        "timed_against": "the first echo",
        "phase_shift_given": 0,
        "phase_shift": 0.0,
    } | calibration.attrs
    texts = []
    if own["timed_against"] != theirs["timed_against"]:
        texts.append(
            f"The delays are timed against {own['timed_against']}, but the calibration's against "
            f"{theirs['timed_against']}, so its path and offset do not apply. Give both the same ultrasound.reference."
        )
    elif settings.reference and abs(own["carrier_frequency"] / theirs["carrier_frequency"] - 1) > OTHER_CARRIER:
        texts.append(
            f"The arrivals are at {own['carrier_frequency'] / 1e6:.3g} MHz, but the calibration's at "
            f"{theirs['carrier_frequency'] / 1e6:.3g} MHz. The dead time depends on the frequency."
        )
    phase = own["phase_shift"] or theirs["phase_shift"]
    size = abs(phase) / (2 * np.pi * own["cycles"])
    if own["phase_shift_given"] != theirs["phase_shift_given"] and size > NEGLIGIBLE:
        texts.append(
            f"Only one of this campaign and its calibration corrects for a phase shift, of {np.degrees(phase):.1f}° or "
            f"{100 * size:.2g} % of the delay. Give both an ultrasound.phase_shift."
        )
    return list(map(warning, texts))
