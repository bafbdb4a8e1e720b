"""Cutting aligned recordings into the inventory of a unit-selection voice."""

from collections.abc import Sequence
from dataclasses import fields, replace
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...configs.settings import ConditionSettings, UnitsRecipe
from ...core.archive import MAX_UNPACKED_BYTES
from ...core.arrays import Bools, Ints
from ...core.errors import InputError
from ...core.work import Mapper, map_shards, retry_without_crashes, shards
from ...corpus.conditioning import condition_audio
from ...corpus.directory import Corpus, take_audio
from ...corpus.takes import Omission, Take
from ...corpus.textgrid import read_alignment
from ...dsp.frames import HOP_S
from ...dsp.level import soft_limit
from ...dsp.pitch.marks import PitchMarks, mark_pitch
from ...dsp.pitch.tracking import ANY_SPEAKER
from ...text.frontend import FrontEnd
from ...text.phones import PAUSE, Phone
from ...text.utterance import Segment
from ...voice.hsmm.voice import HsmmVoice
from ...voice.units.features import half_phones, join_features, target_features
from ...voice.units.inventory import Inventory, Recording, Units
from ...voice.units.names import Token, make_tokens
from ...voice.units.voice import UnitsVoice
from ...voice.units.waveform import JoinSettings
from ..data.examples import Example, UtteranceFiles, read_examples
from ..data.features import read_features

_SHARD_SIZE = 24
_MARGIN_FRAMES = 30
# The units' own numbers and the statistical voice take the rest of a file.
_AUDIO_SHARE = 0.7


class _CutSettings(NamedTuple):
    root: Path
    front_end: FrontEnd
    condition: ConditionSettings


class _RecordingUnits(NamedTuple):
    """One recording. Its units' phones index ``phones``, and their spans its own ``samples``."""

    take: Take
    start_s: float
    samples: Ints
    marks: PitchMarks
    phones: tuple[Phone, ...]
    tokens: list[Token]
    units: Units


def require_capacity(takes: Sequence[Take], rate_hz: int) -> None:
    minutes = sum(take.seconds for take in takes) / 60
    if minutes > (most := _AUDIO_SHARE * MAX_UNPACKED_BYTES / (2 * 60 * rate_hz)):
        raise InputError(
            f"A units voice at {rate_hz} Hz holds {most:.0f} minutes, not {minutes:.0f}. Lower "
            "features.sample_rate_hz, or build from fewer recordings."
        )


def build_units_voice(
    corpus: Corpus,
    files: Sequence[UtteranceFiles],
    model: HsmmVoice,
    recipe: UnitsRecipe,
    mapper: Mapper,
) -> tuple[UnitsVoice, list[Omission]]:
    """Return the voice, and the utterances that it has no units of."""
    tools = _CutSettings(corpus.root.resolve(), corpus.front_end, corpus.settings.condition)

    def cut_all(crashed: Sequence[str]) -> list[_RecordingUnits]:
        batches = shards([own for own in files if own.name not in crashed], _SHARD_SIZE)
        done = map_shards(mapper, _cut_batch, ((batch, tools) for batch in batches))
        return list(chain(*corpus.progress.track(done, label="cut units", total=len(batches))))

    cuts, crashed = retry_without_crashes(cut_all)
    reason = "cutting it into units crashed a worker. Record it again, or delete its line."
    voice = UnitsVoice(
        model, _merge_inventory(cuts), JoinSettings(recipe.joins, recipe.pitch, recipe.durations)
    )
    return voice, [Omission(name, reason) for name in crashed]


def _merge_inventory(cuts: Sequence[_RecordingUnits]) -> Inventory:
    phones = sorted({phone for cut in cuts for phone in cut.phones}, key=lambda phone: phone.ipa)
    offsets = np.cumsum([0, *(len(cut.samples) for cut in cuts)]).tolist()
    parts = [
        replace(
            cut.units,
            phones=np.array([phones.index(phone) for phone in cut.phones])[cut.units.phones],
            recordings=cut.units.recordings + n,
            spans=cut.units.spans + offsets[n],
        )
        for n, cut in enumerate(cuts)
    ]
    return Inventory(
        tuple(phones),
        tuple(
            Recording(c.take.id, c.take.audio, offsets[n], c.start_s) for n, c in enumerate(cuts)
        ),
        tuple(token for cut in cuts for token in cut.tokens),
        Units(
            *(np.concatenate([getattr(p, field.name) for p in parts]) for field in fields(Units))
        ),
        np.concatenate([cut.samples for cut in cuts]),
        np.concatenate([cut.marks.at + offsets[n] for n, cut in enumerate(cuts)]),
        np.concatenate([cut.marks.voiced for cut in cuts]),
    )


def _cut_batch(job: tuple[list[UtteranceFiles], _CutSettings]) -> list[_RecordingUnits]:
    batch, tools = job
    examples = read_examples((batch, tools.front_end, False))
    return [_cut(files, example, tools) for files, example in zip(batch, examples, strict=True)]


def _cut(files: UtteranceFiles, example: Example, tools: _CutSettings) -> _RecordingUnits:
    frames, spec = read_features(files.features)
    contexts, is_pause = example.contexts, example.contexts.is_pause()
    halves = half_phones(example.edges, is_pause)
    audio = condition_audio(
        take_audio(tools.root, files.take).resample(spec.rate_hz), tools.condition
    )
    first, end = max(halves[0, 0] - _MARGIN_FRAMES, 0), halves[-1, 1] + _MARGIN_FRAMES
    hop = HOP_S * spec.rate_hz
    samples = soft_limit(audio.samples[round(first * hop) : round(end * hop)])
    numbers = contexts.column("phone")
    padded = np.pad(numbers, 1, constant_values=contexts.phones.index(PAUSE))
    before, own, after = padded[:-2][~is_pause], numbers[~is_pause], padded[2:][~is_pause]
    phones = [contexts.phones[n] for n in own]
    starts = np.flatnonzero(contexts.column("phones_before_in_word")[~is_pause] == 0).tolist()
    forms = [
        tuple(map(Segment, phones[a:b])) for a, b in zip(starts, [*starts[1:], None], strict=True)
    ]
    units = Units(
        np.column_stack([own, before, after, own, after, before]).reshape(-1, 3),
        contexts.column("stress")[~is_pause].repeat(2),
        np.zeros(len(halves), np.int64),
        np.rint((halves - first) * hop).astype(np.int64).clip(max=len(samples)),
        np.column_stack([own, after]).ravel() != contexts.phones.index(PAUSE),
        _find_mismatches(files, halves, phones, tools.front_end),
        target_features(frames, halves),
        join_features(frames, halves),
    )
    return _RecordingUnits(
        files.take,
        round(float(first * HOP_S), 3),
        np.rint(32767 * samples).astype(np.int16),
        mark_pitch(samples, spec.rate_hz, ANY_SPEAKER, frames.f0_hz[first : end + 1]),
        contexts.phones,
        list(chain(*make_tokens(example.words, forms, tools.front_end))),
        units,
    )


def _find_mismatches(
    files: UtteranceFiles, halves: Ints, phones: Sequence[Phone], front_end: FrontEnd
) -> Bools:
    """Compare each half with the label of the TextGrid at its middle."""
    said = read_alignment(files.alignment).phones
    at = np.searchsorted([phone.end_s for phone in said[:-1]], halves.mean(axis=1) * HOP_S)
    heard = (front_end.language.segment(said[n].label).phone for n in at)
    return np.array([phone != phones[n // 2] for n, phone in enumerate(heard)])
