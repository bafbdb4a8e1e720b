"""Aligning one recording with its words, and transferring effort or emphasis from another."""

from itertools import pairwise
from pathlib import Path

import numpy as np

from ..align.dtw.parallel import pair_by_dtw, pair_by_phones
from ..align.lattice.lattice import LatticeBuilder
from ..align.lattice.rules import load_rules
from ..align.single import align_recording
from ..configs.settings import AlignSettings
from ..configs.yamlfile import shipped_yaml
from ..core.arrays import Floats
from ..core.audiofile import Audio, read_audio
from ..core.errors import InputError
from ..core.progress import Progress
from ..corpus.textgrid import Alignment
from ..dsp.hnm.analysis import voiced_instants
from ..dsp.hnm.synthesis import synthesise_hnm
from ..dsp.hnm.transfer import parallel_instants, transfer_effort
from ..dsp.level import active_level_db, limit_peaks, set_level
from ..dsp.modify.aplp import transfer_emphasis
from ..dsp.modify.conversion import find_quiet_cuts
from ..text.frontend import FrontEnd
from ..text.language.language import Language
from ..train.data.examples import label_alignment
from ..voice.expression.effort import Effort
from ..voice.expression.modification import PhoneLabels, PhoneSegments, apply_expression
from ..voice.expression.styles import Style

_MAX_SECONDS = 60
_MIN_SHARED_FRAMES = 10


class Transcript:
    """The words of some recordings."""

    def __init__(self, text: str, language: Language, progress: Progress) -> None:
        self._text, self._front_end, self._progress = text, FrontEnd(language), progress
        self._words = self._front_end.words(text)
        if not self._words:
            raise InputError(
                f"--text has no word of {language.code}. Give the words that are said."
            )
        self._builder = LatticeBuilder(language, load_rules(language), variants=True)

    def __len__(self) -> int:
        return len(self._words)

    def alignment(self, audio: Audio, name: Path) -> Alignment:
        _require_short(audio, name, "--text")
        settings = AlignSettings(**shipped_yaml("defaults.yaml")["align"])
        aligned = align_recording(audio, self._words, self._builder, settings)
        if not aligned:
            raise InputError(
                f"{name} does not say the words of --text in {self._builder.language.code}. Check "
                "them and --language, or leave --text out."
            )
        if lost := self._words[len(aligned.words) :]:
            self._progress.remark(f"{name} stops before the word `{lost[0].text}`.")
        return aligned

    def phones(self, audio: Audio, name: Path) -> PhoneLabels:
        labels = label_alignment(self.alignment(audio, name), self._text, self._front_end, False)
        return PhoneLabels(PhoneSegments.from_edges(*labels[:2]), self._builder.language)


def restyle(
    audio: Audio,
    name: Path,
    like: tuple[Path, str] | None,
    effort: Effort | None,
    style: Style | None,
    transcript: Transcript | None,
    progress: Progress,
) -> Audio:
    """Make a recording ``like`` another by the given method, then give it a style and an effort."""
    if not any(voiced_instants(*section) for section in _split_at_pauses(audio)):
        progress.remark(
            f"{name} is whispered, silent or very short, so its effort and style are kept."
        )
        return audio
    if like:
        samples = _transfer_delivery(audio, name, *like, transcript)
        audio = Audio(limit_peaks(samples, audio.rate_hz), audio.rate_hz)
    if not (effort or style):
        return audio
    needs_phones = (effort and effort.codebooks) or (style and style.cases)
    phones = transcript.phones(audio, name) if transcript and needs_phones else None
    if needs_phones and not transcript:
        progress.remark("With no --text, every phone is changed alike.")
    sections, parts = [audio] if phones else _split_at_pauses(audio), []
    gain = 10 ** (style.gain_db / 20) if style else 1
    for section in progress.track(sections, label="express", total=len(sections)):
        result = apply_expression(section, effort, style, phones)
        parts.append(limit_peaks(gain * result[0], audio.rate_hz) if result else section.samples)
    return Audio(np.concatenate(parts, dtype=np.float32), audio.rate_hz)


def _split_at_pauses(audio: Audio) -> list[Audio]:
    return [Audio(audio.samples[a:b], audio.rate_hz) for a, b in pairwise(find_quiet_cuts(*audio))]


def _transfer_delivery(
    audio: Audio, name: Path, like: Path, method: str, transcript: Transcript | None
) -> Floats:
    """``audio`` has voiced speech."""
    other, rate_hz = read_audio(like).resample(audio.rate_hz), audio.rate_hz
    _require_short(audio, name, "--like")
    _require_short(other, like, "--like")
    own_marks, other_marks = voiced_instants(*audio), voiced_instants(*other)
    if not own_marks or not other_marks:
        raise InputError(f"{like} is whispered, silent or very short. Give --like voiced speech.")
    pairing = pair_by_dtw(audio, other)
    times = pairing.times
    if transcript:
        alignments = transcript.alignment(audio, name), transcript.alignment(other, like)
        if all(len(alignment.words) == len(transcript) for alignment in alignments):
            times = pair_by_phones(*alignments)
    instants = parallel_instants(own_marks, other_marks, times, rate_hz)
    n_both_voiced = (instants[0].f0_hz * instants[1].f0_hz > 0).sum()
    if not pairing.is_same_words or n_both_voiced < _MIN_SHARED_FRAMES:
        raise InputError(
            f"{name} and {like} do not say the same words: they differ most near "
            f"{pairing.worst_s:.1f} s of the first. Give --like a recording of the same words."
        )
    if method == "aplp":
        return transfer_emphasis(audio, other.samples, times)
    parts = audio.samples, other.samples, instants, times, rate_hz
    samples = synthesise_hnm(transfer_effort(*parts, with_emphasis=method == "hnm"))
    return set_level(samples, rate_hz, active_level_db(*other))


def _require_short(audio: Audio, name: Path, option: str) -> None:
    if audio.seconds > _MAX_SECONDS:
        raise InputError(
            f"{name} is over {_MAX_SECONDS} s, which {option} cannot take. Cut it at its pauses."
        )
