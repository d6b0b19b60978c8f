"""Tektronix's .isf: settings as text, then :CURVE and a block of samples that starts with its length.

Sample n lies at XZERO + XINCR (n - PT_OFF), and count c stands for YZERO + YMULT (c - YOFF).
RigolWFM reads this too, but accepts a cut file, strips last samples that look like line ends, and takes all counts
as signed.
"""

import re
from pathlib import Path

import numpy as np

from sonotherm.core.errors import InputError
from sonotherm.formats.text import read_bytes
from sonotherm.formats.waveforms.capture import COPY_AGAIN, EXPORT_AGAIN, Capture, choose_channel, seconds_per

CURVE = re.compile(rb":CURVE? #([1-9])")  # with the number of digits of the length
SETTING = re.compile(r'(\w+) +("[^"]*"|[^;\s]*)')
# Files hold either form of a name.
FULL_NAMES = {
    "BYT_N": "BYT_NR",
    "BN_F": "BN_FMT",
    "BYT_O": "BYT_OR",
    "PT_F": "PT_FMT",
    "PT_O": "PT_OFF",
    "XUN": "XUNIT",
    "XIN": "XINCR",
    "XZE": "XZERO",
    "YUN": "YUNIT",
    "YMU": "YMULT",
    "YOF": "YOFF",
    "YZE": "YZERO",
}
DEFAULTS = {"BYT_NR": "2", "BN_FMT": "RI", "BYT_OR": "MSB", "XUNIT": "s", "YUNIT": "V", "YMULT": "1"}
NUMBER_KINDS = {"RI": "i", "RP": "u", "FP": "f"}


def read_isf(path: Path, channel: str) -> Capture:
    """The first curve; some models append its envelope as a second."""
    data = read_bytes(path)
    if not (curve := CURVE.search(data)):
        raise InputError(path, None, "the file holds no :CURVE of samples", EXPORT_AGAIN)
    stated = SETTING.findall(data[: curve.start()].decode("latin-1"))
    settings = DEFAULTS | {FULL_NAMES.get(name.upper(), name.upper()): value.strip('"') for name, value in stated}
    if "XINCR" not in settings:
        raise InputError(path, None, "the header lacks XINCR, the time between samples", EXPORT_AGAIN)
    if (seconds := seconds_per(settings["XUNIT"] or "s")) is None:
        cause = f"the horizontal axis is in '{settings['XUNIT']}', so this is no waveform"
        raise InputError(path, None, cause, "Save the signal against time")

    def number(name: str) -> float:
        return float(settings.get(name, 0))

    byte_order = ">" if settings["BYT_OR"].upper() == "MSB" else "<"
    sample_type = np.dtype(f"{byte_order}{NUMBER_KINDS[settings['BN_FMT'].upper()]}{number('BYT_NR'):g}")
    first = curve.end() + int(curve[1])
    announced, present = (size // sample_type.itemsize for size in (int(data[curve.end() : first]), len(data) - first))
    if present < announced:
        cause = f"the header announces {announced} samples, but the file has {present}"
        raise InputError(path, None, cause, COPY_AGAIN)
    counts = np.frombuffer(data, sample_type, announced, first).astype(float)
    interval = number("XINCR") * seconds
    start = number("XZERO") * seconds - number("PT_OFF") * interval
    if settings.get("PT_FMT", "").upper() == "ENV":  # pairs of a minimum and a maximum
        counts, interval = counts.reshape(-1, 2).mean(axis=1), 2 * interval
    values, names = number("YZERO") + number("YMULT") * (counts - number("YOFF")), ["CH1"]
    chosen = choose_channel(path, names, channel)
    return Capture("ISF binary", values, interval, start, settings["YUNIT"], names, chosen)
