"""From the answers of attentive listeners to numbers, one for each trial and system."""

from collections.abc import Iterator, Sequence
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from ...core.edits import count_edits
from ...corpus.takes import plain_letters
from ...text.frontend import FrontEnd
from ...text.language.loader import load_language
from .answers import Answers, Listener
from .checks import passes
from .design import Design, Trial
from .statistics import is_inlier

WORD_ERRORS, REACTION, FALSE_ALARMS = "word_errors_percent", "reaction_ms", "false_alarms_percent"
_VOTES = {"first": 1, "second": -1, "none": 0}


class Response(NamedTuple):
    """Of two ``systems``, the ``value`` is in favour of the first. ``weight`` counts in means."""

    measure: str
    instruction: str
    systems: tuple[str, ...]
    listener: int
    value: float
    weight: int = 1


def exclusion_reason(answers: Answers, listener: Listener) -> str | None:
    """One slip in three is forgiven."""
    trials = answers.trials(listener)
    if not answers.is_done(listener):
        return f"stopped after {len(listener.answers)} of {len(trials)} items"
    checks = answers.scorable(listener, "check")
    failed = sum(not passes(answers.design.kind, t.expected, answer) for t, answer in checks)
    return f"failed {failed} of {len(checks)} checks" if failed > len(checks) // 3 else None


def score_answers(answers: Answers, listeners: Sequence[Listener]) -> tuple[list[Response], int]:
    """Also return how many reactions are dropped, as missed, early or far from the rest."""
    design, front_end = answers.design, None
    if design.kind == "transcription":
        front_end = FrontEnd(load_language(design.language))
    instructions = [playlist.instruction for playlist in design.playlists]
    responses = [
        Response(measure, instructions[listener.playlist], systems, listener.number, *rest)
        for listener in listeners
        for trial, answer in answers.scorable(listener, "test")
        for measure, systems, *rest in _values(design, trial, answer, front_end)
    ]
    if design.kind != "reaction":
        return responses, 0
    hits = [response for response in responses if response.value > 0]
    kept = hits and list(compress(hits, is_inlier(np.array([response.value for response in hits]))))
    return kept, len(responses) - len(kept)


def _values(
    design: Design, trial: Trial, answer: Any, front_end: FrontEnd | None
) -> Iterator[tuple[Any, ...]]:
    systems, item = trial.systems, design.items[trial.item]
    match design.kind:
        case "mos":
            yield "opinion", systems, answer
        case "mushra":
            yield from (("rating", (own,), n) for own, n in zip(systems, answer, strict=True))
        case "ab" | "comparative":
            ordered = tuple(sorted(systems, key=design.systems.index))
            value = _VOTES[answer] if design.kind == "ab" else -answer
            measure = "preferred_percent" if design.kind == "ab" else "preference"
            yield measure, ordered, value if ordered == systems else -value
        case "reaction":
            yield REACTION, systems, np.nan if answer is None else answer - 1000 * trial.onset_s
        case "transcription":
            assert front_end
            said, typed = (
                [plain_letters(w.text) for w in front_end.words(t)] for t in (item.text, answer)
            )
            # A listener who rambles cannot be more than wholly wrong.
            share = min(sum(count_edits(said, typed)) / max(len(said), 1), 1)
            yield WORD_ERRORS, systems, 100 * share, max(len(said), 1)
        case "change" if item.word:
            named = {plain_letters(own) for own in (answer["word"], *answer["word"].split()[:2])}
            is_named = bool(named & ({plain_letters(item.word), plain_letters(item.was)} - {""}))
            yield "noticed_percent", systems, 100 * answer["changed"]
            yield "named_percent", systems, 100 * (answer["changed"] and is_named)
        case "change":
            yield FALSE_ALARMS, systems, 100 * answer["changed"]
