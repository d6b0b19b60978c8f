"""Each instrument's waveform file, written here from known values, gives those values back."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from formats import scope_files, text_files
from sonotherm import InputError, read_waveform

SCALE = scope_files.Scale(start=-3e-7, interval=4e-9, gain=0.02, offset=0.14)
COUNTS = np.round(100 * np.sin(0.7 * np.arange(200) + 1) * np.hanning(240)[20:220]).astype(int)
TIME, VOLTS = SCALE.start + SCALE.interval * np.arange(len(COUNTS)), SCALE.volts(COUNTS)

# By the file's name: the writer, and the channel that holds the signal.
BINARY = {
    "lecroy.trc": (scope_files.write_lecroy, "C2"),
    "lecroy_big_endian.trc": (partial(scope_files.write_lecroy, byte_order=">"), "2"),
    "lecroy_bytes.trc": (partial(scope_files.write_lecroy, width=1, user_text=b"a remark"), ""),
    "tektronix.isf": (scope_files.write_tektronix_isf, ""),
    "tektronix_little_endian.isf": (partial(scope_files.write_tektronix_isf, byte_order="<"), ""),
    "tektronix_bytes.isf": (partial(scope_files.write_tektronix_isf, width=1), ""),
    "tektronix_unsigned.isf": (partial(scope_files.write_tektronix_isf, width=1, is_signed=False), ""),
    "tektronix.wfm": (scope_files.write_tektronix_wfm, ""),
    "tektronix_big_endian.wfm": (partial(scope_files.write_tektronix_wfm, byte_order=">"), ""),
    "keysight.bin": (scope_files.write_keysight, "3"),
    "keysight_64_bits.bin": (partial(scope_files.write_keysight, mark=b"AG03"), "CH3"),
    "rigol_dho.bin": (scope_files.write_rigol_bin, ""),
    "rigol_mso5000.bin": (partial(scope_files.write_rigol_bin, mark=b"RG01"), ""),
    "rigol_ds1000e.wfm": (scope_files.write_rigol_wfm, ""),
    "rohde_schwarz.bin": (scope_files.write_rohde_schwarz, ""),
    "siglent.bin": (scope_files.write_siglent, ""),
    "yokogawa.wfm": (scope_files.write_yokogawa, ""),
    "labview.tdms": (scope_files.write_tdms, "echo"),
    "labview_big_endian.tdms": (partial(scope_files.write_tdms, byte_order=">"), ""),
}


def assert_is_the_record(waveform, volts=VOLTS):
    assert (waveform.start_time, waveform.sample_interval) == approx((SCALE.start, SCALE.interval), rel=1e-9, abs=0)
    assert waveform.signal == approx(volts, abs=1e-6)


@pytest.mark.parametrize("name", BINARY)
def test_binary_files(tmp_path, name):
    write, channel = BINARY[name]
    write(tmp_path / name, COUNTS, SCALE)
    assert_is_the_record(read_waveform(tmp_path / name, channel))


@pytest.mark.parametrize("name", BINARY)
def test_a_cut_binary_is_refused(tmp_path, name):
    write, channel = BINARY[name]
    write(file := tmp_path / name, COUNTS, SCALE)
    file.write_bytes(file.read_bytes()[:-48])
    with pytest.raises(InputError):
        read_waveform(file, channel)


@pytest.mark.parametrize("write", [scope_files.write_lecroy, scope_files.write_tektronix_wfm])
@pytest.mark.parametrize("byte_order", "<>")
def test_segments_are_shots(tmp_path, write, byte_order):
    shots = COUNTS + np.array([[-3], [0], [9]])
    write(file := tmp_path / "record", shots, SCALE, byte_order)
    assert read_waveform(file).shots == approx(SCALE.volts(shots), abs=1e-6)
    assert_is_the_record(read_waveform(file, index=3), SCALE.volts(shots[2]))


@pytest.mark.parametrize(
    ("settings", "message"), [({"x_unit": b"Hz"}, "against 'Hz'"), ({"record_type": 6}, "of the type 'extrema'")]
)
def test_a_lecroy_spectrum_or_envelope_is_no_waveform(tmp_path, settings, message):
    scope_files.write_lecroy(tmp_path / "a.trc", COUNTS, SCALE, **settings)
    with pytest.raises(InputError, match=message):
        read_waveform(tmp_path / "a.trc")


@given(place=st.integers(20, 400), junk=st.binary(max_size=4), lost=st.sampled_from([0, 1, 4, 2000]))
def test_a_damaged_lecroy_header_gives_finite_values_or_a_message(tmp_path_factory, place, junk, lost):
    scope_files.write_lecroy(file := tmp_path_factory.getbasetemp() / "damaged.trc", [COUNTS, COUNTS], SCALE)
    whole = file.read_bytes()
    file.write_bytes(whole[:place] + junk + whole[place + lost :])
    try:
        waveform = read_waveform(file)
        assert np.isfinite(waveform.signal).all() and waveform.sample_interval > 0
    except InputError as error:
        assert error.file == file and error.cause and error.remedy


@given(last=st.integers(-127, 127) | st.sampled_from([11, 14]), width=st.sampled_from([1, 2]))
def test_the_last_sample_of_an_isf_may_look_like_a_line_end(tmp_path_factory, last, width):
    file, counts = tmp_path_factory.getbasetemp() / "last.isf", np.append(COUNTS, last)
    scope_files.write_tektronix_isf(file, counts, SCALE, width=width)
    assert_is_the_record(read_waveform(file), SCALE.volts(counts))


def test_an_isf_with_short_names_an_envelope_or_a_spectrum(tmp_path):
    def read(*changes):
        scope_files.write_tektronix_isf(file := tmp_path / "a.isf", COUNTS, SCALE)
        for old, new in changes:
            file.write_bytes(file.read_bytes().replace(old.encode(), new.encode(), 1))
        return read_waveform(file)

    short = {"PT_OFF": "PT_O", "XINCR": "XIN", "XZERO": "XZE", "YMULT": "YMU", "YOFF": "YOF", "YZERO": "YZE"}
    assert_is_the_record(read(*short.items()))
    envelope = read(("PT_FMT Y", "PT_FMT ENV"))
    assert envelope.signal == approx((VOLTS[::2] + VOLTS[1::2]) / 2)
    assert envelope.sample_interval == approx(2 * SCALE.interval, abs=0)
    with pytest.raises(InputError, match="in 'Hz', so this is no waveform"):
        read(('XUNIT "s"', 'XUNIT "Hz"'))


def test_rohde_schwarz_samples_point_to_their_header(tmp_path):
    scope_files.write_rohde_schwarz(tmp_path / "echo.bin", COUNTS, SCALE)
    with pytest.raises(InputError, match=r"Name echo\.bin"):
        read_waveform(tmp_path / "echo.Wfm.bin")


@pytest.mark.parametrize(
    "write",
    [
        text_files.write_tektronix_five_columns,
        *(partial(text_files.write_lvm, x_columns=kind) for kind in ("No", "One", "Multi")),
    ],
    ids=["tektronix", "lvm without times", "lvm with one time", "lvm with a time for each"],
)
def test_text_files_with_two_channels(tmp_path, write):
    write(file := tmp_path / "record", TIME, {"CH1": -VOLTS, "CH2": VOLTS})
    assert_is_the_record(read_waveform(file), -VOLTS)
    assert_is_the_record(read_waveform(file, "CH2"))
