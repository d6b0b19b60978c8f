"""Scatter that a group of points shares, such as the repeats at one state or the points of one isotherm."""

import numpy as np
from scipy.special import fdtri

from sonotherm.core.arrays import Array
from sonotherm.core.levels import isobars, isotherms, level_means, states
from sonotherm.uncertainty.core import Source, Uncertain, condensed, group_sums

SIGNIFICANCE = 1e-3  # of the F test: the chance of finding offsets where there are none


def with_group_offsets(
    coefficients: Uncertain,
    label: str,
    design: Array,
    weights: Array,
    residuals: Array,
    pressure: Array,
    temperature: Array,
) -> Uncertain:
    """Adds the coefficients' response to offsets of whole states, isotherms and isobars, where there are such."""
    state = states(pressure, temperature)
    found = _shared_scatter(f"offsets between states ({label})", design, weights, residuals, state)
    # Isotherms and isobars are judged against the scatter of states, not against that of repeats.
    counts = np.bincount(state)
    means = group_sums(design, state) / counts[:, None], level_means(weights, state), level_means(residuals, state)
    for kind, level in (("isotherms", isotherms(temperature)), ("isobars", isobars(pressure))):
        if 0 < level.max() < len(counts) / 2 and len(counts) > design.shape[1]:
            group = np.unique(level[np.unique(state, return_index=True)[1]], return_inverse=True)[1]
            found |= _shared_scatter(f"offsets between {kind} ({label})", *means, group)
    return Uncertain(coefficients.value, {**coefficients.shared, **found})


def _shared_scatter(name: str, design: Array, weights: Array, residuals: Array, group: Array) -> dict[Source, Array]:
    """The coefficients' response to offsets of whole groups, if an analysis of variance finds such offsets.

    Counted as independent, such offsets would wrongly average down with the number of points in a group.
    """
    norms = np.linalg.norm(design * weights[:, None], axis=0)
    q, r = np.linalg.qr(design * weights[:, None] / norms)
    weight, explained = group_sums(weights**2, group), group_sums(q * weights[:, None], group)
    freedom = weight - np.square(explained).sum(axis=1)
    between, dof = np.sum(group_sums(residuals * weights**2, group) ** 2 / weight), np.sum(freedom / weight)
    dof_within = len(group) - design.shape[1] - dof
    if dof < 0.5 or dof_within < 2:
        return {}
    within = (np.sum((residuals * weights) ** 2) - between) / dof_within
    if between / dof <= fdtri(dof, dof_within, 1 - SIGNIFICANCE) * within:
        return {}
    # Each point's own share of the offset is in the plain scatter already.
    variance = (between - dof * within) / freedom.sum() * (1 - 1 / np.bincount(group))
    columns = np.linalg.solve(r, explained.T).T / norms * np.sqrt(variance)[:, None]
    return {Source(name, max(1.0, round(float(dof), 1)), evaluation="A"): condensed(columns)}
