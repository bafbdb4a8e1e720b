"""Train the aligner's starter for languages other than English.

Each set is aligned in its own language. Its phones are then pooled by their IPA, and a decision
tree on their features ties them into classes, so that a phone that no set has gets a model too.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy.signal import fftconvolve, lfilter

from voicewright.align.corpus_aligner import CorpusAligner
from voicewright.align.data.clips import TranscribedClip
from voicewright.align.data.features import (
    N_DIMS,
    cmvn_statistics,
    cmvn_transform,
    extract_features,
    normalise_audio,
)
from voicewright.align.data.labels import Labels
from voicewright.align.hmm.estimation import Statistics, uniform_states
from voicewright.align.hmm.model import PHONE_STATES, AcousticModel, PhoneHmm, flat_model
from voicewright.align.hmm.training import Trainer
from voicewright.align.lattice.lattice import NO_WORD, LatticeBuilder
from voicewright.align.lattice.rules import RuleSet
from voicewright.configs.settings import AlignSettings
from voicewright.configs.yamlfile import shipped_yaml
from voicewright.core.arrays import Floats
from voicewright.core.audiofile import Audio
from voicewright.core.files import hash_values
from voicewright.core.progress import SILENT
from voicewright.core.work import Mapper
from voicewright.corpus.directory import Corpus, take_audio
from voicewright.corpus.findings import read_findings
from voicewright.corpus.takes import Take, group_by_speaker
from voicewright.corpus.textgrid import Alignment, fill_gaps
from voicewright.dsp.analysis.mfcc import RATE_HZ
from voicewright.dsp.frames import HOP_S
from voicewright.text.language.language import Language
from voicewright.text.phones import PAUSE, Phone, phone_from_ipa
from voicewright.text.utterance import Segment, WrittenWord

BUILDER = LatticeBuilder(Language("pooled", {}), RuleSet())
_MIN_CLASS_FRAMES = 1200
_ROOM_TAKES = 8
_UNHEARD = "ts dz tʃ dʒ tɕ dʑ pf pʰ tʰ cʰ kʰ qʰ tsʰ tʃʰ tɕʰ"
# These spell an aspirated stop as a plain one. Dutch gives the plain ones.
_ASPIRATING, _ASPIRATED = ("en", "de"), ("p", "t", "k", "tʃ")

Aligned = list[tuple[Take, Alignment]]


def align_set(corpus: Corpus, minutes: float, mapper: Mapper) -> Aligned:
    """Align so much of a corpus, and keep what has no flag."""
    shuffled = sorted(corpus.takes(), key=lambda take: hash_values(take.id))
    count = np.searchsorted(np.cumsum([take.seconds for take in shuffled]), 60 * minutes)
    takes, path = {take.name: take for take in shuffled[:count]}, corpus.scratch() / "findings"
    CorpusAligner(corpus, mapper).align(list(takes.values()), path)
    return [(takes[own.name], own.alignment) for own in read_findings(path) if not own.flags]


def pooled_clips(corpus: Corpus, aligned: Aligned, folder: Path) -> Iterator[TranscribedClip]:
    """Every few takes are put in another room, and count as another speaker."""
    for speaker, own in group_by_speaker(aligned, lambda pair: pair[0]).items():
        for first in range(0, len(own), _ROOM_TAKES):
            pairs, name = own[first : first + _ROOM_TAKES], f"{corpus.root.name}-{speaker}-{first}"
            recordings = (normalise_audio(take_audio(corpus.root, take)) for take, _ in pairs)
            features = [extract_features(_degrade(samples, name)) for samples in recordings]
            cmvn = cmvn_transform(map(cmvn_statistics, features))
            for (take, alignment), frames in zip(pairs, features, strict=True):
                np.save(path := folder / f"{name}-{take.id}.npy", frames)
                labels = _labels(alignment, corpus.language, len(frames))
                forms = (labels.segments[a:b] for _, a, b in labels.word_spans())
                words = tuple(WrittenWord("", (form,)) for form in forms)
                clip = replace(take, speaker=name), path, slice(None), cmvn
                yield TranscribedClip(*clip, words, BUILDER.lattice(words), labels)


def train_tied(
    clips: Sequence[TranscribedClip], settings: AlignSettings, mapper: Mapper
) -> AcousticModel:
    heard = {segment.phone for clip in clips for segment in clip.lattice.segments} - {PAUSE}
    untied = flat_model(heard, N_DIMS)
    statistics = Statistics.empty(untied)
    for clip in clips:
        assert clip.labels
        statistics.accumulate(untied, clip.observations(), uniform_states(untied, clip.labels))
    sums = {phone: statistics.sums[list(untied.units[phone.ipa].states)] for phone in heard}
    table = shipped_yaml("ipa.yaml")
    letters = map(phone_from_ipa, [*table["vowels"], *table["consonants"], *_UNHEARD.split()])
    classes = tie_phones(sorted({*heard, *letters}, key=lambda phone: phone.ipa), sums)
    flat = flat_model([own[0] for own in classes], N_DIMS)
    units: dict[str, PhoneHmm] = {p.ipa: flat.units[own[0].ipa] for own in classes for p in own}
    flat = replace(flat, units=dict(flat.units) | units)
    return Trainer(clips, BUILDER, settings, mapper, SILENT).train(flat).decoder.model


def tie_phones(phones: list[Phone], sums: dict[Phone, Floats]) -> list[list[Phone]]:
    """Split by the feature that gains most likelihood, while both sides have enough frames.

    ``sums`` are of x, x² and 1 for the phones that were heard, (PHONE_STATES, 2 * N_DIMS + 1).
    """

    def likelihood(members: list[Phone]) -> float:
        zero = np.zeros((PHONE_STATES, 2 * N_DIMS + 1))
        total = sum((sums[phone] for phone in members if phone in sums), zero)
        counts = total[:, -1:]
        if counts.sum() < _MIN_CLASS_FRAMES:
            return -np.inf
        means, squares = np.hsplit(total[:, :-1] / counts, 2)
        return float(-0.5 * (counts * np.log(squares - means**2)).sum())

    splits = [
        ([p for p in phones if name in p.features], [p for p in phones if name not in p.features])
        for name in sorted({name for phone in phones for name in phone.features})
    ]
    yes, no = max(splits, key=lambda split: sum(map(likelihood, split)))
    if likelihood(yes) + likelihood(no) <= likelihood(phones):
        return [phones]
    return tie_phones(yes, sums) + tie_phones(no, sums)


def _degrade(samples: Floats, room: str) -> Floats:
    """Field recordings have echo and hiss, which studios' do not."""
    rng = np.random.default_rng(list(room.encode()))
    decay_s, echo_db, noise_db, tilt = rng.uniform([0.15, -30, -75, 0], [0.6, -8, -46, 0.95])
    tail = rng.normal(size=RATE_HZ // 2) * 1e-3 ** (np.arange(RATE_HZ // 2) / RATE_HZ / decay_s)
    echo = fftconvolve(samples, tail / np.linalg.norm(tail))[: len(samples)]
    noise = lfilter([1], [1, -tilt], rng.normal(size=len(samples)))
    mixed = samples + echo * 10 ** (echo_db / 20) + noise / noise.std() * 10 ** (noise_db / 20)
    return normalise_audio(Audio(mixed.astype(np.float32), RATE_HZ))


def _labels(alignment: Alignment, language: Language, n_frames: int) -> Labels:
    spans = fill_gaps(alignment.phones, alignment.seconds)
    phones = [language.segment(span.label).phone if span.label else PAUSE for span in spans]
    if language.code.split("-")[0] in _ASPIRATING:
        for n, (phone, following) in enumerate(pairwise(phones)):
            is_released = bool(following.features & {"vowel", "approximant", "silence"})
            if phone.ipa in _ASPIRATED and is_released and "sibilant" not in phones[n - 1].features:
                phones[n] = phone_from_ipa(f"{phone.ipa}ʰ")
    ends_s = [word.end_s for word in alignment.words]
    words = [np.searchsorted(ends_s, (a + b) / 2) if label else NO_WORD for a, b, label in spans]
    edges = [*(round(span.start_s / HOP_S) for span in spans), n_frames]
    return Labels(tuple(map(Segment, phones)), np.array(words), np.array(edges))
