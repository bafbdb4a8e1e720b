"""Reduce learners' accents. Needs Resemblyzer, whose embeddings say who is speaking."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from resemblyzer import VoiceEncoder, preprocess_wav

from benchmarks.common import parser, report, sentences_in, spoken, word_errors, work_folder
from benchmarks.corpora import distortions, held_out_examples
from voicewright import api
from voicewright.core.audiofile import Audio
from voicewright.corpus.directory import Corpus, take_audio
from voicewright.corpus.takes import group_by_speaker

_SENTENCES = 40
# By the kind of the base, the recipe of each way and its settings.
WAYS = {
    "hsmm": {
        "adapted": ("hsmm", {}),
        "data": ("accent-reduced", {"voices.accent-reduced.mapping.rule": "data"}),
        "common-phone": ("accent-reduced", {}),
    },
    "neural": {"adapted": ("neural", {}), "reduced": ("neural-accent-reduced", {})},
}


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("average", type=Path, help="an average voice, or a neural base")
    arguments.add_argument("learners", type=Path)
    arguments.add_argument("native", type=Path, help="a built corpus that the average never heard")
    arguments.add_argument("sentences", type=Path)
    options = arguments.parse_args()
    sentences, native = (
        sentences_in(options.sentences)[:_SENTENCES],
        held_out_examples(options.native),
    )
    encoder, rows = VoiceEncoder("cpu", verbose=False), defaultdict(list)

    def embedding(speech: Iterable[Audio]) -> np.ndarray:
        return encoder.embed_speaker([preprocess_wav(*audio) for audio in speech])

    def heard(path: Path) -> tuple[np.ndarray, dict[str, float]]:
        voice = api.load_voice(path)
        speech = list(spoken(voice, sentences))
        distance_db = distortions(path, native)["mcd_without_mean_db"]
        scores = {"to_native_db": distance_db, "word_errors": word_errors(sentences, speech)}
        return embedding(speech), scores | voice.provenance.get("mapping", {})

    with work_folder(options.work) as work:
        api.init(root := work / "learners")
        api.ingest(root, options.learners)
        speakers = group_by_speaker(Corpus(root).takes(), lambda take: take)
        real = {s: embedding(take_audio(root, t) for t in own) for s, own in speakers.items()}
        average = heard(options.average)
        for speaker in speakers:
            results = {"average": average}
            for way, (recipe, own) in WAYS[api.load_voice(options.average).kind].items():
                settings = own | {"held_out_percent": 0}
                choices = {"voice": recipe, "speaker": speaker, "base": options.average}
                results[way] = heard(api.train(root, **choices, settings=settings).voice)
            for way, (vector, scores) in results.items():
                others = np.mean([vector @ real[other] for other in real if other != speaker])
                rows[way].append(
                    {"like_self": vector @ real[speaker], "like_others": others, **scores}
                )
    for way, own in rows.items():
        report(way=way, **{k: round(float(np.mean([row[k] for row in own])), 2) for k in own[0]})


if __name__ == "__main__":
    main()
