"""A fitted equation of state, and the model of the sample's state that it gives."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from sonotherm.core.arrays import Array
from sonotherm.formats.netcdf.results import as_dataset, units
from sonotherm.formats.netcdf.uncertain import Entry, read_uncertain, uncertain_dataset
from sonotherm.surfaces.region import Region
from sonotherm.surfaces.surface import Field, Surface, straddle
from sonotherm.thermodynamics.helmholtz.data import FITTED
from sonotherm.thermodynamics.helmholtz.fitting import TRUNCATION
from sonotherm.thermodynamics.helmholtz.form import TERMS, Domain
from sonotherm.thermodynamics.library import properties_at
from sonotherm.thermodynamics.properties.table import SLOPES
from sonotherm.thermodynamics.state import Base, StateModel, SurfaceState, of_input
from sonotherm.uncertainty.core import Uncertain
from sonotherm.uncertainty.coverage import Coverage
from sonotherm.uncertainty.least_squares import FitRefused

HELMHOLTZ = "helmholtz"
OF_THE_STATE = (*FITTED, "thermal_expansion", "enthalpy", "entropy")  # all else follows from the table of properties


@dataclass(frozen=True)
class EquationOfState:
    """The Helmholtz energy of a liquid, fitted to its speeds of sound, densities and heat capacities."""

    domain: Domain
    coefficients: Uncertain  # the flattened aᵢⱼ, in J/kg
    region: Region

    def at(
        self, pressure: ArrayLike, temperature: ArrayLike, *, extrapolate: bool = False, **constants: Uncertain | float
    ) -> dict[str, Uncertain]:
        """Every property at these states.

        Parameters
        ----------
        pressure : array_like
            Absolute. [Pa]
        temperature : array_like
            Of a shape that broadcasts with the pressure's. [K]
        extrapolate : bool
            Also give values outside the convex hull of the points. Ranges under `exclude` are not masked inside it.
        **constants : Uncertain or float
            Further inputs of the properties, such as `molar_mass` [kg/mol].

        Returns
        -------
        dict of str to Uncertain
            By variable name, in SI, with all their correlations. NaN where a physical check fails.
        """
        return properties_at(HelmholtzState(self, {}), pressure, temperature, constants, TRUNCATION, extrapolate)

    def fields(self, pressure: Array, temperature: Array, names: Sequence[str] = OF_THE_STATE) -> dict[str, Field]:
        """These quantities at vectors of states, as functions of the coefficients' errors."""
        a = self.coefficients.value.reshape(TERMS)
        density = self.domain.density(a, pressure, temperature)
        state, responses = (
            self.domain.state(a, density, temperature),
            self.domain.responses(a, density, temperature, names),
        )
        return {name: Field(state[name], response) for name, response in zip(names, responses, strict=True)}

    def counted_from(self, pressure: float, temperature: float) -> "EquationOfState":
        """With h = s = 0 at this state, exactly. No measurement fixes a₀₀ and a₀₁, which serve for that."""
        fields = self.fields(np.array([pressure]), np.array([temperature]), ("enthalpy", "entropy")).values()
        values, responses = np.concatenate([f.values for f in fields]), np.concatenate([f.responses for f in fields])
        cancelling = np.eye(responses.shape[1], 2) @ np.linalg.inv(responses[:, :2])
        shared = {source: c - c @ responses.T @ cancelling.T for source, c in self.coefficients.shared.items()}
        return replace(self, coefficients=Uncertain(self.coefficients.value - cancelling @ values, shared))


@dataclass
class HelmholtzState(StateModel):
    equation: EquationOfState
    others: Mapping[str, Surface]  # of quantities that the equation lacks, such as viscosity
    method = HELMHOLTZ

    @property
    def inputs(self) -> dict[str, Uncertain]:
        coefficients = self.equation.coefficients
        return SurfaceState(self.others).inputs | {HELMHOLTZ: Uncertain(0 * coefficients.value, coefficients.shared)}

    def bases(self, pressure: Array, temperature: Array) -> dict[str, Base]:
        fields = self.equation.fields(pressure, temperature)
        for name, variable in zip(SLOPES["speed_of_sound"], ("pressure", "temperature"), strict=True):
            states, width = straddle(pressure, temperature, variable)
            above, below = (self.equation.fields(*state, FITTED[:1])[FITTED[0]] for state in states)
            fields[name] = Field((above.values - below.values) / width, (above.responses - below.responses) / width)
        inside, is_stable = self.equation.region.contains(pressure, temperature), np.isfinite(fields["density"].values)
        # It rests on no single quantity, so only the excluded ranges that name none mask it.
        bases = {
            name: Base(of_input(HELMHOLTZ, field), inside, inside | is_stable, (HELMHOLTZ,))
            for name, field in fields.items()
        }
        return bases | SurfaceState(self.others).bases(pressure, temperature)


def equation_dataset(equation: EquationOfState, coverage: Coverage) -> xr.Dataset:
    meaning = {"long_name": "coefficient of the specific Helmholtz energy", "units": "J kg-1"}
    entry = Entry(equation.coefficients.reshaped(TERMS), meaning, keep_components=True)
    corner = {"long_name": "corner of the measured region"}
    dataset = uncertain_dataset(
        {"helmholtz_coefficient": entry}, ["density_order", "temperature_order"], coverage
    ).assign(
        region_pressure=("corner", equation.region.pressure, corner | units("Pa")),
        region_temperature=("corner", equation.region.temperature, corner | units("K")),
    )
    return dataset.assign_attrs(domain=json.dumps(asdict(equation.domain)), limits=equation.region.limits)


def has_equation(dataset: xr.Dataset | None) -> bool:
    return dataset is not None and "helmholtz_coefficient" in dataset


def read_equation_of_state(result: xr.Dataset | Path | str) -> EquationOfState:
    """Read the equation of state of a campaign with `method: helmholtz`, to evaluate it anywhere.

    Parameters
    ----------
    result : xarray.Dataset, Path or str
        The campaign's fits/equation_of_state.nc.

    Returns
    -------
    EquationOfState
        Its `at(pressure, temperature)`, in Pa and K, gives every property with its sources of uncertainty.

    Raises
    ------
    FitRefused
        If the file holds no equation, with the reason.

    Examples
    --------
    Usually the argument is a path. Here internal functions make its content, from made-up values for an oil.

    >>> import numpy as np
    >>> import sonotherm as so
    >>> from sonotherm.thermodynamics.helmholtz import data, equation, fitting
    >>> p, t = (x.ravel() for x in np.meshgrid(np.linspace(1e5, 5e7, 6), np.linspace(290, 330, 5)))
    >>> isobar = np.full(5, 1e5), np.unique(t)
    >>> sets = [
    ...     data.DataSet("speed_of_sound", "", p, t, so.type_b("path", 1470 + 3.5e-6 * p - 3.2 * (t - 290), 1)),
    ...     data.DataSet("density", "", *isobar, so.type_b("densimeter", 920 - 0.7 * (isobar[1] - 290), 0.1)),
    ...     data.DataSet("heat_capacity", "", *isobar, so.type_b("calorimeter", 1900 + 3 * (isobar[1] - 290), 20)),
    ... ]
    >>> fit = fitting.fit_helmholtz(data.Data.joined(sets))
    >>> fitted = equation.EquationOfState(fit.domain, fit.coefficients, equation.Region.around(p, t))
    >>> result = equation.equation_dataset(fitted, equation.Coverage())
    >>> density = so.read_equation_of_state(result).at(5e7, 310)["density"]
    >>> print(f"{density.value:.1f} ± {density.u:.1f}")
    932.5 ± 0.2
    """
    dataset = as_dataset(result)
    if not has_equation(dataset):
        reason = dataset.attrs.get("refusal", "it is another kind of result")
        raise FitRefused(
            f"This file holds no equation of state: {reason}",
            "Set thermodynamics.method: helmholtz, and see the report",
        )
    domain = Domain(**{name: tuple(ends) for name, ends in json.loads(dataset.attrs["domain"]).items()})
    region = Region(
        dataset["region_pressure"].values, dataset["region_temperature"].values, tuple(dataset.attrs["limits"])
    )
    return EquationOfState(domain, read_uncertain(dataset, "helmholtz_coefficient").reshaped((-1,)), region)
