import numpy as np
import pytest
from support import tone
from world_vocoder import vocode_world

from voicewright.dsp.analysis.mfcc import delta, mfcc
from voicewright.dsp.cepstrum import distortion_db, to_mel_cepstra, to_power
from voicewright.dsp.dtw import euclidean_costs, warping_path
from voicewright.dsp.frames import space_edges
from voicewright.dsp.level import active_level_db, soft_limit
from voicewright.dsp.pitch.tracking import ANY_SPEAKER, speaker_range, track_pitch
from voicewright.dsp.vocoder.mlpg import append_deltas, mlpg
from voicewright.dsp.vocoder.parameters import FrameSpec
from voicewright.dsp.vocoder.world import analyse


def test_cepstra_of_a_one_pole_filter_are_its_power_series():
    power = 1 / np.abs(1 - 0.5 * np.exp(-1j * np.linspace(0, np.pi, 513))) ** 2
    expected = [0, *(0.5**n / n for n in range(1, 20))]
    np.testing.assert_allclose(to_mel_cepstra(power[None], 20, 0.0)[0], expected, atol=1e-4)
    warped = to_mel_cepstra(power[None], 30, 0.42)
    np.testing.assert_allclose(to_power(warped, 513, 0.42)[0], power, rtol=1e-4)


def test_distortion_leaves_out_loudness():
    distortion = distortion_db(np.array([[9.0, 3, 0]]), np.array([[0.0, 0, 4]]))
    assert distortion[0] == pytest.approx(10 / np.log(10) * np.sqrt(2) * 5)


@pytest.mark.parametrize("n_frames", [1, 2, 3, 12])
def test_the_trajectory_is_the_dense_least_squares_answer(n_frames):
    rng = np.random.default_rng(n_frames)
    means, precisions = rng.normal(size=(n_frames, 6)), rng.uniform(0.5, 2, (n_frames, 6))
    windows = np.vstack(np.hsplit(append_deltas(np.eye(n_frames)), 3))
    found = mlpg(means, precisions)
    for d in range(2):
        weights = np.sqrt(precisions[:, d::2].T)
        weights[1:, [0, -1]] = 0
        system = windows * weights.reshape(-1, 1), (means[:, d::2].T * weights).ravel()
        np.testing.assert_allclose(found[:, d], np.linalg.lstsq(*system)[0], atol=1e-9)


@pytest.mark.parametrize("stall_cost", [0.0, 0.7])
def test_warping_finds_the_cheapest_of_all_paths(stall_cost):
    def least(first, second):
        steps = [(1, 1, 0), (1, 0, stall_cost), (0, 1, stall_cost)]
        ways = [
            least(first[a:], second[b:]) + c
            for a, b, c in steps
            if a < len(first) and b < len(second)
        ]
        return np.linalg.norm(first[0] - second[0]) + min(ways, default=0)

    rng = np.random.default_rng(0)
    for _ in range(30):
        first, second = (rng.normal(size=(rng.integers(1, 7), 2)) for _ in range(2))

        costs = euclidean_costs(first, second)
        path = warping_path(costs, stall_cost)
        total = costs[*path.T].sum() + stall_cost * (np.diff(path, axis=0).sum(axis=1) == 1).sum()
        assert total == pytest.approx(least(first, second), abs=1e-3)


def test_spacing_keeps_the_ends_and_whatever_has_room():
    assert space_edges(np.array([0, 10, 20, 30]), 5).tolist() == [0, 10, 20, 30]
    rng = np.random.default_rng(0)
    for _ in range(200):
        edges = space_edges(np.array([3, *np.sort(rng.integers(3, 40, 6)), 40]), 5)
        assert (edges[0], edges[-1]) == (3, 40) and np.diff(edges).min() >= 5


def test_the_active_level_ignores_pauses():
    padded = np.append(tone(), np.zeros(48000))
    assert active_level_db(padded, 16000) == pytest.approx(20 * np.log10(0.5 / 2**0.5), abs=0.05)


def test_limiting_spares_ordinary_samples_and_never_clips():
    limited = soft_limit(np.array([0.3, -0.69, 5.0, -5.0]))
    assert limited[:2].tolist() == [0.3, -0.69] and np.abs(limited).max() < 1


def test_mfcc_frames_change_where_the_sound_does():
    energy = mfcc(np.append(np.zeros(8000), 0.1 * tone(1000)))[:, 0]
    assert len(energy) == 200 and np.ptp(energy[:98]) < 1e-3 and energy[101] > energy[0] + 5
    np.testing.assert_allclose(delta(3.0 * np.arange(9)[:, None], 2)[2:-2], 3)


def test_a_pitch_range_holds_its_speaker_despite_octave_errors():
    floor_hz, ceiling_hz = speaker_range(np.r_[np.linspace(170, 230, 90), [60] * 5, [600] * 5])
    assert 100 <= floor_hz < 170 and 300 < ceiling_hz < 600


@pytest.mark.parametrize("rate_hz", [16000, 22050, 48000])
def test_the_vocoder_gives_back_pitch_level_and_length(rate_hz):
    samples = sum(tone(150 * n, rate_hz=rate_hz) / (3 * n) for n in range(1, 40))
    spec = FrameSpec(rate_hz, 60, 0.45)
    frames = analyse(samples, track_pitch(samples, rate_hz, ANY_SPEAKER), spec)
    copy = vocode_world(frames, spec)
    assert np.median(track_pitch(copy, rate_hz, ANY_SPEAKER)) == pytest.approx(150, abs=1)
    assert active_level_db(copy, rate_hz) == pytest.approx(active_level_db(samples, rate_hz), abs=2)
    assert len(copy) == pytest.approx(len(samples), abs=rate_hz / 150)
