"""Small ThermoML files, with the elements of IUPAC's schema that the journals' files use."""

from xml.etree.ElementTree import Element, ElementTree, SubElement

COMPOUNDS = {"hexane": "C6H14", "octane": "C8H18"}
GROUPS = {
    "Mass density, kg/m3": "VolumetricProp",
    "Speed of sound, m/s": "RefractionSurfaceTensionSoundSpeed",
    "Molar heat capacity at constant pressure, J/K/mol": "HeatCapacityAndDerivedProp",
    "Viscosity, Pa*s": "TransportProp",
}
VARIABLES = {"eTemperature": "Temperature, K", "ePressure": "Pressure, kPa", "eComponentComposition": "Mole fraction"}


def add(parent, path, text=None):
    """A chain of new elements, of which the last is returned."""
    for tag in path.split("/"):
        parent = SubElement(parent, tag)
    parent.text = None if text is None else str(text)
    return parent


def write_thermoml(path, name, rows):
    """One property. A row is (value, U at 95 %, T, p) of hexane; in a mixture, octane's mole fraction follows."""
    report = Element("DataReport", xmlns="http://www.iupac.org/namespaces/ThermoML")
    add(report, "Citation/sTitle", "Simulated values")
    is_mixture = len(rows[0]) == 5
    compounds = list(COMPOUNDS) if is_mixture else ["hexane"]
    for number, common_name in enumerate(compounds, 1):
        compound = add(report, "Compound")
        add(compound, "RegNum/nOrgNum", number)
        add(compound, "sCommonName", common_name)
        add(compound, "sFormulaMolec", COMPOUNDS[common_name])

    block = add(report, "PureOrMixtureData")
    for number in range(1, len(compounds) + 1):
        add(block, "Component/RegNum/nOrgNum", number)
    declared = add(block, "Property")
    add(declared, "nPropNumber", 1)
    add(declared, f"Property-MethodID/PropertyGroup/{GROUPS[name]}/ePropName", name)
    add(declared, "PropPhaseID/ePropPhase", "Liquid")
    add(declared, "ePresentation", "Direct value, X")
    assessment = add(declared, "CombinedUncertainty")
    add(assessment, "nCombUncertAssessNum", 1)
    add(assessment, "nCombUncertLevOfConfid", 95)
    add(block, "PhaseID/ePhase", "Liquid")
    for number, tag in enumerate(list(VARIABLES)[: len(rows[0]) - 2], 1):
        variable = add(block, "Variable")
        add(variable, "nVarNumber", number)
        identity = add(variable, "VariableID")
        add(identity, f"VariableType/{tag}", VARIABLES[tag])
        if tag == "eComponentComposition":
            add(identity, "RegNum/nOrgNum", 2)

    for value, expanded, *state in rows:
        point = add(block, "NumValues")
        for number, setting in enumerate(state, 1):
            variable = add(point, "VariableValue")
            add(variable, "nVarNumber", number)
            add(variable, "nVarValue", setting)
        measured = add(point, "PropertyValue")
        add(measured, "nPropNumber", 1)
        add(measured, "nPropValue", value)
        stated = add(measured, "CombinedUncertainty")
        add(stated, "nCombUncertAssessNum", 1)
        add(stated, "nCombExpandUncertValue", expanded)
    ElementTree(report).write(path, encoding="utf-8", xml_declaration=True)
