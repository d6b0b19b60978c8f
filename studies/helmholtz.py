"""The equation of state's largest errors on a grid, as medians over seeds: python studies/helmholtz.py [SEEDS]"""

import sys
from typing import NamedTuple

import numpy as np
from CoolProp.CoolProp import PropsSI

import sonotherm as so
from sonotherm.core.arrays import Array
from sonotherm.surfaces.region import Region
from sonotherm.thermodynamics.helmholtz.data import Data, DataSet
from sonotherm.thermodynamics.helmholtz.equation import EquationOfState
from sonotherm.thermodynamics.helmholtz.fitting import fit_helmholtz

KEYS = {
    "speed_of_sound": "A",
    "density": "D",
    "heat_capacity": "C",
    "thermal_expansion": "isobaric_expansion_coefficient",
}
COMMON = {"speed_of_sound": 3e-4, "density": 1e-4, "heat_capacity": 5e-3}  # relative, and constant
SHOWN = ("density", "heat_capacity", "thermal_expansion")


class Case(NamedTuple):
    fluid: str
    kelvins: tuple[float, float]
    megapascals: tuple[float, float]
    shape: tuple[int, int] = (5, 9)  # isotherms, and speeds on each
    noise: float = 3e-4  # of the speeds
    density_everywhere: bool = False

    def __str__(self) -> str:
        ranges = "{:g} to {:g} K, {:.3g} to {:g} MPa".format(*self.kelvins, *self.megapascals)
        speeds = "{} × {} speeds at {:g} %".format(*self.shape, 100 * self.noise)
        return f"{self.fluid}, {ranges}, {speeds}" + (", ρ at all of them" if self.density_everywhere else "")

    def states(self, isotherms: int, pressures: int) -> tuple[Array, Array]:
        p, t = np.meshgrid(1e6 * np.linspace(*self.megapascals, pressures), np.linspace(*self.kelvins, isotherms))
        return p.ravel(), t.ravel()

    def truth(self, name: str, p: Array, t: Array) -> Array:
        return np.asarray(PropsSI(KEYS[name], "P", p, "T", t, self.fluid))


CASES = (
    Case("Propane", (240, 320), (3, 100)),
    Case("R134a", (250, 330), (2, 60)),
    Case("Toluene", (280, 360), (0.101325, 200), (7, 16), 1e-4),
    Case("Ethanol", (283, 343), (0.101325, 100), noise=5e-4),
    Case("Ethanol", (283, 343), (0.101325, 100), noise=5e-4, density_everywhere=True),
    Case("Water", (293, 363), (0.101325, 400), (8, 16), 1e-4),
)


def largest_errors(case: Case, seed: int, is_biased: bool) -> list[float]:
    rng, isotherms, isobar = np.random.default_rng(seed), case.states(*case.shape), case.states(9, 1)
    measured = {
        "speed_of_sound": (isotherms, case.noise),
        "density": (isotherms if case.density_everywhere else isobar, 2e-5),
        "heat_capacity": (isobar, 3e-3),
    }
    sets = []
    for name, (states, noise) in measured.items():
        true, bias = case.truth(name, *states), COMMON[name] * rng.normal()
        read = true * (1 + (bias if is_biased else 0) + noise * rng.normal(size=len(true)))
        values = so.type_b(name, read, COMMON[name] * read) + so.type_b(f"{name}, random", 0, noise * read, random=True)
        sets.append(DataSet(name, "simulated", *states, values))
    fit, nodes = fit_helmholtz(Data.joined(sets)), case.states(case.shape[0], 21)
    fields = EquationOfState(fit.domain, fit.coefficients, Region.around(*nodes)).fields(*nodes, SHOWN)
    return [100 * np.abs(fields[name].values / case.truth(name, *nodes) - 1).max() for name in SHOWN]


def main(seeds: int = 48) -> None:
    print("| liquid | ρ / cp / α, noise alone | with the common errors drawn |\n|---|---|---|")
    for case in CASES:
        medians = (
            np.median([largest_errors(case, seed, is_biased) for seed in range(seeds)], axis=0)
            for is_biased in (False, True)
        )
        print(f"| {case} | {' | '.join(' / '.join(f'{x:.2g}' for x in row) for row in medians)} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
