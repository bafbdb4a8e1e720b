"""Alignment by warping synthetic speech, whose boundaries are known, onto the recording."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.audiofile import Audio
from ...core.edits import transfer_boundaries
from ...dsp.analysis.mfcc import N_CEPSTRA
from ...dsp.dtw import euclidean_costs, warping_path
from ...dsp.frames import HOP_S
from ...dsp.vocoder.pulses import vocode_pulses
from ...text import espeak_speech
from ...text.labels.context import extract_contexts
from ...text.language.language import Language
from ...text.phones import ipa_letters, normalise_ipa, phone_from_ipa, substitution_cost
from ...text.utterance import WrittenWord
from ...voice.protocol import AcousticModel
from ..data.clips import TranscribedClip
from ..data.features import extract_features, loud_frames, normalise_audio
from ..data.labels import Labels
from ..hmm.flatstart import place_labels, speech_frames, uniform_labels

_STALL_COST = 1.0
# Higher cepstra tell more about the synthesiser than about the phone.
_WEIGHTS = np.tile(1 / np.sqrt(np.maximum(np.arange(N_CEPSTRA), 1)), 2)


class _Reference(NamedTuple):
    """Synthetic speech, and the frames at which the words' first forms start and end."""

    audio: Audio
    edges: Ints


def align_by_dtw(
    job: tuple[Sequence[TranscribedClip], Language, AcousticModel | None],
) -> list[Labels | None]:
    """Label each clip from the voice's reading of it, or espeak-ng's if there is none."""
    clips, language, voice = job
    texts = [clip.words for clip in clips]
    references = [_synthesise(w, voice) for w in texts] if voice else _espeak(texts, language)
    return [_transfer_labels(p, reference) for p, reference in zip(clips, references, strict=True)]


def _transfer_labels(clip: TranscribedClip, reference: _Reference | None) -> Labels | None:
    recorded = clip.features()
    if reference is None:
        return uniform_labels(clip.words, loud_frames(recorded))
    # Neither side keeps its pauses: the synthesiser cannot know where the speaker made them.
    is_speech = speech_frames(loud_frames(recorded))
    edges = reference.edges - reference.edges[0]
    synthetic = extract_features(normalise_audio(reference.audio))
    synthetic = synthetic[reference.edges[0] :][: edges[-1]]
    costs = euclidean_costs(_normalise(synthetic), _normalise(recorded[is_speech]))
    path = warping_path(costs, _STALL_COST)
    steps = np.searchsorted(path[:, 0], edges).clip(0, len(path) - 1)
    return place_labels(clip.words, path[steps, 1], is_speech)


def _normalise(observations: Floats) -> Floats:
    kept = observations[:, : len(_WEIGHTS)]
    return np.asarray((kept - kept.mean(axis=0)) / (kept.std(axis=0) + 1e-6) * _WEIGHTS)


def _espeak(
    texts: Sequence[Sequence[WrittenWord]], language: Language
) -> Iterator[_Reference | None]:
    # A capital makes espeak-ng say a lone letter's name, not the article.
    lines = [" ".join(w.text.upper() if _is_name(w) else w.text for w in words) for words in texts]
    for words, speech in zip(texts, espeak_speech.speak(lines, language.espeak_code), strict=True):
        sounds = [(normalise_ipa(ipa), start_s) for ipa, start_s in speech.starts if ipa[:1] != "("]
        said = [n for n, (ipa, _) in enumerate(sounds) if ipa_letters(ipa)]
        times_s = [*(start_s for _, start_s in sounds), speech.audio.seconds]
        if not said or times_s[said[-1] + 1] - times_s[said[0]] < 4 * HOP_S:
            yield None
            continue
        times = np.array([times_s[n] for n in (*said, said[-1] + 1)]) / HOP_S
        phones = [phone_from_ipa(sounds[n][0]) for n in said]
        wanted = [segment.phone for word in words for segment in word.variants[0]]
        edges = transfer_boundaries(phones, times, wanted, substitution_cost)
        yield _Reference(speech.audio, edges)


def _is_name(word: WrittenWord) -> bool:
    return len(word.text) == 1 and any(segment.stress for segment in word.variants[0])


def _synthesise(words: Sequence[WrittenWord], voice: AcousticModel) -> _Reference:
    pauses = [True, *[False] * (len(words) - 1), True]
    utterance = voice.front_end.assemble(words, [word.variants[0] for word in words], pauses)
    contexts = extract_contexts([utterance])
    phone_frames = np.rint(voice.phone_frames(contexts)).astype(int)
    frames = voice.frames(contexts, phone_frames)
    audio = Audio(vocode_pulses(frames, voice.spec), voice.spec.rate_hz)
    return _Reference(audio, np.cumsum(phone_frames)[:-1])
