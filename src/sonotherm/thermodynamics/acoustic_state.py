"""The state by the acoustic method, with the uncertainty of the method itself."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.surfaces.surface import Surface
from sonotherm.thermodynamics.acoustic import ISOTHERMS, Mesh
from sonotherm.thermodynamics.state import Base, StateModel, SurfaceState, Trials, of_input
from sonotherm.uncertainty.core import Source, Uncertain, condensed
from sonotherm.uncertainty.propagation import propagate_jointly

NEEDED = ("speed_of_sound", "density", "heat_capacity")
SOLVED = ("density", "heat_capacity", "thermal_expansion")
TRUNCATION = Source("degree of the acoustic integration")
DEGREES = range(1, 7)
# Below a cubic, the next degree may miss much of the error: such a degree must be clearly better to be chosen.
HANDICAPS = {1: 4.0, 2: 4.0}
# How much of its own uncertainty the change with the next degree brings along. The chosen degree is often one whose
# change is small by chance. With this share, α has the errors that its u predicts in studies/coverage_study.py.
UNRESOLVED_SHARE = 0.75
UNRESOLVED_SHARE_OF_FIRST_RELEASE = 0.5  # for its surfaces, which must give its results
ISOBAR_MISMATCH = 2e6  # Pa; a surface reaches this far
LARGEST_REFERRAL = 0.01  # of cp, from its isobar to the density's; beyond it the slope changes too much on the way
LONGEST_GAP = 0.25  # of the pressure range: how far below its data the speed of sound is extrapolated
NARROWEST_RANGE = 3.0  # K
MEASURED_SHARE = 0.9  # of the acoustic method's region, for a measured surface to stand in its place


class NotIntegrable(ValueError):
    """The surfaces do not allow the acoustic method, for the reason given."""


class AcousticState(StateModel):
    """ρ, cp and α by integration. Surfaces measured over the same region keep their own ρ or cp."""

    method = "acoustic"

    def __init__(
        self,
        surfaces: Mapping[str, Surface],
        degree: int | None = None,
        keep_measured: bool | None = None,
        reach: Array | None = None,
        match_isobars: bool = True,
    ) -> None:
        """`reach` are pressures to extrapolate to. Further temperatures would change the solution everywhere."""
        self._surfaces, self._plain = surfaces, SurfaceState(surfaces)
        mesh = _measured_mesh(surfaces)
        self.isobar_gap = _isobar_gap(surfaces, mesh) if match_isobars else 0.0
        self.mesh = mesh = mesh if reach is None else mesh.extended(reach)
        start = np.full(ISOTHERMS, mesh.start)
        pressures = mesh.pressures[:, None], start, start
        self._fields = [
            surfaces[name].field(p, mesh.temperatures, for_derivatives=True)
            for name, p in zip(NEEDED, pressures, strict=True)
        ]

        errors = [surfaces[name].errors for name in NEEDED]
        degrees = [*DEGREES, DEGREES[-1] + 1] if degree is None else [degree, degree + 1]
        solutions = {d: propagate_jointly(partial(self._integrate, d), *errors) for d in degrees}
        p, t = mesh.nodes
        within = surfaces["speed_of_sound"].region.contains(p, t)
        is_judged = any(surfaces[name].form_uncertainty.in_values for name in NEEDED)
        share = UNRESOLVED_SHARE if is_judged else UNRESOLVED_SHARE_OF_FIRST_RELEASE
        truncations = {d: _truncation(solutions[d], solutions[d + 1], share) for d in degrees[:-1]}
        scores = {d: _spread(solutions[d], truncations[d], within) * HANDICAPS.get(d, 1.0) for d in truncations}
        self.degree = min(scores, key=scores.__getitem__)
        chosen, following = solutions[self.degree], solutions[self.degree + 1]
        # A degree that the user fixes is an assumption, like the terms of a fit; its effect is only reported.
        self._truncation_columns = truncations[self.degree][: None if degree is None else 0]
        change = np.nan_to_num(np.abs(following.value - chosen.value), nan=np.inf)[1][within]
        self.change_with_degree = float(
            np.max(change / np.abs(np.nan_to_num(chosen.value[1][within], nan=1.0)), initial=0)
        )
        self.change_exceeds_uncertainty = bool(np.any(change > chosen.expanded()[1][within]))

        def covers(name: str) -> bool:
            is_tested = surfaces[name].form.degree_in_pressure > 1 or not surfaces[name].form_uncertainty.untested
            return is_tested and surfaces[name].region.contains(p, t)[within].sum() >= MEASURED_SHARE * within.sum()

        under_pressure = [name for name in SOLVED[:2] if surfaces[name].spans("pressure")]
        self.measured = [name for name in under_pressure if (covers(name) if keep_measured is None else keep_measured)]

    @property
    def inputs(self) -> dict[str, Uncertain]:
        count = len(self._truncation_columns)
        return self._plain.inputs | {
            "truncation": Uncertain(np.zeros(count), {TRUNCATION: np.eye(count)} if count else {})
        }

    def _integrate(self, degree: int, *errors: Array) -> Array:
        speed, density, heat_capacity = (field(error) for field, error in zip(self._fields, errors, strict=True))
        if self.isobar_gap:
            heat_capacity = heat_capacity + self.isobar_gap * self.mesh.heat_capacity_slope(density, degree)
        return self.mesh.integrate(speed, density, heat_capacity, degree)

    def solve(self, inputs: Trials) -> Array:
        solution = self._integrate(self.degree, *(inputs[name] for name in NEEDED))
        solution = solution + np.tensordot(inputs["truncation"], self._truncation_columns, 1)
        return solution.reshape(len(solution), len(SOLVED), -1)

    def bases(self, pressure: Array, temperature: Array) -> dict[str, Base]:
        bases = self._plain.bases(pressure, temperature)
        bases = {name: base for name, base in bases.items() if not name.startswith("density_by")}
        if "measured_heat_capacity" in bases:
            bases["heat_capacity"] = bases.pop("measured_heat_capacity")
        weights = self.mesh.weights(pressure, temperature)
        inside = bases["speed_of_sound"].inside & self.mesh.spans(temperature)
        for row, name in enumerate(SOLVED):
            solved = Base(partial(_interpolate, row, weights), inside, self.mesh.spans(temperature), NEEDED[:1], True)
            if name in self.measured:
                bases[f"acoustic_{name}"] = solved
                continue
            if name in self._surfaces and self._surfaces[name].spans("pressure"):
                # With the uncertainty of its form, or its interpolation between isobars would pass for a contradiction.
                field = self._surfaces[name].field(pressure, temperature, for_derivatives=True)
                bases[f"measured_{name}"] = bases[name]._replace(evaluate=of_input(name, field))
            elif name in self._surfaces:
                solved = _or_else(solved, bases[name])
            bases[name] = solved
        return bases


def _or_else(solved: Base, isobar: Base) -> Base:
    """A starting isobar keeps its values at temperatures that the integration does not cover."""

    def evaluate(inputs: Trials) -> Array:
        return np.where(isobar.inside & ~solved.inside, isobar.evaluate(inputs), solved.evaluate(inputs))

    return solved._replace(
        evaluate=evaluate, inside=solved.inside | isobar.inside, reachable=solved.reachable | isobar.inside
    )


def _interpolate(row: int, weights: Array, inputs: Trials) -> Array:
    solution = inputs["solution"][:, row]
    lost = ~np.isfinite(solution)
    if not lost.any():
        return solution @ weights
    return np.where(lost @ np.abs(weights) > 0, np.nan, np.where(lost, 0.0, solution) @ weights)


def _truncation(solution: Uncertain, following: Uncertain, share: float) -> Array:
    """Columns for what the next degree would change: its estimate, and what that estimate may itself be off by."""
    responses = [following.shared[source] - columns for source, columns in solution.shared.items()]
    columns = np.concatenate([[following.value - solution.value], *(share * r for r in responses)])
    flat = columns.reshape(len(columns), -1)
    lost = ~np.isfinite(flat).all(axis=0)
    return np.where(lost, np.nan, condensed(np.where(lost, 0.0, flat))).reshape(-1, *solution.shape)


def _spread(solution: Uncertain, truncation: Array, within: Array) -> float:
    """The rms relative uncertainty of cp, which is the most sensitive. Divergence counts as 100 %."""
    with np.errstate(all="ignore"):
        relative = np.sqrt(solution.u[1] ** 2 + np.square(truncation[:, 1]).sum(axis=0)) / np.abs(solution.value[1])
    return float(np.sqrt(np.mean(np.nan_to_num(relative, nan=1.0).clip(0, 1)[within] ** 2)))


def can_integrate(surfaces: Mapping[str, Surface]) -> bool:
    try:
        _isobar_gap(surfaces, _measured_mesh(surfaces))
    except NotIntegrable:
        return False
    return True


def _isobar_gap(surfaces: Mapping[str, Surface], mesh: Mesh) -> float:
    """The pressure from the heat capacity's only isobar to the start, over which cp has to be referred."""
    if surfaces["heat_capacity"].spans("pressure"):
        return 0.0
    own = float(np.mean(surfaces["heat_capacity"].region.limits[:2]))
    density, cp = (surfaces[name].values(mesh.start, mesh.temperatures) for name in SOLVED[:2])
    change = np.abs((mesh.start - own) * mesh.heat_capacity_slope(density, 3) / cp).max()
    if change > LARGEST_REFERRAL:
        raise NotIntegrable(
            f"density and heat capacity are at {mesh.start / 1e6:.4g} and {own / 1e6:.4g} MPa, between which the heat "
            f"capacity changes by {100 * change:.2g} %; give both on one isobar, or use method: helmholtz"
        )
    return mesh.start - own


def _measured_mesh(surfaces: Mapping[str, Surface]) -> Mesh:
    if missing := [name.replace("_", " ") for name in NEEDED if name not in surfaces]:
        raise NotIntegrable(f"it needs a fitted {' and '.join(missing)}")
    speed, *on_isobar = (surfaces[name] for name in NEEDED)
    if not (speed.spans("pressure") and all(surfaces[name].spans("temperature") for name in NEEDED)):
        raise NotIntegrable(
            "it needs the speed of sound at several pressures, and all three quantities at several temperatures"
        )
    lowest, highest, coldest, hottest = speed.region.limits
    # Density is the more sensitive to pressure, so its isobar decides.
    starts = [np.mean(s.region.limits[:2]) for s in on_isobar if not s.spans("pressure")]
    start = float(starts[0] if starts else max(s.region.limits[0] for s in on_isobar))
    nearest = [np.clip(start, s.region.limits[0], s.region.limits[1]) for s in on_isobar]
    if np.ptp(nearest) > ISOBAR_MISMATCH:
        given = " and ".join(f"{pressure / 1e6:.4g}" for pressure in nearest)
        raise NotIntegrable(f"density and heat capacity are at {given} MPa; give both on one isobar")
    scan = np.linspace(coldest, hottest, 401)
    shared = scan[np.logical_and(*(s.region.contains(p, scan) for s, p in zip(on_isobar, nearest, strict=True)))]
    if not len(shared) or np.ptp(shared) < NARROWEST_RANGE:
        raise NotIntegrable("density and heat capacity must both cover the temperatures of the speed of sound")
    if not lowest - LONGEST_GAP * (highest - lowest) <= start <= highest:
        raise NotIntegrable(f"the speed of sound must be measured nearer to the isobar at {start / 1e6:.4g} MPa")
    return Mesh(start, min(start, lowest), highest, float(shared[0]), float(shared[-1]))
