"""The binary files of oscilloscopes and of LabVIEW, through the libraries that know them."""

import io
import struct
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import numpy as np

from sonotherm.core.errors import InputError
from sonotherm.formats.waveforms.capture import (
    COPY_AGAIN,
    EXPORT_AGAIN,
    MOST_SAMPLES,
    MOST_VALUES,
    Capture,
    as_written,
    choose_channel,
    require_within,
    seconds_per,
)

AS_TEXT = "Export the record as CSV"


def read_scope(path: Path, head: bytes, channel: str) -> Capture:
    """Rigol, Keysight, Siglent, Tektronix's .wfm, Rohde & Schwarz and Yokogawa."""
    from RigolWFM import wfm  # type: ignore[import-untyped, unused-ignore]

    try:
        model = wfm.detect_model(str(path))
    except wfm.Parse_WFM_Error:
        cause = "the file is not text, and no waveform in a known binary format"
        raise InputError(path, None, cause, AS_TEXT) from None
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
        file = wfm.Wfm.from_file(str(path))
        names = [f"CH{trace.channel_number}" for trace in file.channels]
        chosen = choose_channel(path, names, channel)
        trace, frames = file.channels[chosen], getattr(file, "frame_count", 1)
        require_within(path, frames * len(trace.volts), MOST_VALUES, "values")
        later = [wfm.Wfm.from_file(str(path), frame=n).channels[chosen].volts for n in range(1, frames)]
    if head.startswith(b"AG") and struct.unpack_from("<I", head, 12 if head[2:4] == b"03" else 8)[0] > len(names):
        raise InputError(path, None, "it holds segments or other traces that cannot be told apart", "Save it as HDF5")
    if model == "Yokogawa":  # the library counts back from the end of the file, even into the two lines of settings
        settings_bytes = sum(map(len, head.splitlines(keepends=True)[:2]))
        if path.stat().st_size < settings_bytes + np.float32().itemsize * trace.points:
            raise InputError(path, None, "the file ends in the middle of its samples", COPY_AGAIN)
    # For some models the library stretches its times by one sample; the interval in the header is the true one.
    interval, size = as_written(trace.seconds_per_point), len(trace.volts)
    if size != trace.points or not abs(trace.times[-1] - trace.times[0] - (size - 1) * interval) <= 2 * interval:
        raise InputError(path, None, "the header contradicts the number or the times of the samples", EXPORT_AGAIN)
    kind = f"Rigol {model}" if len(model) == 1 or model in ("DHO", "5074") else model
    return Capture(f"{kind} binary", np.array([trace.volts, *later]), interval, trace.times[0], "V", names, chosen)


def read_tdms(path: Path, channel: str) -> Capture:
    from nptdms import TdmsFile  # type: ignore[import-untyped, unused-ignore]

    with path.open("rb") as stream, TdmsFile.open(stream) as file:
        if file.file_status.incomplete_final_segment:
            raise InputError(path, None, "the file ends in the middle of its samples", COPY_AGAIN)
        traces = [t for group in file.groups() for t in group.channels() if len(t) and t.dtype.kind in "iuf"]
        is_unique = len({trace.name for trace in traces}) == len(traces)
        names = [trace.name if is_unique else f"{trace.group_name}/{trace.name}" for trace in traces]
        chosen = choose_channel(path, names, channel)
        require_within(path, len(traces[chosen]), MOST_SAMPLES, "samples in one record")
        values, stated = traces[chosen][:], traces[chosen].properties
    scale = seconds_per(stated.get("wf_xunit_string") or "s")
    if scale is None:
        cause = f"the horizontal axis is in '{stated['wf_xunit_string']}', so this is no waveform"
        raise InputError(path, names[chosen], cause, "Choose another channel")
    step = stated.get("wf_increment", 1)  # 1 is what LabVIEW writes when it was given no rate
    interval, start = None if step == 1 and scale == 1 else step * scale, stated.get("wf_start_offset", 0.0) * scale
    return Capture("TDMS", values, interval, start, str(stated.get("unit_string", "")), names, chosen)
