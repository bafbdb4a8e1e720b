"""Finding a recording's phones, and making it like another."""

from pathlib import Path

from ..align.dtw.parallel import paired_by_phones, paired_by_sound
from ..align.lattice.lattice import LatticeMaker
from ..align.lattice.rules import load_rules
from ..align.single import heard_words
from ..configs.settings import AlignSettings
from ..configs.yamlfile import shipped_yaml
from ..core.arrays import Floats
from ..core.audiofile import Audio, read_audio
from ..core.errors import InputError
from ..core.progress import Progress
from ..corpus.textgrid import Alignment
from ..dsp.hnm.analysis import voiced_instants
from ..dsp.hnm.synthesis import synthesised
from ..dsp.hnm.transfer import parallel_instants, transferred
from ..dsp.level import active_level_db, at_level
from ..dsp.modify.aplp import emphasis_swapped
from ..text.frontend import FrontEnd
from ..text.language.language import Language
from ..train.data.examples import labels_of
from ..voice.expression.modification import Phones
from ..voice.expression.segments import Spoken

_MAX_SECONDS = 60
_MIN_SHARED_FRAMES = 10


class Script:
    """The words of some recordings."""

    def __init__(self, text: str, language: Language, progress: Progress) -> None:
        self._text, self._front_end, self._progress = text, FrontEnd(language), progress
        self._words = self._front_end.words(text)
        if not self._words:
            raise InputError(
                f"--text has no word of {language.code}. Give the words that are said."
            )
        self._maker = LatticeMaker(language, load_rules(language), variants=True)

    def __len__(self) -> int:
        return len(self._words)

    def alignment(self, audio: Audio, name: Path) -> Alignment:
        _require_short(audio, name, "--text")
        settings = AlignSettings(**shipped_yaml("defaults.yaml")["align"])
        heard = heard_words(audio, self._words, self._maker, settings)
        if not heard:
            raise InputError(
                f"{name} does not say the words of --text in {self._maker.language.code}. Check "
                "them and --language, or leave --text out."
            )
        if lost := self._words[len(heard.words) :]:
            self._progress.remark(f"{name} stops before the word `{lost[0].text}`.")
        return heard

    def phones(self, audio: Audio, name: Path) -> Phones:
        labels = labels_of(self.alignment(audio, name), self._text, self._front_end, False)
        return Phones(Spoken.from_edges(*labels[:2]), self._maker.language)


def likened(audio: Audio, name: Path, like: Path, method: str, script: Script | None) -> Floats:
    """``audio`` has voiced speech."""
    other, rate_hz = read_audio(like).resampled(audio.rate_hz), audio.rate_hz
    _require_short(audio, name, "--like")
    _require_short(other, like, "--like")
    own_marks, other_marks = voiced_instants(*audio), voiced_instants(*other)
    if not own_marks or not other_marks:
        raise InputError(f"{like} is whispered, silent or very short. Give --like voiced speech.")
    pairing = paired_by_sound(audio, other)
    times = pairing.times
    if script:
        alignments = script.alignment(audio, name), script.alignment(other, like)
        if all(len(alignment.words) == len(script) for alignment in alignments):
            times = paired_by_phones(*alignments)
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
        return emphasis_swapped(audio, other.samples, times)
    parts = audio.samples, other.samples, instants, times, rate_hz
    samples = synthesised(transferred(*parts, with_emphasis=method == "hnm"))
    return at_level(samples, rate_hz, active_level_db(*other))


def _require_short(audio: Audio, name: Path, option: str) -> None:
    if audio.seconds > _MAX_SECONDS:
        raise InputError(
            f"{name} is over {_MAX_SECONDS} s, which {option} cannot take. Cut it at its pauses."
        )
