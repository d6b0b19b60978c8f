"""The likely cause of a table's values that no ordinary liquid has."""

import numpy as np

from sonotherm.core.arrays import Array
from sonotherm.core.findings import Finding, warning
from sonotherm.core.quantities import MEASURANDS
from sonotherm.core.units import conversion
from sonotherm.formats.tables.table import Column, Table

# The usual range of liquids in SI, and the units in which people write the quantity.
_USUAL = {
    "speed_of_sound": (500, 4000, ("m/s", "km/s", "cm/s")),
    "density": (400, 3500, ("kg/m3", "g/cm3")),
    "heat_capacity": (700, 15000, ("J/(kg K)", "kJ/(kg K)")),
    "viscosity": (5e-5, 10, ("Pa s", "mPa s", "uPa s")),
}
MOLAR_LOOKING = 30, 700  # J/(kg K); few liquids but metals and halogen compounds lie below the upper end


def mistaken_unit(table: Table, quantity: str, column: Column, values: Array) -> list[Finding]:
    """`values` are those in use, in SI."""
    if not np.isfinite(values).any():
        return []
    measurand, typical = MEASURANDS[quantity], float(np.nanmedian(values))
    position, unit = table.require(column)
    low, high, units = _USUAL[quantity]
    said = (
        f"{table.path.name}: the column '{table.header.cells[position]}' gives about {typical:.3g} "
        f"{measurand.input_unit}, which is unlikely for a liquid."
    )
    is_plausible = measurand.plausible[0] <= typical <= measurand.plausible[1]
    if column.si_unit != measurand.input_unit:
        return [warning(f"{said} Is it molar, and is the molar mass right?")] if not low <= typical <= high else []
    if quantity == "heat_capacity" and MOLAR_LOOKING[0] < typical < MOLAR_LOOKING[1]:
        return [warning(f"{said} Are the values molar, in J/(mol K)?")]
    written = typical / conversion(unit, measurand.input_unit)[0]
    fitting = [other for other in units if low <= written * conversion(other, measurand.input_unit)[0] <= high]
    if is_plausible or not fitting:
        return []
    return [warning(f"{said} Are the values in {' or '.join(fitting)}?")]
