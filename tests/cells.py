"""Campaigns of simulated records from a cell with faults. The liquids follow CoolProp, and a transducer's field is the
sum of spherical waves of examples/simulate_water_calibration.py."""

import numpy as np
from CoolProp.CoolProp import PropsSI

from bursts import DT, TIME
from projects import evaluate, states, write_campaign, write_csv
from simulate_water_calibration import between_discs

PATH, EXPANSION, COMPRESSIBILITY = 20e-3, 16e-6, 2e-12
COEFFICIENTS = {
    "thermal_expansion": "16e-6 1/K",
    "linear_compressibility": "2e-12 1/Pa",
    "reference_temperature": "20 degC",
}
KNOWN_CELL = {"path_length": {"value": "20 mm", "u": "0.0055 %"}, **COEFFICIENTS}  # U(c) = 0.011 %
SAMPLE_STATES = states([0.1, 25, 50, 75, 100], [283.15, 308.15, 333.15])
WATER_STATES = states([0.1, 25, 50, 75, 100], [293.15, 313.15, 333.15])
FREQUENCY = np.fft.rfftfreq(2 * len(TIME), DT)


def true_speed(fluid, p, t):
    return PropsSI("A", "P", 1e6 * np.asarray(p), "T", np.asarray(t), fluid)


def true_path(p, t):
    return PATH * (1 + EXPANSION * (t - 293.15)) * (1 - COMPRESSIBILITY * (1e6 * p - 101325))


def pulse(distance, speed, carrier, radius=None, late=0.0, degrees=0.0, width=0.2):
    """A burst after `distance`, with a peak of about one. `degrees` is a lead, or a function of the frequency."""
    band = np.abs(FREQUENCY / carrier - 1) < min(0.95, 4 * width)
    f = FREQUENCY[band]
    wavenumber, shape = 2 * np.pi * f / speed, np.exp(-(((f / carrier - 1) / width) ** 2))
    field = between_discs(wavenumber + 0j, distance, radius) if radius else np.exp(-1j * wavenumber * distance)
    spectrum = np.zeros(len(FREQUENCY), dtype=complex)
    lead = np.radians(degrees(f) if callable(degrees) else degrees)
    spectrum[band] = shape * field * np.exp(1j * lead - 2j * np.pi * f * late)
    return np.fft.irfft(spectrum)[: len(TIME)] * len(TIME) / shape.sum()


def two_echoes(path, speed, carrier, radius=None, late=0.0, degrees=0.0, width=0.2):
    start = 6e-6 - path / 2 / speed  # so that the second echo of a slow liquid is still in the record
    second = pulse(1.5 * path, speed, carrier, radius, start + late, degrees, width)
    return pulse(path / 2, speed, carrier, radius, start, width=width) + 0.6 * second


def simulate(
    project,
    name="c",
    fluid="Toluene",
    at=SAMPLE_STATES,
    carriers=(5e6,),
    record=two_echoes,
    faults=None,
    noise=1e-3,
    jitter=0.0,
    seed=0,
    **sections,
):
    """Writes the campaign, and gives its folder. `jitter` moves each record off its state, in MPa and K/10."""
    rng = np.random.default_rng(seed)
    p, t = (np.repeat(x, len(carriers)) for x in at)
    p, t = p + jitter * rng.random(len(p)), t + 0.1 * jitter * rng.normal(size=len(p))
    rows = zip(true_path(p, t), true_speed(fluid, p, t), np.tile(carriers, len(at[0])), strict=True)
    signals = np.array([record(*row, **faults or {}) for row in rows])
    ultrasound = {"records": "records.csv", "sample_rate": "62.5 MHz"} | sections.pop("ultrasound", {})
    folder = write_campaign(project, name, ultrasound=ultrasound, **sections)
    np.save(folder / "stack.npy", signals + rng.normal(0, noise, signals.shape))
    write_csv(folder / "records.csv", "file,index,p [MPa],T [K]", ["stack.npy"] * len(p), range(1, len(p) + 1), p, t)
    return folder


def run(project, *arguments, present=False, **keywords):
    return evaluate(simulate(project, *arguments, **keywords), present=present)


def errors(result, fluid="Toluene"):
    """The relative errors of the points, and their relative U."""
    points = result["points/speed_of_sound"]
    assert points.used.all()
    true = true_speed(fluid, points.pressure.values / 1e6, points.temperature.values)
    return np.abs(points.speed_of_sound.values / true - 1), points.expanded_u_speed_of_sound.values / true


def is_alarmed(result):
    """By a warning of diffraction, a phase shift, a dead time or scatter."""
    return any(words in result.said("warning") for words in ("may be off by up to", "points scatter", "dead time"))
