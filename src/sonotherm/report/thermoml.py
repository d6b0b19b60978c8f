"""The measured points as a ThermoML file."""

import json
import math
import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np
import xarray as xr

from sonotherm.core.arrays import Array
from sonotherm.core.files import atomic
from sonotherm.core.progress import tracked
from sonotherm.core.quantities import Measurand
from sonotherm.formats.thermoml.document import DIRECT, LIQUID, NAMESPACE, PRESSURE, PROPERTIES, SIMULATED, TEMPERATURE
from sonotherm.report.results import Results

POINTS_AT_ONCE = 1000
GROUPS = {
    "speed_of_sound": "RefractionSurfaceTensionSoundSpeed",
    "density": "VolumetricProp",
    "heat_capacity": "HeatCapacityAndDerivedProp",
    "viscosity": "TransportProp",
}
# The variable of the points, ThermoML's tag and name, and its unit in SI
STATE = ("temperature", "eTemperature", TEMPERATURE, 1.0), ("pressure", "ePressure", PRESSURE, 1e3)


def write_thermoml(results: Results, path: Path) -> None:
    """With no date, so that the same points give the same bytes."""
    with atomic(path) as partial, partial.open("w", encoding="utf-8", newline="") as stream:
        stream.writelines(_pieces(results))


def _pieces(results: Results) -> Iterator[str]:
    """The values take the place of an empty element, part by part: as one tree they take 7 kB for each point."""
    root = Element("DataReport", xmlns=NAMESPACE)
    _add(root, "Version", nVersionMajor=4, nVersionMinor=0)
    screened = [(measurand, *_screened(results, measurand)) for measurand in results.measured]
    summary = ([f"{SIMULATED}."] if results.simulated else []) + [count for _, _, count in screened]
    _add(root, "Citation", eType="unspecified", sTitle=results.subject, sAbstract=" ".join(summary))
    compound = _add(root, "Compound")
    _add(compound, "RegNum", nOrgNum=1)
    _fill(compound, sCommonName=results.campaign.settings.sample.name)
    blocks = [
        (measurand, method, own)
        for measurand, kept, _ in screened
        for method, own in _by_method(results.points(measurand), kept)
    ]
    for number, (measurand, method, _) in enumerate(blocks, 1):
        block = _add(root, "PureOrMixtureData", nPureOrMixtureDataNumber=number)
        _declare(block, results, measurand, method)
        _add(block, "NumValues")
    indent(root)
    head, *tails = tostring(root, encoding="unicode").split("\n    <NumValues />")
    yield '<?xml version="1.0" encoding="UTF-8"?>\n' + head
    for (measurand, _, kept), tail in zip(blocks, tails, strict=True):
        rows = np.flatnonzero(kept)
        for first in tracked(range(0, len(rows), POINTS_AT_ONCE), "thousands of points exported"):
            part = Element("part")
            _add_values(
                part, results.points(measurand).isel(point=rows[first : first + POINTS_AT_ONCE]), measurand.name
            )
            indent(part, level=1)
            yield tostring(part, encoding="unicode").removeprefix("<part>").removesuffix("\n  </part>")
        yield tail
    yield "\n"


def _by_method(points: xr.Dataset, kept: Array) -> list[tuple[str, Array]]:
    """The method and the kept points of each data set. A block for each keeps other laboratories' points apart."""
    methods, names = json.loads(points["data_set"].attrs["methods"]), points["data_set"].values
    return [(methods[name], kept & (names == name)) for name in dict.fromkeys(names[kept])]


def _screened(results: Results, measurand: Measurand) -> tuple[Array, str]:
    """The points to write, and a sentence that counts the others."""
    points = results.points(measurand)
    reasons = {
        "assumed, not measured": points["assumed"].values != 0,
        "excluded": points["excluded"].values != 0,
        "flagged": (points["quality"].values != 0) | (points["jump"].values != 0),
        "without a value": points["used"].values == 0,
    }
    kept, counts = np.ones(points.sizes["point"], dtype=bool), []
    for reason, applies in reasons.items():
        if count := (kept & applies).sum():
            counts.append(f"{count} {reason}")
        kept &= ~applies
    left_out = f"; left out: {', '.join(counts)}" if counts else ""
    sentence = f"{measurand.label.capitalize()}: {kept.sum()} of {len(kept)} points{left_out}."
    if len(sets := dict.fromkeys(points["data_set"].values[kept])) > 1:
        sentence += f" They come from separate data sets, each in its own block: {'; '.join(sets)}."
    return kept, sentence


def _declare(block: Element, results: Results, measurand: Measurand, method: str) -> None:
    _add(_add(block, "Component"), "RegNum", nOrgNum=1)
    declared = _add(block, "Property", nPropNumber=1)
    name = next(name for name, meant in PROPERTIES.items() if meant == (measurand.name, measurand.input_unit))
    group = _add(_add(declared, "Property-MethodID"), "PropertyGroup")
    _add(group, GROUPS[measurand.name], ePropName=name, sMethodName=SIMULATED if results.simulated else method)
    _add(declared, "PropPhaseID", ePropPhase=LIQUID)
    _fill(declared, ePresentation=DIRECT)
    combined = _add(
        declared,
        "CombinedUncertainty",
        nCombUncertAssessNum=1,
        eCombUncertEvalMethod="Propagation of evaluated standard uncertainties",
    )
    if results.coverage.probability:
        _fill(combined, nCombUncertLevOfConfid=100 * results.coverage.probability)
    else:
        _fill(combined, nCombCoverageFactor=results.coverage.factor)
    _add(block, "PhaseID", ePhase=LIQUID)
    for number, (_, tag, name, _) in enumerate(STATE, 1):
        variable = _add(block, "Variable", nVarNumber=number)
        _add(_add(variable, "VariableID"), "VariableType", **{tag: name})
        _add(variable, "VarUncertainty", nUncertAssessNum=1)


def _add_values(block: Element, points: xr.Dataset, quantity: str) -> None:
    names = quantity, "temperature", "pressure"
    columns = {key: points[key].values for name in names for key in (name, f"u_{name}", f"expanded_u_{name}")}
    for i in range(points.sizes["point"]):
        row = _add(block, "NumValues")
        for number, (name, _, _, unit) in enumerate(STATE, 1):
            value, u = columns[name][i] / unit, columns[f"u_{name}"][i] / unit
            variable = _add(row, "VariableValue", nVarNumber=number, nVarValue=value, nVarDigits=_digits(value, u))
            if u > 0:
                _add(variable, "VarUncertainty", nUncertAssessNum=1, nStdUncertValue=u)
        value, u, expanded = (columns[prefix + quantity][i] for prefix in ("", "u_", "expanded_u_"))
        stated = _add(row, "PropertyValue", nPropNumber=1, nPropValue=value, nPropDigits=_digits(value, u))
        if u > 0:  # zero means that none was stated, not that the value is exact
            sizes = {"nCombStdUncertValue": u, "nCombExpandUncertValue": expanded}
            _add(stated, "CombinedUncertainty", nCombUncertAssessNum=1, **sizes)


def _digits(value: float, u: float) -> int:
    """Significant ones: down to the second of the uncertainty, or all that are written."""
    if not (u > 0 and value):
        return max(len(f"{value:.11e}".partition("e")[0].replace(".", "").strip("-0")), 1)
    return min(max(math.floor(math.log10(abs(value))) - math.floor(math.log10(u)) + 2, 1), 12)


def _add(parent: Element, tag: str, **children: str | float) -> Element:
    return _fill(SubElement(parent, tag), **children)


def _fill(element: Element, **children: str | float) -> Element:
    for tag, value in children.items():
        text = re.sub(r"[\x00-\x1f\ufffe\uffff]", " ", value) if isinstance(value, str) else f"{value:.12g}"
        SubElement(element, tag).text = text
    return element
