"""Whether U covers the truth when every stated systematic error is redrawn."""

import numpy as np
import pytest
from scipy.stats import qmc

import simulate_camelina as paper
import sonotherm as so
from projects import write_csv
from sonotherm.instruments.piston.points import piston_points
from sonotherm.instruments.sound.points import sound_points

CAMPAIGNS = 512
# The standard uncertainties that the example's campaign file states.
STATED = paper.Errors(1e-3, 1e-3, 1e-3, 0.05, 0.1, 2e-4, 6e-4, 0.02, 0.01)


@pytest.mark.slow
def test_expanded_uncertainty_covers_95_percent(tmp_path):
    (tmp_path / "campaign.yaml").write_text(paper.CAMPAIGN)
    campaign, rng = so.load_campaign(tmp_path), np.random.default_rng(0)
    p, t = np.meshgrid(np.linspace(0.1, 660, 12), [3, 10, 15, 20, 30])
    c, rho = paper.true_speed(p, t), paper.true_density(p, t)
    truth = {
        "speed_of_sound": c,
        "density": rho,
        "acoustic_impedance": rho * c,
        "adiabatic_compressibility": 1 / (rho * c * c),
        "surface_tension": 6.33e-10 * rho * c**1.5,
        "thermal_conductivity": 3 * 3.844 * (6.02214e23 * rho / 0.8989) ** (2 / 3) * 1.38065e-23 * c,
    }
    covered = dict.fromkeys(truth, 0.0)
    # Quasi-random draws: with plain ones, 512 campaigns would scatter by a whole per cent.
    for draw in qmc.MultivariateNormalQMC(np.zeros(len(STATED)), rng=0).random(CAMPAIGNS):
        errors = paper.Errors(*draw * STATED)
        run = paper.simulate_waveforms(rng, errors)
        delays = so.time_of_flight(run.readings, 16e-9, campaign.settings.ultrasound.gates).assign(
            pressure=("record", run.pressure * 1e6),
            temperature=("record", run.temperature + 273.15),
            file=("record", [""] * 106),
            excluded=("record", [0] * 106),
        )
        write_csv(tmp_path / "piston.csv", "p [MPa],T [degC],travel [mm]", *paper.simulate_piston(rng, errors))
        write_csv(tmp_path / "ambient_density.csv", "T [degC],density [kg/m3]", *paper.simulate_densimeter(errors))
        measured = {
            "speed_of_sound": sound_points(campaign, {"points/time_of_flight": delays}),
            "density": piston_points(campaign),
        }
        found = {
            name: so.fit_surface(name, x.pressure, x.temperature, x.values, degree=3).at(p * 1e6, t + 273.15)
            for name, x in measured.items()
        }
        found |= so.derive_properties(**found, molar_mass=0.8989, bridgman_delta=3.844)
        for name, true in truth.items():
            covered[name] += 100 * np.mean(np.abs(found[name].value - true) <= found[name].expanded()) / CAMPAIGNS
    print(covered)
    assert all(93 <= percent <= 97.5 for percent in covered.values()), covered
