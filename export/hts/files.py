"""The .htsvoice files of a voice, and the labels that they speak."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from itertools import chain, pairwise
from pathlib import Path

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.files import write_atomically
from ...core.progress import Progress
from ...dsp.frames import HOP_S
from ...dsp.level import active_blocks
from ...dsp.vocoder.mlpg import WINDOWS
from ...dsp.vocoder.parameters import FrameSpec, power_spectra
from ...text.labels.context import Contexts, extract_contexts
from ...text.labels.htsquestions import OWN_FORMAT, VoiceLabels
from ...voice.durations import round_durations
from ...voice.hsmm.model import APERIODICITY, DURATION, N_STATES, PITCH, SPECTRUM, STATE_COUNTS
from ...voice.hsmm.voice import HsmmVoice
from ...voice.protocol import AnyVoice
from ..targets import write_folder
from .streams import ADDED_QUESTIONS, engine_trees, filter_taps
from .trees import format_trees

# Every language can read this.
SAMPLE_TEXT = "1 2 3 4 5, 6 7 8 9 10."
_NAMES = {SPECTRUM: "MCP", PITCH: "LF0", APERIODICITY: "LPF"}
_TICKS_PER_FRAME = round(HOP_S * 10**7)
# Below our own, as the engine neither levels each sentence nor limits peaks.
_LEVEL_DB = -26.0


class HtsFiles:
    """A file holds one set of trees. Given several, the engine averages them as we do."""

    def __init__(self, voice: HsmmVoice) -> None:
        self._voice = voice
        self.n_sets = len(voice.model.trees[DURATION].roots)
        questions = (*voice.model.questions, *ADDED_QUESTIONS)
        phones = voice.occupancy.phones if voice.occupancy else ()
        self._labels = VoiceLabels(questions, phones, voice.front_end.language)

    def files(self) -> Iterator[bytes]:
        trees, patterns = engine_trees(self._voice, self._gain_db()), cache(self._labels.patterns)
        # With these, `say` can write the labels again.
        language = self._voice.front_end.language
        comment = "" if language.is_own else " ".join([language.code, *self._labels.known])
        for n in range(self.n_sets):
            streams = {
                name: format_trees(trees[name][n * count : (n + 1) * count], patterns)
                for name, count in STATE_COUNTS.items()
            }
            yield _htsvoice(self._voice.spec, streams, comment)

    def label_file(self, text: str) -> str:
        return format_labels(self._voice, text, self._labels.labels, self._phone_frames)

    def _phone_frames(self, contexts: Contexts) -> Floats:
        states = round_durations(self._voice.sequence(contexts).frames)
        return np.asarray(states.reshape(-1, N_STATES).sum(axis=1), float)

    def _gain_db(self) -> float:
        voice = self._voice
        if not (utterances := list(voice.front_end.utterances(SAMPLE_TEXT))):
            return 0.0
        frames = voice.generate(voice.sequence(extract_contexts(utterances[:1])), voice.gv)
        powers = power_spectra(frames, voice.spec).mean(axis=1)
        return _LEVEL_DB - 10 * float(np.log10(powers[active_blocks(powers)].mean()))


def format_labels(
    voice: AnyVoice,
    text: str,
    labels: Callable[[Contexts], list[str]],
    phone_frames: Callable[[Contexts], Floats],
) -> str:
    """Return a line for each phone, with the times that we would give it."""
    sentences = [extract_contexts([own]) for own in voice.front_end.utterances(text)]
    frames = np.concatenate([[0], *map(phone_frames, sentences)])
    spans = pairwise(np.rint(frames.cumsum() * _TICKS_PER_FRAME).astype(np.int64))
    lines = zip(spans, chain(*map(labels, sentences)), strict=True)
    return "".join(f"{a} {b} {label}\n" for (a, b), label in lines)


def export(voice: HsmmVoice, speaker: str, target: Path, text: None, progress: Progress) -> int:
    engine = HtsFiles(voice)
    if target.suffix != ".htsvoice":
        files = ((f"{n}.htsvoice", content) for n, content in enumerate(engine.files(), 1))
        return write_folder(target, chain(files, [("sample.lab", engine.label_file(SAMPLE_TEXT))]))
    if target.exists():
        raise InputError(f"{target} exists. Remove it, or write to another.")
    write_atomically(target, next(engine.files()))
    if engine.n_sets > 1:
        progress.remark(
            f"One file holds one of the voice's {engine.n_sets} sets of trees. "
            "Export to a folder for all of them, which sound better."
        )
    return 1


def _htsvoice(spec: FrameSpec, streams: Mapping[str, tuple[bytes, bytes]], comment: str) -> bytes:
    windows = [b"1 1.0\n", *(f"3 {a} {b} {c}\n".encode() for a, b, c in WINDOWS[1:])]
    own_windows = {SPECTRUM: windows, PITCH: windows, APERIODICITY: windows[:1]}
    lengths = {SPECTRUM: spec.coefficients, PITCH: 1, APERIODICITY: filter_taps(spec)}
    data = bytearray()

    def append_blocks(blocks: Sequence[bytes]) -> str:
        ranges = []
        for block in blocks:
            ranges.append(f"{len(data)}-{len(data) + len(block) - 1}")
            data.extend(block)
        return ",".join(ranges)

    def each(key: str, values: Mapping[str, object]) -> Iterator[str]:
        return (f"{key}[{name}]:{values.get(stream, 0)}" for stream, name in _NAMES.items())

    header = [
        "[GLOBAL]",
        "HTS_VOICE_VERSION:1.0",
        f"SAMPLING_FREQUENCY:{spec.rate_hz}",
        f"FRAME_PERIOD:{round(HOP_S * spec.rate_hz)}",
        f"NUM_STATES:{N_STATES}",
        f"NUM_STREAMS:{len(_NAMES)}",
        f"STREAM_TYPE:{','.join(_NAMES.values())}",
        f"FULLCONTEXT_FORMAT:{OWN_FORMAT}",
        "FULLCONTEXT_VERSION:1.0",
        'GV_OFF_CONTEXT:"*-pau+*"',
        f"COMMENT:{comment}",
        "[STREAM]",
        *each("VECTOR_LENGTH", lengths),
        *each("IS_MSD", {PITCH: 1}),
        *each("NUM_WINDOWS", {stream: len(own) for stream, own in own_windows.items()}),
        *each("USE_GV", {}),
        *each("OPTION", dict.fromkeys(_NAMES, "") | {SPECTRUM: f"ALPHA={spec.alpha}"}),
        "[POSITION]",
        f"DURATION_PDF:{append_blocks(streams[DURATION][:1])}",
        f"DURATION_TREE:{append_blocks(streams[DURATION][1:])}",
        *each("STREAM_WIN", {stream: append_blocks(own_windows[stream]) for stream in _NAMES}),
        *each("STREAM_PDF", {stream: append_blocks(streams[stream][:1]) for stream in _NAMES}),
        *each("STREAM_TREE", {stream: append_blocks(streams[stream][1:]) for stream in _NAMES}),
        "[DATA]\n",
    ]
    return "\n".join(header).encode() + data
