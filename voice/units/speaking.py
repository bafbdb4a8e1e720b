"""A unit-selection voice, and its chain: text, targets, units, audio."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...core.audiofile import Audio
from ...dsp.level import at_level, soft_limit
from ...dsp.vocoder import FrameSpec
from ...text.affixes import COMMA, MID, STOP
from ...text.context import FILLED_PAUSE
from ...text.diction import MADE
from ...text.frontend import FrontEnd
from ..expression.spoken import Spoken
from ..expression.states import Expression
from ..speaking import LEVEL_DB, HsmmVoice
from .effort import lacking_shares
from .inventory import Inventory
from .selection import FALLBACK, Selection, Selector
from .targets import Targets, refuse_unrecorded, targets_for
from .waveform import Joining, render_phrase

_LEADING_PAUSE_S = 0.1
# By the position of the word before. A sentence's leading pause follows the last one's stop.
_PAUSES_S = {MID: 0.12, COMMA: 0.2, STOP: 0.3}


class UnitTiming(NamedTuple):
    """Half a phone of the speech, from ``start_s`` to ``end_s``, and where it was taken from.

    ``from_s`` and ``to_s`` are on the clock of the TextGrid of ``recording``. ``level`` is that of
    the name that found it, or 0 for the fallback.
    """

    word: str
    phone: str
    start_s: float
    end_s: float
    recording: str
    audio: str
    from_s: float
    to_s: float
    level: int
    target_cost: float
    join_cost: float


class Sentence(NamedTuple):
    samples: Floats
    units: list[UnitTiming]


@dataclass(frozen=True)
class UnitsVoice:
    """``model`` is the statistical voice that gives the targets, and all that is not audio."""

    kind: ClassVar[str] = "units"

    model: HsmmVoice
    inventory: Inventory
    joining: Joining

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

    def stream(self, text: str) -> Iterator[Floats]:
        """Yield the samples of each sentence, all at one loudness."""
        return (sentence.samples for sentence in self.sentences(text))

    def sentences(
        self,
        text: str,
        expression: Expression | None = None,
        front_end: FrontEnd | None = None,
        *,
        is_strict: bool = False,
    ) -> Iterator[Sentence]:
        """With ``is_strict``, any word that was never recorded is refused before the first."""
        sentences = (front_end or self.front_end).sentences(text)
        if is_strict:
            refuse_unrecorded((written := list(sentences)), self.inventory, self.front_end)
            sentences = iter(written)
        for words in sentences:
            effort = expression.effort if expression else None
            targets = targets_for(words, self.inventory, self.model, effort)
            selection = self.selector.select(targets, is_strict=is_strict)
            sentence = self._rendered(targets, selection)
            yield (
                self._expressed(sentence, targets, selection, expression)
                if expression
                else sentence
            )

    def _expressed(
        self, sentence: Sentence, targets: Targets, selection: Selection, expression: Expression
    ) -> Sentence:
        from ..expression.samples import Phones, expressed  # late, as most speech has no need

        spans_s = np.array([(unit.start_s, unit.end_s) for unit in sentence.units])
        spoken = Spoken(
            targets.contexts[~targets.contexts.is_pause()], spans_s.reshape(-1, 4)[:, ::3]
        )
        shares = None
        if expression.effort:
            chosen = self.inventory.units.traits[selection.units].astype(np.float32)
            shares = lacking_shares(chosen, targets, self.spec, expression.effort.amount)
        phones = Phones(spoken, self.front_end.language, shares)
        if not (
            result := expressed(Audio(sentence.samples, self.spec.rate_hz), expression, phones)
        ):
            return sentence
        moved = zip(sentence.units, result[1].at(spans_s).tolist(), strict=True)
        timings = [unit._replace(start_s=start_s, end_s=end_s) for unit, (start_s, end_s) in moved]
        return Sentence(soft_limit(result[0]).astype(np.float32), timings)

    def _rendered(self, targets: Targets, selection: Selection) -> Sentence:
        rate_hz = self.spec.rate_hz
        owners = [token for token in targets.tokens for _ in range(2 * token.n_phones)]
        is_filled = targets.contexts.column(FILLED_PAUSE)[~targets.contexts.is_pause()] == 1
        is_held = (
            is_filled.repeat(2)
            & (self.model.diction.filler_vowel == MADE)
            & (selection.levels == FALLBACK)
        )
        blocks = [np.zeros(round(_LEADING_PAUSE_S * rate_hz))]
        timings: list[UnitTiming] = []
        for first, end in pairwise([*np.flatnonzero(targets.follows_pause), len(owners)]):
            chosen, traits = selection.units[first:end], targets.traits[first:end]
            held = is_held[first:end]
            samples, edges = render_phrase(
                self.inventory, chosen, traits, held, self.joining, rate_hz
            )
            times_s = (sum(map(len, blocks)) + edges) / rate_hz
            for n, span_s in enumerate(pairwise(times_s.tolist()), first):
                timings.append(self._timing(owners[n].word, span_s, *(a[n] for a in selection)))
            pause = round(_PAUSES_S[owners[end - 1].position] * rate_hz) - (
                len(samples) - edges[-1]
            )
            blocks += [samples, np.zeros(max(pause, 0))]
        samples = soft_limit(at_level(np.concatenate(blocks), rate_hz, LEVEL_DB))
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
