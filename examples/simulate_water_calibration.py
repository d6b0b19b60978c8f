"""Simulates the example campaign raw/water_calibration: python examples/simulate_water_calibration.py FOLDER

Water follows CoolProp's IAPWS-95. The cell is assumed. Its field is a sum of spherical waves from the points of one
disc to those of the other, so that it shares no formula with the library's diffraction correction.
"""

import sys
from pathlib import Path

import numpy as np
from CoolProp.CoolProp import PropsSI
from numpy.typing import NDArray

from simulated_files import write_table

Array = NDArray[np.float64]

SEED = 1995
PATH, EXPANSION, COMPRESSIBILITY, RADIUS = 25.6e-3, 16e-6, 2e-12, 2.5e-3  # SI, at 20 °C and one atmosphere
INTERVAL, SAMPLES, CARRIER = 16e-9, 2048, 5e6
PRESSURES, TEMPERATURES = (0.101325, 25, 50, 75, 100), (10, 25, 40)  # MPa, °C
QUADRATURE = np.polynomial.legendre.leggauss(240)

CAMPAIGN = """\
# Simulated, not measured. Made by examples/simulate_water_calibration.py.
# A campaign in the same cell says: cell: {calibration: water_calibration, diffraction: ...}
simulated: true
sample: {name: Water}
calibration: water
sensors:
  pressure: {u: 0.02 %}
  temperature: {u: 0.01 K, u_random: 0.002 K}
cell:
  diffraction:
    transducer_radius: {value: 2.5 mm, u: 2 %}
    first_path: 12.8 mm
ultrasound:
  records: records.csv
  gates: [[5 us, 12 us], [20 us, 31 us]]
"""


def between_discs(
    wavenumber: NDArray[np.complexfloating], distance: float, radius: float
) -> NDArray[np.complexfloating]:
    """The mean pressure on a disc from an equal one (Rayleigh), summed over the sideways offset of two points."""
    nodes, weights = QUADRATURE
    x = (nodes + 1) / 2  # the offset, in diameters
    overlap = 2 / np.pi * (np.arccos(x) - x * np.sqrt(1 - x**2))
    ray = np.hypot(distance, 2 * radius * x)
    rays = np.exp(-1j * np.outer(wavenumber, ray)) @ (weights * x * overlap / ray)
    return np.asarray(2j * wavenumber * radius**2 * rays, dtype=complex)


def simulate_record(
    speed: float, path: float, rng: np.random.Generator, absorption: float = 25e-15, radius: float = RADIUS
) -> Array:
    """In mV. The transducers are half the path apart; `absorption` is α/f² in s²/m."""
    frequency = np.fft.rfftfreq(2 * SAMPLES, INTERVAL)
    band = np.abs(frequency - CARRIER) < 0.95 * CARRIER
    f = frequency[band]
    wavenumber = 2 * np.pi * f / speed - 1j * absorption * f**2
    spectrum = np.zeros(len(frequency), dtype=complex)
    burst = np.exp(-(((f - CARRIER) / 1e6) ** 2) - 2j * np.pi * f * 0.6e-6)
    spectrum[band] = burst * (
        between_discs(wavenumber, path / 2, radius) + 0.7 * between_discs(wavenumber, 1.5 * path, radius)
    )
    return 400 * SAMPLES * np.fft.irfft(spectrum)[:SAMPLES] / np.abs(burst).sum() + rng.normal(0, 0.3, SAMPLES)


def true_path(p: float, t: float) -> float:
    """m, from MPa and °C."""
    return PATH * (1 + EXPANSION * (t - 20)) * (1 - COMPRESSIBILITY * (p * 1e6 - 101325))


def write_record(path: Path, signal: Array) -> None:
    write_table(
        path, "time [ns],signal [mV]", (f"{round(INTERVAL * 1e9) * i},{value:.1f}" for i, value in enumerate(signal))
    )


def write_campaign(folder: Path) -> None:
    rng, listed = np.random.default_rng(SEED), []
    for t in TEMPERATURES:
        for p in PRESSURES:
            name = f"waveforms/{t}C_{p:03.0f}MPa.csv"
            write_record(
                folder / name,
                simulate_record(PropsSI("A", "P", p * 1e6, "T", t + 273.15, "Water"), true_path(p, t), rng),
            )
            listed.append(f"{name},{p},{t + rng.normal(0, 0.002):.3f}")
    write_table(folder / "records.csv", "file,p [MPa],T [degC]", listed)
    (folder / "campaign.yaml").write_text(CAMPAIGN, encoding="utf-8")


if __name__ == "__main__":
    write_campaign(Path(sys.argv[1]))
