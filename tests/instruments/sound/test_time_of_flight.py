from itertools import pairwise

import h5py
import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import signal

import bursts
from bursts import DT, GATES, TIME, records
from reference_data import reference_file
from sonotherm import Quality, time_of_flight
from sonotherm.core.digitiser import resolution
from sonotherm.instruments.sound.echoes.pulses import find_pulses

DELAYS = np.random.default_rng(1).uniform(9.5e-6, 19e-6, 2000)
SHAPES = [bursts.gaussian, bursts.hann, bursts.ringing, bursts.flat_top]
either_way = pytest.mark.parametrize("gates", [GATES, None], ids=["gated", "automatic"])


@either_way
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("cycles", [3, 5, 10])
def test_error_is_under_a_picosecond_despite_offset_drive_and_multiples(shape, cycles, gates):
    result = time_of_flight(records(DELAYS[:60], shape=shape, cycles=cycles, multiples=2, drive=5) + 0.3, DT, gates)
    assert np.abs(result.time_of_flight.values - DELAYS[:60]).max() < 1e-12
    assert not result.quality.any()


@either_way
@pytest.mark.parametrize("noise", [1e-3, 0.05])
def test_scatter_meets_the_cramer_rao_bound_and_the_stated_uncertainty(noise, gates):
    result = time_of_flight(records(DELAYS, noise=noise, drive=5), DT, gates)
    rms = np.sqrt(np.mean((result.time_of_flight.values - DELAYS) ** 2))
    assert rms < 1.1 * bursts.cramer_rao(noise, 0.5)
    assert result.u_time_of_flight.values.mean() == approx(rms, rel=0.2, abs=0)
    assert not result.quality.any()


def test_uncertainty_holds_for_noise_in_the_echo_band_alone():
    white = np.random.default_rng(2).normal(0, 0.03, (500, len(TIME)))
    noise = signal.sosfilt(signal.butter(2, [3.5e6, 6.5e6], "bandpass", fs=1 / DT, output="sos"), white)
    result = time_of_flight(records(DELAYS[:500]) + noise, DT, GATES)
    scatter = np.std(result.time_of_flight.values - DELAYS[:500])
    assert result.u_time_of_flight.values.mean() == approx(scatter, rel=0.2, abs=0)


@given(
    delay=st.floats(9.5e-6, 19e-6),
    ratio=st.floats(0.05, 1.5),
    scale=st.floats(1e-6, 1e4),
    offset=st.floats(-50, 50),
    sign=st.sampled_from([1, -1]),
)
def test_scale_offset_and_polarity_do_not_matter(delay, ratio, scale, offset, sign):
    record = scale * (records(delay, sign * ratio) + offset)
    for polarity in ("auto", "same" if sign > 0 else "inverted"):
        result = time_of_flight(record, DT, GATES, polarity)
        assert result.time_of_flight.item() == approx(delay, abs=1e-12)
        assert 0.999 < sign * result.correlation.item() <= 1
        assert result.amplitude_ratio.item() == approx(ratio, rel=1e-3)
        assert result.quality.item() == 0


def _with_nan():
    record = records(15e-6, noise=1e-3)
    record[0, 100] = np.nan
    return record


BAD_RECORDS = {
    "clipped": (records(15e-6, noise=1e-3).clip(-0.6, 0.6), Quality.CLIPPED),
    "no second echo": (records(15e-6, ratio=0, noise=1e-2), Quality.WEAK),
    "no second echo, no noise": (records(15e-6, ratio=0), Quality.WEAK),
    "drive and one echo": (records(15e-6, ratio=0, noise=1e-3, drive=5), Quality.WEAK | Quality.AMBIGUOUS_ECHO),
    "noise": (np.random.default_rng(0).normal(size=(1, 2048)), Quality.WEAK),
    "flat": (np.ones((1, 2048)), Quality.WEAK),
    "wrong polarity": (records(15e-6, ratio=-0.5, noise=1e-3), Quality.AMBIGUOUS_CYCLE),
    "a third pulse": (records(17e-6, noise=1e-3) + 0.4 * bursts.gaussian(TIME - 14e-6), Quality.AMBIGUOUS_ECHO),
    "not finite": (_with_nan(), Quality.UNREADABLE),
}


@either_way
@pytest.mark.parametrize("name", BAD_RECORDS)
def test_a_bad_record_is_flagged_and_leaves_its_neighbours_alone(name, gates):
    bad, flag = BAD_RECORDS[name]
    good = records(DELAYS[:2], noise=1e-3)
    result = time_of_flight(np.vstack([good[0], bad, good[1]]), DT, gates)
    assert result.quality.values[1] & flag
    xr.testing.assert_identical(result.isel(record=[0, 2]), time_of_flight(good, DT, gates))


@pytest.mark.parametrize(
    "gates",
    [[[4e-6, 6e-6], GATES[1]], [GATES[0], [12e-6, 19.1e-6]], [GATES[0], [19.2e-6, 25e-6]], [GATES[0], [40e-6, 50e-6]]],
)
def test_an_echo_cut_by_its_gate_is_flagged(gates):
    assert time_of_flight(records(15e-6, noise=1e-3), DT, gates).quality.item() & Quality.CUT_BY_GATE


def test_wrong_cycles_in_heavy_noise_are_flagged():
    result = time_of_flight(
        records(DELAYS[:500], cycles=16, noise=0.15, first=4.3e-6), DT, [[1e-6, 8e-6], [10e-6, 28e-6]], "auto"
    )
    wrong = ~(np.abs(result.time_of_flight.values - DELAYS[:500]) < 50e-9)
    assert wrong.sum() > 20
    assert not (wrong & (result.quality.values == 0)).any()


def test_digitiser_counts_are_not_taken_for_clipping():
    counts = np.rint(100 * records(DELAYS[:100], noise=2e-3)).astype(np.int8)
    result = time_of_flight(counts, DT, GATES)
    assert not result.quality.any()
    assert np.all(np.abs(result.time_of_flight.values - DELAYS[:100]) < 5 * result.u_time_of_flight.values)


@pytest.mark.parametrize("arguments", [(0.0,), (DT, GATES[::-1]), (DT, [1e-6, 2e-6]), (DT, None, "reversed")])
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(ValueError, match="must"):
        time_of_flight(records(15e-6), *arguments)


@either_way
def test_a_result_depends_on_neither_batch_nor_threads(gates):
    hard = bursts.hard_records(300, seed=3, degrees=60, multiples=1)[0]
    signals = np.vstack([*(bad for bad, _ in BAD_RECORDS.values()), hard, records(DELAYS[:300], cycles=10, drive=5)])
    if gates is not None:
        gates = gates + np.random.default_rng(0).uniform(-1e-6, 1e-6, (len(signals), 2, 2))

    def timed(rows, threads=1):
        return time_of_flight(signals[rows], DT, None if gates is None else gates[rows], "auto", threads=threads)

    whole = timed(slice(None))
    xr.testing.assert_identical(timed(slice(None), threads=3), whole)
    for rows in [slice(None, None, -1), slice(5, None, 7), *([row] for row in range(0, len(signals), 23))]:
        xr.testing.assert_identical(timed(rows), whole.isel(record=rows))


@either_way
@pytest.mark.parametrize(("scale", "offset"), [(1e-60, 0), (1e60, 0), (1, 1e7)])
def test_single_precision_limits_neither_unit_nor_offset(scale, offset, gates):
    result = time_of_flight(scale * records(DELAYS[:20], drive=5) + offset, DT, gates)
    assert np.abs(result.time_of_flight.values - DELAYS[:20]).max() < 1e-12
    assert not result.quality.any()


@pytest.mark.parametrize("threads", [0, -1, 1.5])
def test_a_bad_number_of_threads_is_refused(threads):
    with pytest.raises(ValueError, match="threads must"):
        time_of_flight(records(15e-6), DT, GATES, threads=threads)


def _steel(name, gates, polarity):
    with h5py.File(reference_file("waveforms/pic0rick/calibration_block_5steps_1018steel.h5")) as file:
        return time_of_flight(file[name]["signal"][:], 1 / 60e6, np.reshape(gates, (2, 2)) * 1e-6, polarity)


@pytest.mark.parametrize(
    ("name", "gates", "listed"),
    [
        ("acq_0001", [40.3, 42, 43.7, 45.4], 3.3711e-6),
        ("acq_0002", [43.7, 45.4, 47.1, 48.8], 3.3733e-6),
        ("acq_0023", [40, 42, 45.1, 47.1], 5.0580e-6),
        ("acq_0024", [40, 42, 45.1, 47.1], 5.0581e-6),
    ],
)
def test_measured_steel_records(name, gates, listed):
    result = _steel(name, gates, "same")
    assert result.time_of_flight.item() == approx(listed, abs=2e-9)
    assert result.quality.item() == 0


@pytest.mark.parametrize("polarity", ["same", "inverted", "auto"])
def test_measured_ambiguous_record(polarity):
    assert _steel("acq_0027", [32.7, 35.2, 49.1, 51.6], polarity).quality.item() == Quality.AMBIGUOUS_CYCLE


@given(seed=st.integers(0, 10**6), smoothness=st.sampled_from([1, 5, 60]))
def test_pulses_are_those_of_scipy(seed, smoothness):
    white = np.random.default_rng(seed).normal(size=(3, 400))
    envelopes = signal.lfilter(np.hanning(smoothness + 2), 1, white) ** 2
    found = find_pulses(envelopes, np.zeros(3))
    for row, envelope in enumerate(envelopes):
        line, floor = np.pad(envelope, 1), 2e-3 * envelope.max()
        peaks = signal.find_peaks(line, height=floor, prominence=np.maximum(0.6 * line, floor))[0]
        width, _, onset, _ = signal.peak_widths(line, peaks, 0.6)
        for field, expected in zip(found, [peaks - 1, line[peaks], onset - 1, width], strict=True):
            assert field[row][~np.isnan(field[row])] == approx(expected)


@either_way
@pytest.mark.parametrize("size", [1999, 2046, 8192])
def test_any_length_of_record_is_timed(size, gates):
    signals = np.pad(records(DELAYS[:20], drive=5), ((0, 0), (0, 8192)))[:, :size]
    signals += np.random.default_rng(0).normal(0, 1e-3, signals.shape)
    result = time_of_flight(signals, DT, gates)
    assert np.abs(result.time_of_flight.values - DELAYS[:20]).max() < 4 * bursts.cramer_rao(1e-3, 0.5)
    assert not result.quality.any()


@given(st.lists(st.sampled_from([0.0, -0.25, 1.5, 2.0, 1e-30, np.nan]), min_size=1, max_size=8))
def test_resolution_is_the_smallest_step(values):
    steps = [abs(b - a) for a, b in pairwise(values) if abs(b - a) > 0]
    assert resolution(np.array([values, values[::-1]])).tolist() == [min(steps, default=0)] * 2


def test_a_record_with_masked_samples_is_unreadable():
    signals = np.ma.array(records(DELAYS[:2], noise=1e-3))
    signals[0, 250] = np.ma.masked
    assert time_of_flight(signals, DT, GATES).quality.values.tolist() == [Quality.UNREADABLE, 0]


def test_a_long_record_does_not_depend_on_its_batch():
    time = np.arange(70_000) * DT / 40
    signals = bursts.hann(time - 7e-6, 40) + 0.5 * bursts.hann(time - 20e-6, 40)
    signals = np.random.default_rng(0).normal(signals, 0.01, (3, len(time)))[:, :-1]
    gates = [[1e-6, 13e-6], [14e-6, 27e-6]]
    alone = time_of_flight(signals[2], DT / 40, gates)
    xr.testing.assert_identical(time_of_flight(signals, DT / 40, gates).isel(record=[2]), alone)
