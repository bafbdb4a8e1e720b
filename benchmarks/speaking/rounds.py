"""Show where a voice's time goes, and race the ways of running its decoder. Use one core."""

import cProfile
import logging
import pstats
import time
from functools import partial
from pathlib import Path

import numpy as np
import onnx
import onnxruntime
from onnxruntime.quantization import quantize_dynamic

from benchmarks.common import parser, report, sentences_in, work_folder
from voicewright.core.threads import one_blas_thread
from voicewright.dsp.vocoder.sourcefilter import synthesise_waveform
from voicewright.export.piper.graph import Graph, GraphOperations, Tensor
from voicewright.voice.controls.request import prepare_controls
from voicewright.voice.neural.layers import Operations
from voicewright.voice.synthesis.chain import generate_track
from voicewright.voice.synthesis.output import speak
from voicewright.voice.synthesis.utterances import Turn, read_lines
from voicewright.voice.voicefile import read_voice

_N_STEPS, _N_RUNS, _N_SHOWN = 266, 50, 8


def report_profile(voice, text: str) -> None:
    with cProfile.Profile() as profile:
        speak(voice, text)
    stats = pstats.Stats(profile)
    heaviest = sorted(stats.stats.items(), key=lambda row: -row[1][2])[:_N_SHOWN]
    report(percent={name: round(100 * row[2] / stats.total_tt) for (*_, name), row in heaviest})


def onnx_sessions(stack, weights, work: Path) -> dict[str, onnxruntime.InferenceSession]:
    graph, options = Graph(), onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    constants = {name: graph.constant(own) for name, own in weights.items()}
    outputs = stack(constants, Tensor(graph, "x"), GraphOperations())
    inputs = {"x": (onnx.TensorProto.FLOAT, [None, stack.n_inputs])}
    onnx.save(graph.model(inputs, outputs, [None, None]), work / "32")
    logging.disable(logging.WARNING)
    quantize_dynamic(work / "32", work / "8", per_channel=True, reduce_range=True)
    return {bits: onnxruntime.InferenceSession(work / bits, options) for bits in ("32", "8")}


@one_blas_thread()
def report_engines(voice, work: Path) -> None:
    """The engines take turns, and each one's error is against double precision."""
    stack = voice.networks.decoder
    weights = {name: voice.weights[name] for name in stack.shapes}
    inputs = np.random.default_rng(0).random((_N_STEPS, stack.n_inputs), np.float32)
    engines = {"NumPy": partial(stack, weights, inputs, Operations())}
    for bits, session in onnx_sessions(stack, weights, work).items():
        engines[f"ONNX Runtime, {bits} bits"] = partial(session.run, None, {"x": inputs})
    for bits in (256, 128):
        engines[f"ours, vectors of {bits}"] = partial(
            voice.weights.run, stack, inputs, max_bits=bits
        )
    times_s = {name: [] for name in engines}
    for _ in range(_N_RUNS):
        for name, run in engines.items():
            started_s = time.perf_counter()
            run()
            times_s[name].append(time.perf_counter() - started_s)
    exact = stack(weights, inputs.astype(float), Operations())
    for name, run in engines.items():
        ms = round(1000 * np.median(times_s[name]), 1)
        report(engine=name, ms=ms, error_db=error_db(exact, run()))


def report_half_rate(voice, text: str) -> None:
    """Say what it would cost to run the excitation filter network on every other frame."""
    sounds = [], []
    for line in read_lines([Turn.from_text(voice, prepare_controls(voice, {}), text)]):
        track = generate_track(voice, line.sentence)[1]
        f0_hz, gains = track.excitation
        coarse = gains.copy()
        coarse[1:-1:2] = (gains[:-2:2] + gains[2::2]) / 2
        for sound, own in zip(sounds, (gains, coarse), strict=True):
            sound.append(synthesise_waveform(f0_hz, track.frames.cepstra, own, track.spec))
    report(half_frame_rate_error_db=error_db(*map(np.concatenate, sounds)))


def error_db(exact: np.ndarray, found: np.ndarray) -> int:
    return round(20 * np.log10(np.std(found - exact) / exact.std()))


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("voice", type=Path)
    arguments.add_argument("sentences", type=Path)
    options = arguments.parse_args()
    voice, text = read_voice(options.voice), " ".join(sentences_in(options.sentences))
    speak(voice, "Hello.")
    report_profile(voice, text)
    if voice.kind == "neural":
        with work_folder(options.work) as work:
            report_engines(voice, work)
        report_half_rate(voice, text)


if __name__ == "__main__":
    main()
