"""How often screening marks smooth data, and how often it finds planted jumps. All campaigns are simulated.

Run as `python studies/screening.py [--smooth N] [--planted N] [--first-seed N]`.
"""

import argparse
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from CoolProp import CoolProp

from sonotherm.core.arrays import Array
from sonotherm.core.findings import Finding
from sonotherm.core.quantities import MEASURANDS
from sonotherm.instruments.points import Points
from sonotherm.surfaces.screening import off_the_surface
from sonotherm.uncertainty.core import Uncertain
from sonotherm.uncertainty.inputs import type_b

# The coldest and the hottest isotherm in K, and the highest pressure in MPa. The last four reach 0.95 to 0.97 Tc.
LIQUIDS = {
    "Water": (275, 450, 400),
    "Methanol": (260, 420, 200),
    "Ethanol": (270, 420, 200),
    "Toluene": (250, 450, 300),
    "n-Dodecane": (300, 470, 150),
    "n-Decane": (290, 470, 200),
    "n-Heptane": (260, 470, 100),
    "n-Pentane": (250, 420, 100),
    "n-Butane": (250, 405, 60),
    "Propane": (230, 355, 200),
    "R134a": (240, 363, 70),
    "CarbonDioxide": (235, 295, 60),
}
# CoolProp's output, and the range of the relative noise.
QUANTITIES = {
    "speed_of_sound": (CoolProp.ispeed_sound, 2e-5, 1e-3),
    "density": (CoolProp.iDmass, 1e-5, 1e-3),
    "heat_capacity": (CoolProp.iCpmass, 5e-4, 1e-2),
    "viscosity": (CoolProp.iviscosity, 1e-3, 2e-2),
}
FAULTS = ("inner point", "edge point", "corner point", "three points", "skipped stretch", "step", "whole isotherm")
MOST_FALSE_ALARMS = 0.01


@dataclass(frozen=True)
class Campaign:
    liquid: str
    quantity: str
    pressure: Array  # Pa
    temperature: Array  # K
    values: Array
    u_random: Array  # as stated
    scatter: Array  # relative; the true one, with rounding and the errors of the state
    digits: int | None  # significant ones, if the values are rounded
    isotherm: Array
    position: Array  # on the isotherm; repeats share one


class Outcome(NamedTuple):
    is_reported: bool
    is_found: bool  # most of the planted points are marked
    is_exact: bool  # all of them, and no other


@cache
def _fluid(liquid: str) -> Any:
    return CoolProp.AbstractState("HEOS", liquid)


def _true_values(liquid: str, quantity: str, pressure: Array, temperature: Array) -> Array:
    fluid, values = _fluid(liquid), []
    for state in zip(pressure, temperature, strict=True):
        fluid.update(CoolProp.PT_INPUTS, *state)
        values.append(fluid.keyed_output(QUANTITIES[quantity][0]))
    return np.array(values)


def _lowest_pressure(liquid: str, temperature: float) -> float:
    """Ambient, or safely above boiling."""
    _fluid(liquid).update(CoolProp.QT_INPUTS, 0, temperature)
    return max(1e5, 1.1 * _fluid(liquid).p())


def _log_uniform(random: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def _rounded(values: Array, digits: int | None) -> tuple[Array, Array]:
    """With the size of each one's last digit."""
    if digits is None:
        return values, np.zeros_like(values)
    digit = 10 ** (np.floor(np.log10(values)) + 1 - digits)
    return np.round(values / digit) * digit, digit


def _design(random: np.random.Generator, liquid: str, isotherms: int, pressures: int) -> tuple[Array, ...]:
    """Nominal pressures and temperatures, with each point's isotherm and its position there."""
    coldest, hottest, highest = LIQUIDS[liquid]
    span = random.uniform(0.25, 1) * (hottest - coldest)
    start = coldest + random.choice([0, random.uniform(), 1]) * (hottest - coldest - span)
    top = 1e6 * _log_uniform(random, max(15, highest / 10), highest)
    spacing, starts_at_boiling = random.choice([1, 1, 1.5, 2]), random.random() < 0.5
    rows = []
    for isotherm, t in enumerate(np.linspace(start + span, start, isotherms)[::-1]):
        lowest = _lowest_pressure(liquid, t if starts_at_boiling else start + span)
        along = lowest + (top - lowest) * np.linspace(0, 1, pressures) ** spacing
        rows += [(p, t, isotherm, position) for position, p in enumerate(along)]
    table = np.array(rows)
    if random.random() < 0.25:  # some states are missing
        table = table[random.random(len(table)) > 0.1]
    if random.random() < 0.15:  # some are repeated
        table = table.repeat(random.integers(1, 4, len(table)), axis=0)
    return table[:, 0], table[:, 1], table[:, 2].astype(int), table[:, 3].astype(int)


def smooth_campaign(seed: int, *, is_full: bool = False) -> Campaign:
    """`is_full` asks for at least 5 isotherms of 8 pressures. Otherwise one isotherm or one isobar may be all."""
    random = np.random.default_rng(seed)
    liquid = list(LIQUIDS)[seed % len(LIQUIDS)]
    quantity = list(QUANTITIES)[seed // len(LIQUIDS) % len(QUANTITIES)]
    isotherms = int(random.integers(5 if is_full else 1, 11))
    pressures = int(random.integers(8 if is_full or isotherms == 1 else 4, 17))
    if not is_full and random.random() < 0.05:
        isotherms, pressures = int(random.integers(8, 25)), 1
    p, t, isotherm, position = _design(random, liquid, isotherms, pressures)
    count = len(p)
    # Jitter may be real and logged, real while the set values are logged, or only in the readings.
    states = random.choice(["exact", "logged", "unlogged", "misread"], p=[0.3, 0.3, 0.2, 0.2])
    widest, jitter_t = {"exact": (0, 0), "logged": (2e5, 0.15)}.get(states, (2e4, 0.02))
    jitter_p = np.minimum(widest, 0.01 * p)
    jittered = p + jitter_p * random.normal(size=count), t + jitter_t * random.normal(size=count)
    truth = _true_values(liquid, quantity, *((p, t) if states == "misread" else jittered))
    of_state = np.zeros(count)
    if states in ("unlogged", "misread"):
        above, at = (_true_values(liquid, quantity, p + n * jitter_p, t - n * jitter_t) for n in (1, 0))
        of_state = np.abs(above / at - 1)
    if states != "unlogged":
        p, t = jittered

    noise = np.full(count, 0.0 if random.random() < 0.15 else _log_uniform(random, *QUANTITIES[quantity][1:]))
    if random.random() < 0.3:  # the same in absolute terms
        noise *= np.median(truth) / truth
    error = noise * random.normal(size=count)
    if random.random() < 0.5:  # a smooth systematic error, of up to one wave over each range
        phases = [
            random.uniform(0, 2 * np.pi) * (x - x.min()) / max(np.ptp(x), least) for x, least in ((p, 1e7), (t, 10))
        ]
        amplitude = random.uniform(0, 2) * MEASURANDS[quantity].smallest_jump
        error += amplitude * np.sin(sum(phases) + random.uniform(0, 2 * np.pi))
    digits = None
    if random.random() < 0.4:
        digits = int(random.integers(3, 5))
        if quantity in ("speed_of_sound", "density") and random.random() < 0.8:
            digits += 1
    values, digit = _rounded(truth * (1 + error), digits)
    stated = noise * values * random.choice([0, 0, 1, 1, 0.3])  # unstated, right, or too small
    scatter = np.sqrt(noise**2 + of_state**2 + (digit / values) ** 2 / 12)
    return Campaign(liquid, quantity, p, t, values, stated, scatter, digits, isotherm, position)


def planted_campaign(seed: int, fault: str) -> tuple[Campaign, Array]:
    """With the points that were moved: by 5 to 30 smallest jumps, and by at least ten times their scatter."""
    campaign, random = smooth_campaign(seed, is_full=True), np.random.default_rng([seed, 1])
    isotherm, position = campaign.isotherm, campaign.position
    state = isotherm * (position.max() + 1) + position
    first = np.array([position[isotherm == i].min() for i in isotherm])
    last = np.array([position[isotherm == i].max() for i in isotherm])
    at_end, is_outer = (position == first) | (position == last), np.isin(isotherm, [0, isotherm.max()])

    def some_states(among: Array, count: int = 1) -> Array:
        return np.isin(state, random.choice(np.unique(state[among]), count, replace=False))

    start = random.choice(np.flatnonzero((position > first + 1) & (position < last - 1)))
    on_isotherm = isotherm == isotherm[start]
    onwards = on_isotherm & (position >= position[start])
    moved = {
        "inner point": some_states(~at_end & ~is_outer),
        "edge point": some_states(at_end ^ is_outer),
        "corner point": some_states(at_end & is_outer),
        "three points": some_states(state >= 0, 3),
        "skipped stretch": onwards & (position < np.minimum(position[start] + 3, last)),
        "step": onwards,
        "whole isotherm": on_isotherm,
    }[fault]
    smallest = MEASURANDS[campaign.quantity].smallest_jump
    size = max(smallest * _log_uniform(random, 5, 30), 10 * campaign.scatter[moved].max())
    values, _ = _rounded(campaign.values * np.exp(random.choice([-1, 1]) * size * moved), campaign.digits)
    return replace(campaign, values=values), moved


def screen(campaign: Campaign) -> tuple[Array, list[Finding]]:
    count = len(campaign.values)
    points = Points(
        Uncertain(campaign.pressure),
        Uncertain(campaign.temperature),
        type_b("simulated noise", campaign.values, campaign.u_random, random=True),
        [f"row {row}" for row in range(count)],
        np.zeros(count, dtype=bool),
        np.zeros(count, dtype=int),
    )
    return off_the_surface(MEASURANDS[campaign.quantity], points, np.ones(count, dtype=bool))


def false_alarms(seeds: Iterable[int]) -> list[tuple[Campaign, bool]]:
    """Each smooth campaign, and whether it drew any warning."""
    return [(campaign, bool(screen(campaign)[1])) for campaign in map(smooth_campaign, seeds)]


def detections(seeds: Iterable[int], fault: str) -> list[Outcome]:
    outcomes = []
    for seed in seeds:
        campaign, moved = planted_campaign(seed, fault)
        marked, findings = screen(campaign)
        outcomes.append(Outcome(bool(findings), bool(marked[moved].mean() > 0.5), np.array_equal(marked, moved)))
    return outcomes


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--smooth", type=int, default=720, help="campaigns without a fault")
    parser.add_argument("--planted", type=int, default=24, help="campaigns with each fault")
    parser.add_argument("--first-seed", type=int, default=2_000_000)
    arguments = parser.parse_args()
    first = arguments.first_seed
    alarms = false_alarms(range(first, first + arguments.smooth))
    print("| simulated smooth campaigns | number | with a warning |\n|---|---|---|")
    for group in ("all", *LIQUIDS, *QUANTITIES):
        own = [warned for campaign, warned in alarms if group in ("all", campaign.liquid, campaign.quantity)]
        print(f"| {group} | {len(own)} | {sum(own)} |")
    print("\n| planted | warned of | found | marked exactly |\n|---|---|---|---|")
    for number, fault in enumerate(FAULTS):
        start = first + arguments.smooth + number * arguments.planted
        shares = np.mean(detections(range(start, start + arguments.planted), fault), axis=0)
        print(f"| {fault} | {' | '.join(f'{100 * share:.0f} %' for share in shares)} |")
    return int(np.mean([warned for _, warned in alarms]) >= MOST_FALSE_ALARMS)


if __name__ == "__main__":
    raise SystemExit(main())
