"""The figures of docs/validation.md on delays that are not travel times. `pytest -s` prints them."""

import numpy as np
import pytest

from cells import KNOWN_CELL, WATER_STATES, errors, is_alarmed, run

LIQUIDS = ["Toluene", "n-Heptane", "Ethanol", "Methanol", "n-Dodecane", "n-Decane"]
PISTON = {"diffraction": {"transducer_radius": "3 mm", "first_path": "10 mm"}}
AT_2_MHZ = {"carriers": [2e6], "faults": {"radius": 3e-3}}
# What is simulated, what mends it, and what mends its calibration if it has one.
CASES = {
    "phase shift": (
        {"carriers": [2e6, 5e6, 10e6], "faults": {"degrees": 20}},
        {"ultrasound": {"phase_shift": "fit"}},
        None,
    ),
    "diffraction": (AT_2_MHZ, {"cell": PISTON}, None),
    "diffraction after water": (AT_2_MHZ, {"cell": PISTON}, {"cell": PISTON}),
    "dead time after water": ({"faults": {"late": 50e-9}}, {}, {"calibration": {"delay_offset": "fit"}}),
}


def measured(project, fluid, seed, simulated, mended, of_calibration):
    cell = KNOWN_CELL
    if of_calibration is not None:
        run(
            project,
            "w",
            "Water",
            WATER_STATES,
            seed=100 + seed,
            **{"calibration": "water"} | simulated | of_calibration,
        )
        cell = {"calibration": "w"}
    return run(project, fluid=fluid, seed=seed, **simulated | mended | {"cell": cell | mended.get("cell", {})})


@pytest.mark.parametrize("case", CASES)
def test_each_fault_is_warned_of_and_mended(tmp_path, case):
    (simulated, mended, of_calibration), worst = CASES[case], []
    for seed, fluid in enumerate(LIQUIDS):
        before = measured(tmp_path, fluid, seed, simulated, {}, None if of_calibration is None else {})
        assert "off by" in before.said("warning") and is_alarmed(before)
        uncorrected = errors(before, fluid)[0].max()
        after = measured(tmp_path, fluid, seed, simulated, mended, of_calibration)
        error, expanded = errors(after, fluid)
        assert error.max() < 1e-4 and (error < expanded).all() and not is_alarmed(after)
        worst.append([uncorrected, error.max(), expanded.max()])
    print(case, "uncorrected, corrected, U in %:", 100 * np.max(worst, axis=0))


@pytest.mark.parametrize("noise", [1e-3, 2e-2])
@pytest.mark.parametrize("of_calibration", [None, {}])
def test_clean_campaigns_are_left_alone(tmp_path, noise, of_calibration):
    for seed, fluid in enumerate(LIQUIDS):
        simulated = {"noise": noise, "carriers": [2e6, 5e6, 10e6] if seed % 3 == 2 else [5e6]}
        result = measured(tmp_path, fluid, seed, simulated, {}, of_calibration)
        assert not is_alarmed(result), result.said("warning")
