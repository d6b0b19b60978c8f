"""What `import sonotherm` offers: documented, typed, lazy, and safe with lists and integers."""

import ast
import doctest
import inspect
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from pytest import approx

import sonotherm as so
from sonotherm.surfaces.surface import Surface

PACKAGE = Path(so.__file__).parent
METHODS = [name for name, member in vars(Surface).items() if inspect.isfunction(member) and name[0] != "_"]
WITH_EXAMPLES = sorted(
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts)
    for path in PACKAGE.rglob("*.py")
    if ">>> " in path.read_text(encoding="utf-8")
)


def sections(thing):
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.cleandoc(thing.__doc__ or ""), flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


@pytest.mark.parametrize("name", [*so.__all__, *METHODS])
def test_a_public_name_has_a_numpy_docstring(name):
    thing = getattr(so if name in so.__all__ else Surface, name)
    found = sections(thing)
    assert ">>> " in found.get("Examples", "")
    if inspect.isclass(thing):
        assert found.keys() & {"Parameters", "Attributes"}
        return
    assert "Returns" in found
    headings = re.findall(r"^(\S.*?) : ", found.get("Parameters", ""), flags=re.MULTILINE)
    described = {word for heading in headings for word in re.findall(r"\w+", heading)}
    assert described == inspect.signature(thing).parameters.keys() - {"self"}


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_the_examples_run(module, tmp_path, monkeypatch):
    """As when pasted into a notebook: in an empty folder, and without the names of their module."""
    monkeypatch.chdir(tmp_path)
    result = doctest.testmod(import_module(f"sonotherm.{module}"), globs={}, verbose=False, report=False)
    assert result.attempted and not result.failed


def test_the_stub_lists_the_lazy_names():
    stub = ast.parse((PACKAGE / "__init__.pyi").read_text(encoding="utf-8"))
    imports = [node for node in stub.body if isinstance(node, ast.ImportFrom)]
    listed = {(node.module, alias.name, alias.asname) for node in imports for alias in node.names}
    assert listed == {(f"sonotherm.{module}", name, name) for name, module in so._EXPORTS.items()}


def test_importing_the_package_imports_nothing_else():
    code = "import sys, sonotherm; print(*(name for name in sys.modules if name.startswith(('numpy', 'sonotherm'))))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["sonotherm"]


# Whole numbers that fit into eight bits, though their squares, products or differences do not.
WHOLE_ARGUMENTS = {
    "path_length": ([20], [100], [100], [2], [3], 120, 120),
    "speed_of_sound": ([100], [3]),
    "bore_strain": ([100], [17], [51], [120], [1]),
    "piston_density": ([100], [120], [17], [1], [127]),
    "heat_capacity_by_comparison": ([10], [30], [20], [100], [100], [7]),
    "sapphire_heat_capacity": ([120],),
    "diffraction_factor": ([100], [30], [17]),
    "relaxing_modulus": ([100], [100], [120]),
    "maxwell_wave": ([100], 100, [100], [120]),
    "conducting_wave": ([100], 100, [120], [120], [120], 100),
}


@pytest.mark.parametrize("kind", [list, np.uint8, np.int8, np.uint16, np.uint64])
@pytest.mark.parametrize("name", WHOLE_ARGUMENTS)
def test_lists_and_small_integers_give_what_floats_do(name, kind):
    function, arguments = getattr(so, name), WHOLE_ARGUMENTS[name]
    expected = np.array(function(*map(np.float64, arguments)))
    assert np.isfinite(expected).all()
    found = function(*(arguments if kind is list else map(kind, arguments)))
    assert np.array(found) == approx(expected, rel=1e-14, abs=0)


def test_a_composition_in_small_integers():
    shares = {"C18:1": np.uint8(200), "C18:2": np.uint8(200)}
    assert so.estimate_heat_capacity("zhu", shares, [298.15]) == approx(1794 + 2.64 * 25 + 10.4 * 18 - 66 * 1.5)


def test_labels_and_masks_pass_through_the_physics():
    delay = xr.DataArray(np.uint8([20, 40]), coords={"record": ["a", "b"]})
    assert so.speed_of_sound(100, delay).sel(record="b") == 2.5
    assert so.speed_of_sound(100, np.ma.array([20, 40], mask=[True, False])).tolist() == [None, 2.5]


@pytest.mark.parametrize("kind", [np.uint8, np.int8, np.uint16, np.int16, np.uint32, np.int64])
def test_waveforms_in_counts_of_the_full_range(kind):
    time, limits = 16e-9 * np.arange(2048), np.iinfo(kind)
    first, second = (
        np.exp(-(((time - t) / 0.4e-6) ** 2)) * np.sin(2e6 * np.pi * 5 * (time - t)) for t in (4e-6, 22.29e-6)
    )
    counts = np.rint(np.interp(first + 0.5 * second, [-1, 1], [limits.min, limits.max])).astype(kind)
    for signal in (counts, counts.tolist()):
        found = so.time_of_flight(signal, 16e-9)
        assert found["quality"].item() == 0
        assert found["time_of_flight"].item() == approx(18.29e-6, abs=0.2e-9)


def test_a_surface_keeps_its_released_member():
    surface = so.fit_surface("density", [10e6, 20e6, 30e6, 40e6], [300] * 4, [905, 911, 915, 920], degree=(1, 0))
    assert surface.doubt is surface.form_uncertainty
