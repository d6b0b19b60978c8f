"""Estimates of the heat capacity from a fatty-acid composition, as references to compare with."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from sonotherm.campaign.load import Campaign
from sonotherm.core.arrays import Array
from sonotherm.core.errors import EstimatorUnavailable, Refusal
from sonotherm.core.findings import Finding, note
from sonotherm.core.quantities import HIGHEST_AMBIENT
from sonotherm.thermodynamics.estimators.fatty_acids import METHODS, estimate_heat_capacity, provenance
from sonotherm.thermodynamics.estimators.settings import Method


def estimates(campaign: Campaign, grid: xr.Dataset, findings: list[Finding]) -> Iterator[tuple[str, Array]]:
    """Each method's name and its values on the grid; NaN where it does not apply. Adds to `findings`."""
    settings = campaign.settings.estimators
    if settings is None:
        return
    if "heat_capacity" not in grid:
        findings.append(note("The estimators need a fitted heat capacity to be compared with."))
        return
    p, t = np.meshgrid(grid["pressure"], grid["temperature"])
    constants = {acid: given.model_dump(exclude_none=True) for acid, given in settings.constants.items()}
    cases: list[tuple[Method, Array | None]] = [(method, None) for method in settings.methods]
    if "filippov" in settings.methods and "density" in grid and p.max() > HIGHEST_AMBIENT:
        cases.append(("filippov", grid["density"].values))
    for method, density in cases:
        name = METHODS[method] if density is None else f"{METHODS[method]} under pressure"
        tables: dict[str, Any] = {"constants": constants, "groups": settings.groups.get(method)}
        try:
            values = estimate_heat_capacity(method, settings.composition, t, density=density, **tables)
            origin = provenance(method, settings.composition, **tables)
        except EstimatorUnavailable as reason:
            findings.append(note(f"The estimator {name} is left out: {reason}"))
            continue
        except Refusal as refusal:
            raise campaign.document.fault("estimators", refusal.cause, refusal.remedy) from None
        applies = np.isfinite(density) if density is not None else p < HIGHEST_AMBIENT
        text = f"{name}: {origin}"
        if invalid := (applies & np.isnan(values)).sum():
            text += f" It is not valid at {invalid} of its {applies.sum()} nodes."
        findings.append(note(text))
        yield f"{name} (estimate)", np.where(applies, values, np.nan)
