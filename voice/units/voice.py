"""A unit-selection voice, and its chain: text, targets, units, audio."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...core.audiofile import Audio
from ...dsp.level import set_level, soft_limit
from ...dsp.vocoder.parameters import FrameSpec
from ...text.diction import MADE
from ...text.domain.affixes import COMMA, MID, STOP
from ...text.frontend import FrontEnd
from ...text.labels.context import FILLED_PAUSE
from ...text.utterance import Pronunciation, WrittenWord
from ..expression.segments import PhoneSegments
from ..hsmm.expression import Expression
from ..hsmm.voice import HsmmVoice
from ..links import LEVEL_DB, Changes, Rendering, Wording, at_length
from ..synthesis.chain import Manner
from ..timings import UnitTiming
from .effort import remaining_effort
from .inventory import Inventory
from .selection import FALLBACK, Selection, Selector
from .targets import Targets, as_recorded, refuse_unrecorded, targets_for
from .waveform import JoinSettings, render_phrase

_LEADING_PAUSE_S = 0.1
# By the position of the word before. A sentence's leading pause follows the last one's stop.
_PAUSES_S = {MID: 0.12, COMMA: 0.2, STOP: 0.3}


class Sentence(NamedTuple):
    samples: Floats
    units: list[UnitTiming]


@dataclass(frozen=True)
class UnitsVoice:
    """``model`` is the statistical voice that gives the targets, and all that is not audio."""

    kind: ClassVar[str] = "units"

    model: HsmmVoice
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

    @cached_property
    def selector(self) -> Selector:
        return Selector(self.inventory)

    def without(self, ids: Collection[str]) -> "UnitsVoice":
        """Return the voice as it would be if it lacked the units of those recordings."""
        return replace(self, inventory=replace(self.inventory, barred=ids))

    def as_recorded(self, words: Sequence[WrittenWord]) -> tuple[list[Pronunciation], list[bool]]:
        return as_recorded(words, self.inventory, self.front_end)

    def refuse_unrecorded(self, sentences: Iterable[Sequence[WrittenWord]]) -> None:
        refuse_unrecorded(sentences, self.inventory, self.front_end)

    def rendered(self, wording: Wording, manner: Manner, changes: Changes) -> Rendering:
        targets = targets_for(wording, self.model, manner.expression.effort)
        selection = self.selector.select(targets, is_strict=manner.is_strict)
        sentence = self._joined(targets, selection, changes)
        if manner.expression:
            sentence = self._expressed(sentence, targets, selection, manner.expression)
        rate_hz, rate = self.spec.rate_hz, manner.pace.rate
        samples = at_length(sentence.samples, rate_hz, len(sentence.samples) / rate)
        units = [u._replace(start_s=u.start_s / rate, end_s=u.end_s / rate) for u in sentence.units]
        phones = np.flatnonzero(~targets.contexts.is_pause())
        edges_s = np.zeros(len(targets.contexts) + 1)
        edges_s[phones + 1] = [unit.end_s for unit in units[1::2]]
        edges_s[phones], edges_s[-1] = [unit.start_s for unit in units[::2]], len(samples) / rate_hz
        return Rendering(samples, edges_s, units)

    def _expressed(
        self, sentence: Sentence, targets: Targets, selection: Selection, expression: Expression
    ) -> Sentence:
        from ..expression.modification import (  # late, as most speech has no need
            PhoneLabels,
            apply_expression,
        )

        spans_s = np.array([(unit.start_s, unit.end_s) for unit in sentence.units])
        spoken = PhoneSegments(
            targets.contexts[~targets.contexts.is_pause()], spans_s.reshape(-1, 4)[:, ::3]
        )
        shares = None
        if expression.effort:
            chosen = self.inventory.units.traits[selection.units].astype(np.float32)
            shares = remaining_effort(chosen, targets, self.spec, expression.effort.amount)
        phones = PhoneLabels(spoken, self.front_end.language, shares)
        if not (
            result := apply_expression(
                Audio(sentence.samples, self.spec.rate_hz), expression, phones
            )
        ):
            return sentence
        moved = zip(sentence.units, result[1].at(spans_s).tolist(), strict=True)
        timings = [unit._replace(start_s=start_s, end_s=end_s) for unit, (start_s, end_s) in moved]
        return Sentence(soft_limit(result[0]).astype(np.float32), timings)

    def _joined(self, targets: Targets, selection: Selection, changes: Changes) -> Sentence:
        rate_hz = self.spec.rate_hz
        owners = [token for token in targets.tokens for _ in range(2 * token.n_phones)]
        is_filled = targets.contexts.column(FILLED_PAUSE)[~targets.contexts.is_pause()] == 1
        is_held = (
            is_filled.repeat(2)
            & (self.front_end.diction.filler_vowel == MADE)
            & (selection.levels == FALLBACK)
        )
        asked = np.column_stack([changes.stretches, 2 ** (changes.semitones / 12)])
        asked = asked[~targets.contexts.is_pause()].repeat(2, axis=0)
        blocks = [np.zeros(round(_LEADING_PAUSE_S * rate_hz))]
        timings: list[UnitTiming] = []
        for first, end in pairwise([*np.flatnonzero(targets.follows_pause), len(owners)]):
            chosen, traits = selection.units[first:end], targets.traits[first:end]
            held = is_held[first:end]
            samples, edges = render_phrase(
                self.inventory, chosen, traits, held, asked[first:end], self.joining, rate_hz
            )
            times_s = (sum(map(len, blocks)) + edges) / rate_hz
            for n, span_s in enumerate(pairwise(times_s.tolist()), first):
                timings.append(self._timing(owners[n].word, span_s, *(a[n] for a in selection)))
            pause = round(_PAUSES_S[owners[end - 1].position] * asked[end - 1, 0] * rate_hz) - (
                len(samples) - edges[-1]
            )
            blocks += [samples, np.zeros(max(pause, 0))]
        samples = soft_limit(set_level(np.concatenate(blocks), rate_hz, LEVEL_DB))
        return Sentence(samples.astype(np.float32), timings)

    def _timing(
        self, word: str, span_s: tuple[float, float], unit: int, level: int, *costs: float
    ) -> UnitTiming:
        inventory, units = self.inventory, self.inventory.units
        recording = inventory.recordings[units.recordings[unit]]
        from_s, to_s = (
            round(recording.start_s + (at - recording.offset) / self.spec.rate_hz, 3)
            for at in units.spans[unit].tolist()
        )
        phone = self.front_end.language.phone_name(inventory.phones[units.phones[unit, 0]])
        target_cost, join_cost = (round(float(cost), 2) for cost in costs)
        return UnitTiming(
            word, phone, *span_s, recording.id, recording.audio, from_s, to_s, int(level),
            target_cost, join_cost,
        )  # fmt: skip
