"""A voice for each set of contexts, and the default voice at each reduction."""

from dataclasses import replace
from pathlib import Path

from benchmarks.common import parser, report, sentences_in, spoken, word_errors
from benchmarks.corpora import held_out_files
from voicewright import api
from voicewright.core.edits import count_edits
from voicewright.corpus.textgrid import read_alignment
from voicewright.measure.distortion import score_synthesised_speech
from voicewright.text.phones import PAUSE
from voicewright.train.data.examples import UtteranceFiles
from voicewright.voice.hsmm.voice import HsmmVoice
from voicewright.voice.voicefile import read_voice

SETS = {
    "absolute": ("absolute", []),
    "relational": ("relational", []),
    "categorical": ("categorical", []),
    "constituency": ("categorical", ["constituency"]),
    "dependency": ("categorical", ["dependency"]),
    "both": ("categorical", ["constituency", "dependency"]),
}
REDUCTIONS = {"0": (0, "words"), "0.5": (0.5, "words"), "1": (1, "words"), "phones": (1, "phones")}


def phone_errors(voice: HsmmVoice, files: list[UtteranceFiles]) -> float:
    """Compare the phones that the voice would say with those that the aligner heard."""
    n_errors = n_phones = 0
    for own in files:
        labels = (phone.label for phone in read_alignment(own.alignment).phones)
        heard = [voice.front_end.language.segment(label).phone for label in labels]
        utterances = voice.front_end.utterances(own.take.text)
        said = [phone for utterance in utterances for phone in utterance.phones() if phone != PAUSE]
        n_errors, n_phones = n_errors + sum(count_edits(heard, said)), n_phones + len(heard)
    return round(100 * n_errors / n_phones, 1)


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("corpus", type=Path, help="with its voice `hsmm` built")
    arguments.add_argument("sentences", type=Path)
    arguments.add_argument("--only", nargs="+", default=[*SETS, *REDUCTIONS])
    arguments.add_argument("--jobs", type=int)
    options = arguments.parse_args()
    root, sentences = options.corpus, sentences_in(options.sentences)
    for name in (name for name in options.only if name in SETS):
        keys = ("positions", "syntax.features", "syntax.parser")
        pairs = zip(keys, (*SETS[name], "en_core_web_sm"), strict=True)
        settings = {f"voices.{name}.{key}": value for key, value in pairs}
        common = {"voice": name, "settings": settings, "jobs": options.jobs}
        voice = api.load_voice(api.train(root, **common).voice)
        errors = word_errors(sentences, spoken(voice, sentences))
        report(contexts=name, **api.evaluate(root, **common), word_errors=errors)
    plain, files = read_voice(root / "voices/hsmm.voice"), held_out_files(root)
    for name in (name for name in options.only if name in REDUCTIONS):
        share, method = REDUCTIONS[name]
        diction = replace(plain.diction, reduction=share, reduction_method=method)
        voice = replace(plain, diction=diction)
        scores = score_synthesised_speech(voice, files) | {
            "phone_errors": phone_errors(voice, files)
        }
        errors = word_errors(sentences, spoken(api.Voice(voice), sentences))
        report(reduction=share, method=method, **scores, word_errors=errors)


if __name__ == "__main__":
    main()
