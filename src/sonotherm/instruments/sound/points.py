"""Speeds of sound from a campaign's times of flight."""

from collections.abc import Mapping

import xarray as xr

from sonotherm.campaign.load import Campaign
from sonotherm.instruments.points import Points
from sonotherm.instruments.sensors.readings import stored_readings
from sonotherm.instruments.sound.cell import acoustic_path, plane_wave_delay, timed_records
from sonotherm.instruments.sound.echoes.quality import Quality
from sonotherm.instruments.sound.physics import speed_of_sound
from sonotherm.uncertainty.propagation import propagate


def sound_points(campaign: Campaign, earlier: Mapping[str, xr.Dataset]) -> Points:
    timed = timed_records(campaign, earlier["points/time_of_flight"])
    path, findings = acoustic_path(campaign, earlier, timed.pressure, timed.temperature)
    return Points(
        timed.pressure,
        timed.temperature,
        propagate(speed_of_sound, path, plane_wave_delay(campaign, timed, path.value)),
        origin=timed.records["file"].values.tolist(),
        excluded=timed.records["excluded"].values != 0,
        quality=timed.records["quality"].values,
        findings=timed.findings + findings,
        method="Ultrasonic time of flight",
        flags=Quality,
        readings=stored_readings(timed.records),
    )
