"""Who hears what: a Latin square over items and conditions, in a fresh order for each listener."""

import math
from collections.abc import Callable, Sequence
from itertools import permutations, product
from typing import TypeVar

import numpy as np

from ...text.language.loader import load_language
from .checks import new_check
from .design import PAIRED_KINDS, Playlist, Trial
from .hesitation import strip_filled_pauses
from .material import REFERENCE, Material

T = TypeVar("T")

_QUESTIONS = {
    "mos": "How natural does this sound?",
    "ab": "Which sounds more natural?",
    "comparative": "Which sounds more natural, and by how much?",
    "mushra": "How natural does each one sound?",
    "transcription": "Type the words that you hear. They are played once.",
    "reaction": "Press the space bar as soon as you hear the word that is shown.",
    "hesitation": 'If you said this aloud, where would you hesitate, with an "uh" or an "um"?',
    "change": "Does the text have a different word from the one that you heard?",
}
_OF_TEXT = "How natural is this sentence?"
_SETTINGS = {
    "bare": "",
    "conversation": " Judge it as something said in a conversation.",
    "reading": " Judge it as something read aloud.",
}

Namer = Callable[[str | None, str], str]
"""Gives the sound of a system and an item, or with no system that of a check's request."""


def make_playlists(material: Material, sound: Namer) -> list[Playlist]:
    """There are whole rounds of them, in each of which every item is heard in every condition."""
    settings, rng = material.settings, np.random.default_rng(material.settings.seed)
    scored = _shuffle([name for name, item in material.items.items() if item.scored], rng)
    practice, scored = scored[: settings.practice], scored[settings.practice :]
    # Items with and without a changed word must each be spread over the conditions.
    scored.sort(key=lambda name: bool(material.items[name].word))
    roles = dict.fromkeys(scored, "test")
    roles |= {name: "filler" for name, item in material.items.items() if not item.scored}
    cells = list(product(settings.heard_groups, settings.instructions))
    counts = (len(_conditions(settings.kind, group)) for group in settings.heard_groups)
    size = len(cells) * math.lcm(*counts)
    made = []
    for number in range(math.ceil(settings.listeners / size) * size):
        turn, (group, instruction) = number // len(cells), cells[number % len(cells)]
        conditions = _conditions(settings.kind, group)
        trials = [
            _trial(material, role, name, conditions[(n + turn) % len(conditions)], sound, rng)
            for n, (name, role) in enumerate([*roles.items(), *((n, "practice") for n in practice)])
        ]
        main = _shuffle(trials[: len(roles)], rng)
        for _ in range(settings.checks):
            requests, expected = new_check(settings.kind, len(conditions[0]), settings.points, rng)
            if material.texts:
                trial = Trial(role="check", sounds=(), text=requests[0], expected=expected)
            else:
                sounds, reference = tuple(sound(None, r) for r in requests), main[0].reference
                trial = Trial(role="check", sounds=sounds, reference=reference, expected=expected)
            main.insert(rng.integers(1, len(main) + 1), trial)
        usual = _OF_TEXT if material.texts and settings.kind == "mos" else _QUESTIONS[settings.kind]
        question = (settings.question or usual) + _SETTINGS[instruction]
        ordered = (*trials[len(roles) :], *main)
        made.append(Playlist(instruction=instruction, question=question, trials=ordered))
    return made


def _conditions(kind: str, systems: Sequence[str]) -> list[tuple[str, ...]]:
    """A pair is followed by its reverse, so that a short test still has both orders."""
    if kind in PAIRED_KINDS:
        return sorted(permutations(systems, 2), key=sorted)
    return [tuple(systems)] if kind == "mushra" else [(system,) for system in systems]


def _trial(
    material: Material,
    role: str,
    item: str,
    systems: Sequence[str],
    sound: Namer,
    rng: np.random.Generator,
) -> Trial:
    shown = _shuffle(systems, rng) if material.settings.kind == "mushra" else systems
    about = {"role": role, "item": item, "systems": shown}
    if material.texts:
        text, slots = material.texts[shown[0]][item], tuple[int, ...]()
        if material.settings.kind == "hesitation":
            filled_pauses = load_language(material.settings.language).filled_pauses
            text, slots = strip_filled_pauses(text, filled_pauses)
        return Trial.model_validate(about | {"sounds": (), "text": text, "hesitations": slots})
    return Trial.model_validate(
        about
        | {
            "sounds": [sound(system, item) for system in shown],
            "reference": sound(REFERENCE, item) if REFERENCE in material.paths else None,
            "onset_s": material.items[item].onsets.get(shown[0], 0.0) + material.lead_s,
        }
    )


def _shuffle(items: Sequence[T], rng: np.random.Generator) -> list[T]:
    return [items[n] for n in rng.permutation(len(items))]
