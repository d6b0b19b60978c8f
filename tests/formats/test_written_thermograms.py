"""Each calorimeter's export, written here from known values, gives those values back in SI."""

from functools import partial

import numpy as np
import pytest
from pytest import approx

from formats import text_files
from sonotherm import read_dsc

SECONDS = 6.0 * np.arange(30)
CELSIUS = -10 + SECONDS / 8
MILLIWATTS = 2 + np.sin(SECONDS / 40)  # endothermic
MILLIGRAMS = 12.5

# The writer, the unit of its heat flow, and what 1 mW is in that unit.
LAYOUTS = {
    "setaram": (text_files.write_setaram, "W", 1e-3),
    "ta": (text_files.write_ta, "W", 1e-3),
    "ta, exotherm down": (partial(text_files.write_ta, exotherm="Down"), "W", 1e-3),
    "netzsch": (text_files.write_netzsch, "W/kg", 80),
    "netzsch, exotherm up": (partial(text_files.write_netzsch, exo=1), "W/kg", 80),
    "netzsch, decimal commas": (partial(text_files.write_netzsch, separator=";", decimal=","), "W/kg", 80),
}


def assert_is_the_run(run, per_milliwatt):
    assert run.time == approx(SECONDS)
    assert run.temperature == approx(CELSIUS + 273.15)
    assert run.heat_flow == approx(MILLIWATTS * per_milliwatt)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_instruments_exports(tmp_path, layout):
    write, unit, per_milliwatt = LAYOUTS[layout]
    write(tmp_path / "run", SECONDS, CELSIUS, MILLIWATTS, MILLIGRAMS)
    run = read_dsc(tmp_path / "run")
    assert_is_the_run(run, per_milliwatt)
    assert (run.unit, run.mass) == (unit, approx(12.5e-6))
    assert run.furnace == (approx(CELSIUS + 275.15) if layout == "setaram" else None)


def test_named_columns(tmp_path):
    text_files.write_named_columns(tmp_path / "run", SECONDS, CELSIUS, MILLIWATTS)
    run = read_dsc(tmp_path / "run")
    assert_is_the_run(run, 1e-3)
    assert (run.unit, run.mass, run.furnace) == ("W", None, None)
