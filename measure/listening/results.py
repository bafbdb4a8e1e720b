"""A test's results for people: every answer in a table, and the findings in a plot."""

from collections.abc import Iterator, Mapping
from typing import Any

from ...core.plots import ACCENT, FAINT, new_panels
from ...core.tables import format_csv
from .analysis import Findings
from .answers import Answers

_HEADER = (
    "listener", "excluded", "instruction", "trial", "role", "item", "system", "second_system",
    "answer", "typed",
)  # fmt: skip
_LABELS = {
    "opinion": "Mean opinion score",
    "rating": "Rating, 0 to 100",
    "preferred_percent": "Votes for the first, with ties shared, %",
    "preference": "Preference for the first, points",
    "word_errors_percent": "Word errors, %",
    "reaction_ms": "Reaction time, ms",
    "noticed_percent": "Changes noticed, %",
    "named_percent": "Changed words named, %",
    "false_alarms_percent": "False alarms, %",
    "marks_per_sentence": "Marks in a sentence",
    "favourite_share_percent": "Marks in the favourite slot, %",
    "top_three_share_percent": "Marks in the top three slots, %",
    "favourite_match_percent": "Favourite slots with a real filled pause, %",
    "top_three_match_percent": "Top threes with a real filled pause, %",
}
_NO_DIFFERENCE = {"preferred_percent": 50, "preference": 0}


def answers_table(answers: Answers, excluded: Mapping[int, str]) -> str:
    return format_csv(_HEADER, _rows(answers, excluded))


def _rows(answers: Answers, excluded: Mapping[int, str]) -> Iterator[tuple[object, ...]]:
    kind = answers.design.kind
    for listener in answers.listeners.values():
        instruction = answers.design.playlists[listener.playlist].instruction
        pairs = zip(answers.trials(listener), listener.answers, strict=False)
        for number, (trial, answer) in enumerate(pairs, 1):
            fault = "was interrupted" * (number - 1 in listener.interrupted)
            who = listener.number, excluded.get(listener.number, fault), instruction
            about = *who, number, trial.role, trial.item
            systems = [*trial.systems, *[""] * (len(trial.sounds) + 2)]
            if kind == "mushra":
                yield from ((*about, systems[n], "", own, "") for n, own in enumerate(answer))
            elif kind == "change":
                yield *about, *systems[:2], "yes" if answer["changed"] else "no", answer["word"]
            elif kind == "reaction":
                after_ms = "" if answer is None else round(answer - 1000 * trial.onset_s)
                yield *about, *systems[:2], after_ms, ""
            elif kind == "hesitation":
                yield *about, *systems[:2], " ".join(map(str, sorted(answer))), ""
            elif kind == "transcription":
                yield *about, *systems[:2], "", answer
            else:
                yield *about, *systems[:2], answer, ""


def findings_figure(findings: Findings) -> Any:
    """Draw each mean with its 95% interval."""
    rows: dict[str, list[tuple[str, float, float | None, float | None]]] = {}
    has_wordings = len({score.instruction for score in findings.scores}) > 1
    for s in findings.scores:
        label = f"{s.system} ({s.instruction})" if has_wordings else s.system
        rows.setdefault(s.measure, []).append((label, s.mean, s.low, s.high))
    for c in findings.comparisons if not findings.scores else ():
        label = f"{c.first} : {c.second}"
        rows.setdefault(c.measure, []).append((label, c.estimate, c.low, c.high))
    height_in = sum(0.9 + 0.35 * len(own) for own in rows.values())
    figure, panels = new_panels(7, height_in, len(rows), 1)
    for axes, (measure, own) in zip(panels, rows.items(), strict=True):
        for n, (_, mean, low, high) in enumerate(own):
            axes.plot([low, high] if low is not None else [mean] * 2, [n, n], color=ACCENT)
            axes.plot(mean, n, "o", color=ACCENT)
        if measure in _NO_DIFFERENCE:
            axes.axvline(_NO_DIFFERENCE[measure], color=FAINT, zorder=0)
        axes.set_yticks(range(len(own)), [label[:50] for label, *_ in own], parse_math=False)
        axes.set(xlabel=f"{_LABELS[measure]} (95% intervals)", ylim=(len(own) - 0.5, -0.5))
    return figure
