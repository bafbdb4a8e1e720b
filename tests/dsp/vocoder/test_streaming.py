from itertools import pairwise

import numpy as np
import pytest
from support import RATE_HZ
from world_vocoder import vocode_world

from voicewright.dsp.cepstrum import to_mel_cepstra
from voicewright.dsp.modify.shaping import compress_powers, compression_db
from voicewright.dsp.perception.noise import level_db
from voicewright.dsp.pitch.tracking import ANY_SPEAKER, track_pitch
from voicewright.dsp.vocoder.mlpg import mlpg
from voicewright.dsp.vocoder.parameters import Frames, FrameSpec
from voicewright.dsp.vocoder.pulses import PulseStream, vocode_pulses
from voicewright.dsp.vocoder.recursive_mlpg import RecursiveMlpg

SPEC = FrameSpec(RATE_HZ, 40, 0.42)


def states(seed, n_dims=4):
    rng = np.random.default_rng(seed)
    means = rng.normal(0, np.repeat([1, 0.2, 0.1], n_dims), (20, 3 * n_dims))
    variances = rng.uniform(0.5, 1.5, means.shape) * np.repeat([1, 0.1, 0.1], n_dims)
    return means.repeat(5, axis=0), variances.repeat(5, axis=0)


def recursive(means, variances, n_window, is_present=True):
    generator = RecursiveMlpg(means.shape[1] // 3, n_window)
    present = np.broadcast_to(is_present, (len(means), means.shape[1] // 3)).copy()
    blocks = zip(*(np.array_split(x, 13) for x in (means, variances, present)), strict=True)
    return np.vstack([*(generator.push(*block) for block in blocks), generator.flush()])


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("n_window", "tolerance"), [(200, 1e-6), (30, 0.01)])
def test_the_recursion_gives_the_batch_trajectory(seed, n_window, tolerance):
    means, variances = states(seed)
    batch = mlpg(means, 1 / variances)
    assert np.std(recursive(means, variances, n_window) - batch) < tolerance * batch.std()


def test_later_states_never_alter_the_frames_that_were_given():
    means, variances = states(0)
    before = recursive(means, variances, 12)
    means[60:] += 5
    after = recursive(means, variances, 12)
    assert np.array_equal(before[:49], after[:49])
    assert not np.allclose(before[55], after[55])


def test_each_voiced_run_starts_afresh():
    means, variances = states(1)
    found = recursive(means, variances, 200, np.arange(100)[:, None] // 10 != 4)
    for run in (slice(40), slice(50, 100)):
        assert found[run] == pytest.approx(mlpg(means[run], 1 / variances[run]))


def steady(f0_hz):
    hz = np.linspace(0, RATE_HZ / 2, 257)
    power = 0.002 + 0.05 * np.exp(-(((hz - 1500) / 400) ** 2))
    cepstra = to_mel_cepstra(power[None], SPEC.coefficients, SPEC.alpha).repeat(len(f0_hz), axis=0)
    return Frames(cepstra, f0_hz, np.full((len(f0_hz), SPEC.bands), -25.0))


@pytest.mark.parametrize("hz", [0.0, 70.0, 133.0, 310.0])
def test_the_pulses_have_the_pitch_level_and_spectrum_that_world_gives(hz):
    frames = steady(np.full(300, hz))
    ours, world = (vocode(frames, SPEC) for vocode in (vocode_pulses, vocode_world))
    assert len(ours) == 300 * 80
    assert np.median(track_pitch(ours, RATE_HZ, ANY_SPEAKER)) == pytest.approx(hz, rel=0.005)
    bands = [np.abs(np.fft.rfft(x[:24000]))[:12000].reshape(6, -1) ** 2 for x in (ours, world)]
    assert 10 * np.log10(bands[0].sum(axis=1) / bands[1].sum(axis=1)) == pytest.approx(0, abs=1.5)
    assert level_db(ours) == pytest.approx(level_db(world), abs=0.7)


@pytest.mark.parametrize("rate", [1.0, 1.7])
def test_blocks_of_any_size_give_the_same_samples(rate):
    frames = steady(np.where(np.arange(150) // 30 % 2, 0, np.linspace(90, 240, 150)))
    whole, stream = PulseStream(SPEC, rate), PulseStream(SPEC, rate)
    cuts, parts = [0, *np.sort(np.random.default_rng(0).integers(150, size=60)), 150], []
    for start, end in pairwise(cuts):
        parts.append(stream.push(frames[start:end]))
        assert sum(map(len, parts)) == stream.n_complete(end)
    expected = np.append(whole.push(frames), whole.flush())
    assert np.concatenate([*parts, stream.flush()]) == pytest.approx(expected, abs=1e-4)


def test_compression_narrows_the_levels_of_speech_at_the_same_power():
    powers = np.repeat([2, 0.02, 1e-7], 20)
    after = compress_powers(powers, compression_db(powers), 1)
    assert after.sum() == pytest.approx(powers.sum())
    assert 10 * np.log10(after[10] / after[30]) == pytest.approx(8)
    assert after[50] < 2e-7


@pytest.mark.parametrize("f0_hz", [np.zeros(300), np.linspace(90, 240, 300)])
def test_the_waveform_is_worlds_noise_and_pulses(f0_hz):
    frames = steady(f0_hz)
    ours, world = (vocode(frames, SPEC) for vocode in (vocode_pulses, vocode_world))
    assert np.corrcoef(ours, world)[0, 1] > 0.95
