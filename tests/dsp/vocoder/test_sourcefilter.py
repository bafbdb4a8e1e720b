import numpy as np
import pytest

from voicewright.dsp import _native
from voicewright.dsp.vocoder.parameters import FrameSpec
from voicewright.dsp.vocoder.sourcefilter import KNOTS, pulse_train, synthesise_waveform


def harmonics(hz, rate_hz, times_s):
    """All that lie under half the rate, at unit power density. The top one is faded."""
    room = rate_hz / 2 / hz - 0.5
    gains = np.append(np.ones(int(room)), (room % 1) ** 2)
    waves = np.cos(2 * np.pi * hz * np.outer(times_s, 1 + np.arange(len(gains))))
    return 2 * np.sqrt(hz / rate_hz) * waves @ gains


@pytest.mark.parametrize("rate_hz", [16000, 22050, 44100])
@pytest.mark.parametrize("hz", [50, 123.4, 700])
def test_a_pulse_train_is_the_sum_of_its_harmonics(rate_hz, hz):
    pulses = pulse_train(1000 + hz * 0.005 * np.arange(41), rate_hz / 200)
    assert pulses == pytest.approx(
        harmonics(hz, rate_hz, np.arange(rate_hz // 5) / rate_hz), abs=5e-3
    )


@pytest.mark.parametrize("rate_hz", [16000, 22050, 32000, 44100, 48000])
def test_flat_filters_leave_the_pulses_as_they_are_though_a_hop_is_not_whole(rate_hz):
    gains = np.zeros((200, 3, KNOTS))
    gains[:, 2] = -30
    spec = FrameSpec(rate_hz, 5, 0.45)
    samples = synthesise_waveform(np.full(200, 140.0), np.zeros((200, 5)), gains, spec)
    # The pulses start a hop before the first frame, and the last frame's window falls.
    hop = round(rate_hz / 200)
    wanted = harmonics(140, rate_hz, (hop + np.arange(rate_hz)) / rate_hz)
    assert samples[: -2 * hop] == pytest.approx(wanted[: -2 * hop], abs=5e-3)


@pytest.mark.parametrize(
    "arguments",
    [
        (np.zeros(3), np.zeros(160, np.float32)),
        (np.zeros(3), np.zeros(159, np.float32), 80),
        (np.zeros(3), np.zeros(160, np.float32), np.nan),
        (np.zeros(3), np.zeros(160), 80),
        (np.zeros((3, 1)), np.zeros(160, np.float32), 80),
        (np.zeros(3), np.zeros(160, ">f4"), 80),
        (np.zeros(3), np.zeros(320, np.float32)[::2], 80),
        (np.zeros(3), np.frombuffer(bytes(640), np.float32), 80),
    ],
)
def test_a_loop_refuses_arrays_that_do_not_fit_it(arguments):
    _native.fill_pulse_train(np.zeros(3), np.zeros(160, np.float32), 80)
    with pytest.raises(ValueError):
        _native.fill_pulse_train(*arguments)


@pytest.mark.parametrize("kind", [">f8", "<f4", "<i2"])
def test_a_loop_reads_an_array_of_any_layout_and_precision(kind):
    cycles = np.array([0.0, 1, 3])
    assert np.array_equal(
        pulse_train(cycles.astype(kind).repeat(2)[::2], 80), pulse_train(cycles, 80)
    )
    with pytest.raises(TypeError):
        pulse_train(cycles.astype(complex), 80)
