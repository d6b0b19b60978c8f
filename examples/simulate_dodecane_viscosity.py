"""Simulates the example campaign raw/dodecane_viscosity: python examples/simulate_dodecane_viscosity.py FOLDER

The waveguide is an aluminium foil, wetted on both faces, that carries its lowest shear-horizontal mode. The loss
comes from the root of that mode's exact dispersion relation, and the liquids' properties from CoolProp. Nothing
here comes from the library that the example tests.
"""

import sys
from pathlib import Path

import numpy as np
from CoolProp.CoolProp import PropsSI
from numpy.typing import NDArray

from simulated_files import write_table

Array = NDArray[np.float64]

SEED = 2026
FREQUENCY, THICKNESS, LENGTH = 2e6, 0.2e-3, 0.1  # Hz, m, m
FOIL_DENSITY, FOIL_MODULUS = 2700.0, 26e9  # kg/m³ and Pa, assumed
EMPTY_LOSS = 12.0  # dB

CAMPAIGN = """\
# Simulated, not measured, from CoolProp's properties. The uncertainties are assumed.
# Made by examples/simulate_dodecane_viscosity.py.
simulated: true
sample: {{name: {fluid}}}
sensors:
  pressure: {{u: 0.1 %}}
  temperature: {{u: 0.02 K}}
surface_wave:
  readings: losses.csv
  frequency: 2 MHz
  empty_loss: {{value: {empty:.4f} dB, u: 0.001 dB}}
  loss: {{u: 0.2 %, u_random: 0.002 dB}}
  reference:  # water at 20 degC
    loss: {{value: {loss:.4f} dB, u: 0.001 dB}}
    viscosity: {{value: {viscosity:.4f} mPa s, u: 0.2 %}}
    density: {{value: 998.21 kg/m3, u: 0.01 %}}
tables:
  density: {{file: density.csv, u: 0.05 %}}
"""


def added_loss(density: Array, viscosity: Array) -> Array:
    """In dB. The foil's stress meets the liquid's at each face: μq·tan(qd/2) = iωη·√(iωρ/η + k²)."""
    omega = 2 * np.pi * FREQUENCY
    free = omega**2 * FOIL_DENSITY / FOIL_MODULUS  # k² without a liquid
    across = np.full(np.shape(density), 1 + 1j)  # q², with k² = free − q²
    for _ in range(30):
        stress = 1j * omega * viscosity * np.sqrt(1j * omega * density / viscosity + free - across)
        across = stress / FOIL_MODULUS * np.sqrt(across) / np.tan(np.sqrt(across) * THICKNESS / 2)
    return 20 * np.log10(np.exp(-np.sqrt(free - across).imag * LENGTH))


def write_campaign(folder: Path, fluid: str = "n-Dodecane", seed: int = SEED, biased: bool = False) -> None:
    """With noise, and if `biased` also with a draw of each systematic error that the campaign states."""
    rng = np.random.default_rng(seed)

    def bias(u: float) -> float:
        return rng.normal(0, u) if biased else 0.0

    megapascals, kelvins = (x.ravel() for x in np.meshgrid([0.1, *range(10, 101, 10)], np.arange(293.15, 354, 15)))
    true_state = "P", 1e6 * megapascals * (1 + bias(1e-3)), "T", kelvins + bias(0.02), fluid
    density, viscosity = (PropsSI(key, *true_state) for key in "DV")
    losses = EMPTY_LOSS + added_loss(density, viscosity) * (1 + bias(2e-3)) + rng.normal(0, 0.002, len(density))
    densities = density * (1 + bias(5e-4) + rng.normal(0, 2e-5, len(density)))
    write_table(
        folder / "losses.csv", "p [MPa],T [K],loss [dB]", map("{:g},{:.2f},{:.4f}".format, megapascals, kelvins, losses)
    )
    write_table(
        folder / "density.csv",
        "p [MPa],T [K],density [kg/m3]",
        map("{:g},{:.2f},{:.3f}".format, megapascals, kelvins, densities),
    )
    water_density, water_viscosity = (np.array(PropsSI(key, "P", 101325, "T", 293.15, "Water")) for key in "DV")
    text = CAMPAIGN.format(
        fluid=fluid,
        empty=EMPTY_LOSS + bias(0.001),
        loss=EMPTY_LOSS + added_loss(water_density, water_viscosity) + bias(0.001),
        viscosity=1e3 * water_viscosity * (1 + bias(2e-3)),
    )
    (folder / "campaign.yaml").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    write_campaign(Path(sys.argv[1]))
