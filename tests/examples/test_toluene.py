import shutil

import simulate_toluene
from liquids import errors
from projects import evaluate
from reference_data import REPOSITORY

EXAMPLE = REPOSITORY / "raw/toluene"


def test_waveforms_and_thermograms_give_toluene_without_a_warning(tmp_path):
    assert (EXAMPLE / "campaign.yaml").read_text(encoding="utf-8") == simulate_toluene.CAMPAIGN
    result = evaluate(shutil.copytree(EXAMPLE, tmp_path / "raw/toluene"))
    grid = result["properties"]
    assert grid.method == "helmholtz" and grid.simulated and not result.said("warning")
    for name, limit in {
        "speed_of_sound": 1e-4,
        "density": 2e-4,
        "heat_capacity": 0.01,
        "thermal_expansion": 0.01,
    }.items():
        relative, in_u = errors(grid, "Toluene", name)
        print(name, relative.max().item(), (grid[f"expanded_u_{name}"] / grid[name]).median().item())
        assert relative.max() < limit and (in_u < 1).all()
