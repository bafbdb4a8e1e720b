"""Finding a recording's phones, and making it like another."""

from pathlib import Path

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
from ..dsp.level import active_level_db, set_level
from ..dsp.modify.aplp import transfer_emphasis
from ..text.frontend import FrontEnd
from ..text.language.language import Language
from ..train.data.examples import label_alignment
from ..voice.expression.modification import PhoneLabels
from ..voice.expression.segments import PhoneSegments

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
        self._maker = LatticeBuilder(language, load_rules(language), variants=True)

    def __len__(self) -> int:
        return len(self._words)

    def alignment(self, audio: Audio, name: Path) -> Alignment:
        _require_short(audio, name, "--text")
        settings = AlignSettings(**shipped_yaml("defaults.yaml")["align"])
        heard = align_recording(audio, self._words, self._maker, settings)
        if not heard:
            raise InputError(
                f"{name} does not say the words of --text in {self._maker.language.code}. Check "
                "them and --language, or leave --text out."
            )
        if lost := self._words[len(heard.words) :]:
            self._progress.remark(f"{name} stops before the word `{lost[0].text}`.")
        return heard

    def phones(self, audio: Audio, name: Path) -> PhoneLabels:
        labels = label_alignment(self.alignment(audio, name), self._text, self._front_end, False)
        return PhoneLabels(PhoneSegments.from_edges(*labels[:2]), self._maker.language)


def transfer_delivery(
    audio: Audio, name: Path, like: Path, method: str, script: Transcript | None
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
    if script:
        alignments = script.alignment(audio, name), script.alignment(other, like)
        if all(len(alignment.words) == len(script) for alignment in alignments):
            times = pair_by_phones(*alignments)
    instants = parallel_instants(own_marks, other_marks, times, rate_hz)
    if (
        not pairing.is_same_words
        or (instants[0].f0_hz * instants[1].f0_hz > 0).sum() < _MIN_SHARED_FRAMES
    ):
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
