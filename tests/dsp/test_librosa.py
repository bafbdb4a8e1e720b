"""What librosa also offers, but speaking or building must do faster, gives librosa's results."""

import subprocess
import sys

import librosa
import numpy as np
import pytest
from scipy.signal import lfilter
from support import RATE_HZ, spoken

from voicewright.dsp.analysis.mfcc import delta, mfcc
from voicewright.dsp.dtw import euclidean_costs, warping_path
from voicewright.dsp.filters import pre_emphasise
from voicewright.dsp.level import BLOCK_S, block_powers, set_level
from voicewright.dsp.lpc import autocorrelations_at, lpc_coefficients
from voicewright.dsp.pitch.peaks import positive_peaks


@pytest.fixture(scope="module")
def speech():
    return set_level(spoken()[0][0].samples, RATE_HZ, -26)


def test_mfcc(speech):
    # Frame t starts 80 samples early, and librosa centres the window of 240 in the FFT's 512.
    emphasised = librosa.effects.preemphasis(speech, coef=0.97, zi=0)
    spectra = librosa.stft(
        np.pad(emphasised, (80 + 136, 512)), n_fft=512, hop_length=80, win_length=240,
        window=np.hamming, center=False,
    )  # fmt: skip
    # As in HTK, the filters are triangles in mel. librosa's own are triangles in Hz.
    bins_mel = librosa.hz_to_mel(librosa.fft_frequencies(sr=RATE_HZ, n_fft=512), htk=True)
    edges_mel = np.linspace(*librosa.hz_to_mel([60, 7600], htk=True), 26 + 2)
    filters = np.array([np.interp(bins_mel, edges_mel[n : n + 3], [0, 1, 0]) for n in range(26)])
    expected = librosa.feature.mfcc(S=np.log(filters @ np.abs(spectra) ** 2 + 1e-4), n_mfcc=13).T
    # HTK also scales c0 like the others.
    expected[:, 0] *= np.sqrt(2)
    found = mfcc(speech)
    np.testing.assert_allclose(found[1:-3], expected[1 : len(found) - 3], atol=1e-4)


def test_deltas(speech):
    cepstra = mfcc(speech)
    expected = librosa.feature.delta(cepstra, width=5, axis=0, mode="nearest")
    np.testing.assert_allclose(delta(cepstra, 2), expected, atol=1e-4)


@pytest.mark.parametrize("stall_cost", [0.0, 0.7])
def test_dtw(stall_cost):
    first, second = np.split(np.random.default_rng(0).normal(size=(130, 4)), [50])
    step_costs = np.array([0, stall_cost, stall_cost])
    _, path = librosa.sequence.dtw(first.T, second.T, weights_add=step_costs)
    assert np.array_equal(warping_path(euclidean_costs(first, second), stall_cost), path[::-1])


def test_pre_emphasis(speech):
    expected = librosa.effects.preemphasis(speech, coef=0.9, zi=0)
    np.testing.assert_allclose(pre_emphasise(speech, 0.9), expected, atol=1e-6)


def test_block_powers(speech):
    size = round(BLOCK_S * RATE_HZ)
    (rms,) = librosa.feature.rms(y=speech, frame_length=size, hop_length=size, center=False)
    np.testing.assert_allclose(block_powers(speech, RATE_HZ), rms**2, rtol=1e-4, atol=2e-12)


def test_lpc_by_autocorrelation_is_burgs_on_a_long_steady_sound():
    samples = lfilter([1], [1, -1.2, 0.8, -0.2], np.random.default_rng(0).normal(size=40_001))
    lags = autocorrelations_at(samples, np.array([20_000]), 40_000, 3)
    expected = librosa.autocorrelate(samples * np.hamming(len(samples)), max_size=4)
    np.testing.assert_allclose(lags[0], expected, rtol=1e-6)
    np.testing.assert_allclose(lpc_coefficients(lags)[0], librosa.lpc(samples, order=3), atol=0.02)


def test_peaks(speech):
    expected = np.flatnonzero((librosa.util.localmax(speech) & (speech > 0))[:-1])
    assert np.array_equal(positive_peaks(speech), expected)


def test_speaking_serving_and_building_never_import_it(voice_path, tmp_path):
    modules = "web.speech.server align.corpus_aligner pipeline.stages.check pipeline.stages.train"
    code = (
        "import importlib, sys; from voicewright.api import build\n"
        "from voicewright.cli.main import voicewright as group\n"
        "group(['say', sys.argv[1], 'Hello.', '-o', sys.argv[2]], standalone_mode=False)\n"
        "for name in sys.argv[3:]: importlib.import_module(f'voicewright.{name}')\n"
        "sys.exit('librosa' in sys.modules)"
    )
    out = tmp_path / "hello.wav"
    subprocess.run([sys.executable, "-c", code, voice_path, out, *modules.split()], check=True)
    assert out.stat().st_size > 1000
