"""The points of absorption and phase velocity."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from sonotherm.campaign.load import Campaign
from sonotherm.core.findings import dump_findings, note, warning
from sonotherm.core.flags import flag_mask_attributes
from sonotherm.core.quantities import ABSORPTION, ABSORPTION_OVER_F2, FREQUENCY, PHASE_VELOCITY, PRESSURE, TEMPERATURE
from sonotherm.formats.netcdf.results import attributes
from sonotherm.formats.netcdf.uncertain import Entry, uncertain_dataset
from sonotherm.instruments.absorption.broadband_points import broadband_points
from sonotherm.instruments.absorption.sweep_points import sweep_points
from sonotherm.instruments.sensors.readings import as_variables
from sonotherm.instruments.sound.echoes.quality import Quality
from sonotherm.uncertainty.coverage import Coverage
from sonotherm.uncertainty.propagation import propagate


def measure_absorption(campaign: Campaign, earlier: Mapping[str, xr.Dataset], coverage: Coverage) -> xr.Dataset:
    assert campaign.settings.absorption is not None
    found = broadband_points(campaign, earlier) if campaign.settings.absorption.echoes else sweep_points(campaign)
    findings = [*found.findings, note("Absorption and phase velocity leave out the uncertainty of p and T.")]
    if (negative := found.absorption.value < -coverage.expand(found.absorption)).any():
        findings.append(
            warning(
                f"The absorption is negative at {negative.sum()} points. Check the gains, the reflection loss and the "
                "transducer's radius."
            )
        )
    entries = {
        ABSORPTION.name: Entry(found.absorption, attributes(ABSORPTION), keep_components=True),
        PHASE_VELOCITY.name: Entry(found.phase_velocity, attributes(PHASE_VELOCITY), keep_components=True),
        ABSORPTION_OVER_F2.name: Entry(
            propagate(np.divide, found.absorption, found.frequency**2), attributes(ABSORPTION_OVER_F2)
        ),
    }
    dataset = uncertain_dataset(entries, ["point"], coverage)
    for quantity in (FREQUENCY, PRESSURE, TEMPERATURE):
        dataset[quantity.name] = "point", getattr(found, quantity.name), attributes(quantity)
    dataset.update(as_variables(found.readings, "point"))
    dataset["quality"] = (
        "point",
        found.quality,
        flag_mask_attributes(Quality, "reasons to distrust the point; 0 is good"),
    )
    if found.record is not None:
        meaning = {
            "long_name": "index of the point's record in time_of_flight.nc",
            "comment": "The points of one record share every random error but the waveform noise.",
        }
        dataset["record_of_point"] = "point", found.record.astype(np.int32), meaning
    return dataset.assign_attrs(title="absorption and phase velocity", findings=dump_findings(findings))
