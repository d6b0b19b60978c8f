"""The other campaign that calibrates a cell. No NumPy here: the Snakefile needs to know it."""

from contextlib import suppress
from pathlib import PurePosixPath

from sonotherm.campaign.document import CAMPAIGN_FILE, Document, read_document
from sonotherm.core.errors import InputError


def calibration_campaign(document: Document) -> str | None:
    """Its name. The campaign file may also give a path to it."""
    if not isinstance(named := document.get("cell.calibration"), str):
        return None
    path = PurePosixPath(named.replace("\\", "/"))
    return (path.parent if path.name == CAMPAIGN_FILE else path).name


def calibration_inputs(document: Document) -> list[str]:
    """The result that a step needs to know the cell's path, if there is one."""
    name = calibration_campaign(document)
    return [f"../{name}/calibration.nc"] if name else []


def lacks_calibration(document: Document) -> bool:
    if (name := calibration_campaign(document)) is None:
        return False
    with suppress(InputError):
        other = read_document(document.path.absolute().parents[1] / name / CAMPAIGN_FILE)
        return other.get("calibration") is None or other.get("ultrasound") is None
    return True
