"""The unit-selection voice: a model's frames are the targets, and recorded units the sound."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import pairwise
from typing import Any, ClassVar

import numpy as np

from ...core.arrays import Floats
from ...core.audiofile import Audio
from ...core.records import record
from ...dsp.frames import HOP_S
from ...dsp.level import set_level, soft_limit
from ...dsp.pitch.marks import mark_pitch
from ...dsp.pitch.tracking import ANY_SPEAKER
from ...dsp.vocoder.parameters import FrameSpec
from ...text.diction import MADE
from ...text.domain.affixes import COMMA, MID, STOP
from ...text.frontend import FrontEnd
from ...text.labels.context import FILLED_PAUSE
from ...text.utterance import Pronunciation, WrittenWord
from ..controls.effort import VocalEffort
from ..controls.strict import Strict
from ..controls.style import StyleProsody, StyleQuality
from ..controls.volume import LEVEL_DB, Level
from ..durations import round_durations
from ..hsmm.voice import HsmmVoice
from ..links import Prosody, Sentence, Step, Track, Waveform
from ..neural.voice import NeuralVoice
from ..timings import UnitTiming
from .features import effort_features, half_phones, remaining_effort
from .inventory import Inventory, Recording, cut_units
from .selection import FALLBACK, Selection, Selector
from .targets import Targets, make_targets, pronounce_as_recorded, refuse_unrecorded
from .waveform import JoinSettings, render_phrase

_LEADING_PAUSE_S = 0.1
# By the position of the word before. A sentence's leading pause follows the last one's stop.
_PAUSES_S = {MID: 0.12, COMMA: 0.2, STOP: 0.3}


@record
class UnitsVoice:
    """``model`` is the statistical voice that gives the targets, and all that is not audio."""

    kind: ClassVar[str] = "units"
    native_steps: ClassVar[tuple[type[Step], ...]] = VocalEffort, StyleProsody, StyleQuality, Level

    model: HsmmVoice | NeuralVoice
    inventory: Inventory
    joining: JoinSettings

    @property
    def language(self) -> str:
        return self.model.language

    @property
    def front_end(self) -> FrontEnd:
        return self.model.front_end

    @property
    def spec(self) -> FrameSpec:
        return self.model.spec

    @property
    def provenance(self) -> Mapping[str, Any]:
        return self.model.provenance

    @property
    def domain(self) -> Mapping[str, Any] | None:
        return self.model.domain

    @property
    def acoustic_model(self) -> HsmmVoice | NeuralVoice:
        return self.model

    @cached_property
    def selector(self) -> Selector:
        return Selector(self.inventory)

    def without(self, ids: Collection[str]) -> "UnitsVoice":
        """Return the voice as it would be if it lacked the units of those recordings."""
        return replace(self, inventory=replace(self.inventory, barred=ids))

    def pronounce(
        self, words: Sequence[WrittenWord], front_end: FrontEnd
    ) -> tuple[list[Pronunciation], list[bool]]:
        return pronounce_as_recorded(words, self.inventory, self.front_end)

    def refuse_unrecorded(self, sentences: Iterable[Sequence[WrittenWord]]) -> None:
        refuse_unrecorded(sentences, self.inventory, self.front_end)

    def predict_prosody(self, sentence: Sentence) -> Prosody:
        durations = round_durations(self.model.phone_frames(sentence.contexts))
        return Prosody.unchanged(np.maximum(durations, 2).astype(float))

    def generate_frames(self, sentence: Sentence, prosody: Prosody) -> Track:
        return self.model.track(sentence.contexts, prosody.durations.astype(np.int64))

    def vocode(self, sentence: Sentence, prosody: Prosody, track: Track) -> Waveform:
        """The frames, with any effort, are the targets of selection."""
        effort, rate_hz = sentence.controls.get(VocalEffort), self.spec.rate_hz
        targets = plain = make_targets(sentence, track)
        if effort:
            targets = make_targets(sentence, effort.on_frames(track, sentence))
        selection = self.selector.select(
            targets,
            is_strict=bool(sentence.controls.get(Strict)),
            synthesise=partial(self._synthesise_units, sentence, track)
            if track.excitation
            else None,
            efforts=effort_features(targets.traits - plain.traits) if effort else None,
        )
        samples, units = self._concatenate(targets, selection, prosody)
        if effort or sentence.controls.get(StyleQuality):
            samples, units = self._express(sentence, plain, targets, selection, samples, units)
        phones = np.flatnonzero(~sentence.contexts.is_pause())
        edges_s = np.zeros(len(sentence.contexts) + 1)
        edges_s[phones + 1] = [unit.end_s for unit in units[1::2]]
        edges_s[phones], edges_s[-1] = [unit.start_s for unit in units[::2]], len(samples) / rate_hz
        return Waveform(samples, rate_hz, edges_s, len(samples) / rate_hz, units)

    def _synthesise_units(self, sentence: Sentence, track: Track) -> Inventory:
        """Only a trained vocoder sounds enough like the recordings to stand among them."""
        samples, rate_hz = soft_limit(self.model.synthesise(track)), self.spec.rate_hz
        contexts, halves = sentence.contexts, half_phones(track.edges, sentence.contexts.is_pause())
        spans = (halves * HOP_S * rate_hz).clip(max=len(samples))
        marks = mark_pitch(samples, rate_hz, ANY_SPEAKER, track.frames.f0_hz)
        units, sound = cut_units(contexts, track.frames, halves, spans), np.rint(32767 * samples)
        source = (Recording("", "", 0, 0.0),)
        return Inventory(contexts.phones, source, (), units, sound, marks.at, marks.voiced)

    def _express(
        self,
        sentence: Sentence,
        plain: Targets,
        targets: Targets,
        selection: Selection,
        samples: Floats,
        units: list[UnitTiming],
    ) -> tuple[Floats, list[UnitTiming]]:
        """Effort and style share one pass through the HNM, as each pass costs some quality."""
        # Late, as it loads the compiler.
        from ..expression.modification import PhoneLabels, PhoneSegments, apply_expression

        contexts, shares = sentence.contexts, None
        effort, style = sentence.controls.get(VocalEffort), sentence.controls.get(StyleQuality)
        spans_s = np.array([(unit.start_s, unit.end_s) for unit in units])
        segments = PhoneSegments(contexts[~contexts.is_pause()], spans_s.reshape(-1, 4)[:, ::3])
        if effort:
            chosen = np.array([source.units.traits[n] for source, n in selection.units], np.float32)
            shares = effort.gamma * remaining_effort(
                chosen, plain.traits, targets.traits, self.spec, effort.effort.amount
            )
        result = apply_expression(
            Audio(samples, self.spec.rate_hz),
            effort.effort if effort else None,
            style.style if style else None,
            PhoneLabels(segments, self.front_end.language, shares),
        )
        if not result:
            return samples, units
        moved = zip(units, result[1].at(spans_s).tolist(), strict=True)
        units = [unit._replace(start_s=a, end_s=b) for unit, (a, b) in moved]
        return soft_limit(result[0]).astype(np.float32), units

    def _concatenate(
        self, targets: Targets, selection: Selection, prosody: Prosody
    ) -> tuple[Floats, list[UnitTiming]]:
        rate_hz = self.spec.rate_hz
        owners = [token for token in targets.tokens for _ in range(2 * token.n_phones)]
        is_filled = targets.contexts.column(FILLED_PAUSE)[~targets.contexts.is_pause()] == 1
        is_held = (
            is_filled.repeat(2)
            & (self.front_end.diction.filler_vowel == MADE)
            & (selection.levels == FALLBACK)
        )
        asked = np.column_stack([prosody.stretches, 2 ** (prosody.semitones / 12)])
        asked = asked[~targets.contexts.is_pause()].repeat(2, axis=0)
        blocks = [np.zeros(round(_LEADING_PAUSE_S * rate_hz))]
        timings: list[UnitTiming] = []
        for first, end in pairwise([*np.flatnonzero(targets.follows_pause), len(owners)]):
            chosen, traits = selection.units[first:end], targets.traits[first:end]
            held = is_held[first:end]
            samples, edges = render_phrase(
                chosen, traits, held, asked[first:end], self.joining, rate_hz
            )
            times_s = (sum(map(len, blocks)) + edges) / rate_hz
            for n, span_s in enumerate(pairwise(times_s.tolist()), first):
                timings.append(self._timing(owners[n].word, span_s, selection, n))
            pause = round(_PAUSES_S[owners[end - 1].position] * asked[end - 1, 0] * rate_hz) - (
                len(samples) - edges[-1]
            )
            blocks += [samples, np.zeros(max(pause, 0))]
        samples = soft_limit(set_level(np.concatenate(blocks), rate_hz, LEVEL_DB))
        return samples.astype(np.float32), timings

    def _timing(
        self, word: str, span_s: tuple[float, float], selection: Selection, half: int
    ) -> UnitTiming:
        unit, level = selection.units[half], selection.levels[half]
        units, costs = unit.source.units, (selection.target_costs[half], selection.join_costs[half])
        recording = unit.source.recordings[units.recordings[unit.number]]
        from_s, to_s = (
            round(recording.start_s + (at - recording.offset) / self.spec.rate_hz, 3)
            for at in units.spans[unit.number].tolist()
        )
        phone = self.front_end.language.phone_name(unit.phone)
        target_cost, join_cost = (round(float(cost), 2) for cost in costs)
        return UnitTiming(
            word, phone, *span_s, recording.id, recording.audio, from_s, to_s, int(level),
            target_cost, join_cost,
        )  # fmt: skip
