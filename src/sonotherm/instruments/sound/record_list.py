"""A campaign's list of ultrasonic records."""

from collections import Counter
from itertools import compress
from typing import NamedTuple

import numpy as np

from sonotherm.campaign.load import Campaign
from sonotherm.core.arrays import Array
from sonotherm.core.findings import Finding, first_few, warning
from sonotherm.formats.tables.conditions import Conditions, optional_numbers, require_all
from sonotherm.formats.tables.records import FILE_COLUMN, GATE_COLUMNS, NEAR_COLUMN, read_record_list
from sonotherm.formats.tables.table import Table
from sonotherm.instruments.lists import unread_columns
from sonotherm.instruments.sensors.conditions import sensor_conditions
from sonotherm.instruments.sound.record_files import RecordFile, listed_records, unmatched_files


class Listing(NamedTuple):
    """What timing needs."""

    names: list[str]
    files: list[RecordFile]
    gates: Array  # (record, echo, start or stop); NaN for automatic ones
    near: Array  # NaN unless the user pins the cycle

    def select(self, rows: Array) -> "Listing":
        names, files = [self.names[row] for row in rows], [self.files[row] for row in rows]
        return Listing(names, files, self.gates[rows], self.near[rows])


class Records(NamedTuple):
    listing: Listing
    conditions: Conditions
    findings: list[Finding]


def read_records(campaign: Campaign) -> Records:
    table = read_record_list(campaign.document.file("ultrasound.records"))
    listing, conditions = _listing(campaign, table, slice(None)), sensor_conditions(campaign, table)
    findings = unread_columns(table) + unmatched_files(table)
    counts = Counter(compress(zip(listing.names, listing.files, strict=True), ~conditions.excluded))
    if repeated := [name for (name, _), count in counts.items() if count > 1]:
        findings.append(warning(f"{table.path.name} lists {first_few(repeated)} more than once."))
    return Records(listing, conditions, findings)


def read_listing(campaign: Campaign, part: slice) -> Listing:
    """Some rows of the list, without their pressures and temperatures."""
    return _listing(campaign, read_record_list(campaign.document.file("ultrasound.records")), part)


def _listing(campaign: Campaign, table: Table, part: slice) -> Listing:
    settings = campaign.settings.ultrasound
    assert settings is not None
    names = table.texts(FILE_COLUMN)
    require_all(table, np.array([name != "" for name in names]), "the row names no file", "Fill it in")
    own = np.column_stack([optional_numbers(table, column) for column in GATE_COLUMNS]).reshape(-1, 2, 2)
    gates, near = np.where(np.isnan(own), settings.gates or np.nan, own), optional_numbers(table, NEAR_COLUMN)
    in_order = (np.diff(gates, axis=1) > 0).all(axis=(1, 2)) & (np.diff(gates, axis=2) > 0).all(axis=(1, 2))
    require_all(
        table,
        np.logical_or(in_order, np.isnan(gates).all(axis=(1, 2))),
        "the gates are incomplete or out of order",
        "Give all four times, or set ultrasound.gates",
    )
    require_all(table, ~(near <= 0), "near is not positive", "Give the approximate delay")
    files = listed_records(table.part(part), settings.channel, settings.sample_rate)
    labels = [file.label(name) for file, name in zip(files, names[part], strict=True)]
    return Listing(labels, files, gates[part], near[part])
