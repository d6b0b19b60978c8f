"""LeCroy's binary traces (.trc), after the template LECROY_2_3.

A file holds a descriptor that starts with WAVEDESC, then optional blocks whose lengths it gives, then the samples.
"""

import struct
from pathlib import Path
from typing import Any

import numpy as np

from sonotherm.core.errors import InputError
from sonotherm.formats.text import read_bytes
from sonotherm.formats.waveforms.capture import COPY_AGAIN, EXPORT_AGAIN, Capture, as_written, choose_channel

MARK = b"WAVEDESC"
DESCRIPTOR_BYTES = 346
# The template's names, with their offsets from the mark and their struct codes.
FIELDS = {
    "COMM_TYPE": (32, "h"),
    "WAVE_DESCRIPTOR": (36, "i"),
    "USER_TEXT": (40, "I"),
    "TRIGTIME_ARRAY": (48, "I"),
    "RIS_TIME_ARRAY": (52, "I"),
    "WAVE_ARRAY_COUNT": (116, "I"),
    "SUBARRAY_COUNT": (144, "i"),
    "VERTICAL_GAIN": (156, "f"),
    "VERTICAL_OFFSET": (160, "f"),
    "HORIZ_INTERVAL": (176, "f"),
    "HORIZ_OFFSET": (180, "d"),
    "VERTUNIT": (196, "48s"),
    "HORUNIT": (244, "48s"),
    "RECORD_TYPE": (316, "h"),
    "WAVE_SOURCE": (344, "h"),
}
COMM_ORDER = slice(34, 36)  # zero in a big-endian file
BLOCKS_BEFORE_SAMPLES = ("WAVE_DESCRIPTOR", "USER_TEXT", "TRIGTIME_ARRAY", "RIS_TIME_ARRAY")
SAMPLE_TYPES = {0: "i1", 1: "i2"}  # by COMM_TYPE
RECORD_TYPES = {
    0: "single sweep",
    1: "interleaved",
    2: "histogram",
    3: "graph",
    4: "filter coefficient",
    5: "complex",
    6: "extrema",
    7: "sequence",
    8: "centered RIS",
    9: "peak detect",
}


def read_lecroy(path: Path, channel: str) -> Capture:
    """The segments of a sequence are the shots."""
    data = read_bytes(path)
    trace = memoryview(data)[data.index(MARK) :]
    if len(trace) < DESCRIPTOR_BYTES:
        raise InputError(path, None, "the file ends within its header", COPY_AGAIN)
    byte_order = "<" if any(trace[COMM_ORDER]) else ">"
    header = {name: _field(trace, offset, byte_order + code) for name, (offset, code) in FIELDS.items()}
    if header["WAVE_DESCRIPTOR"] < DESCRIPTOR_BYTES or header["COMM_TYPE"] not in SAMPLE_TYPES:
        raise InputError(path, None, "the header does not follow the template LECROY_2_3", "Export the record as CSV")
    kind = RECORD_TYPES.get(header["RECORD_TYPE"], "unknown")
    if kind not in ("single sweep", "sequence") or header["HORUNIT"].upper() != "S":
        cause = f"a record of the type '{kind}' against '{header['HORUNIT']}' is no waveform"
        raise InputError(path, None, cause, "Save a single sweep or a sequence")

    sample_type = np.dtype(byte_order + SAMPLE_TYPES[header["COMM_TYPE"]])
    body = trace[sum(header[block] for block in BLOCKS_BEFORE_SAMPLES) :]
    announced, present = header["WAVE_ARRAY_COUNT"], len(body) // sample_type.itemsize
    if present < announced:
        raise InputError(
            path, None, f"the header announces {announced} samples, but the file has {present}", COPY_AGAIN
        )
    counts, segments = np.frombuffer(body, sample_type, announced), header["SUBARRAY_COUNT"]
    if segments > 1:
        if announced % segments:
            raise InputError(path, None, f"{announced} samples do not make {segments} equal segments", EXPORT_AGAIN)
        counts = counts.reshape(segments, announced // segments)

    volts = counts * header["VERTICAL_GAIN"] - header["VERTICAL_OFFSET"]
    interval, start = as_written(header["HORIZ_INTERVAL"]), header["HORIZ_OFFSET"]
    names = [f"C{header['WAVE_SOURCE'] + 1}"]
    chosen = choose_channel(path, names, channel)
    return Capture("LeCroy binary", volts, interval, start, header["VERTUNIT"], names, chosen)


def _field(trace: memoryview, offset: int, code: str) -> Any:
    (value,) = struct.unpack_from(code, trace, offset)
    return value.partition(b"\0")[0].decode("latin-1") if isinstance(value, bytes) else value
