"""What a sentence asks of the inventory: its tokens, and a target for each half-phone."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats
from ...core.errors import InputError
from ...text.frontend import FrontEnd
from ...text.labels.context import Contexts
from ...text.utterance import Pronunciation, WrittenWord
from ..links import Sentence, Track
from .features import half_phones, target_features
from .inventory import Inventory
from .names import Token, make_tokens

_UNRECORDED_LEVEL = 4
_SHOWN_WORDS = 20


class Targets(NamedTuple):
    """``tokens`` tile the phones of ``contexts`` that are not pauses.

    Attributes
    ----------
    traits : ndarray, shape (n_halves, n_traits)
        As the statistical voice would say them.
    follows_pause : ndarray, shape (n_halves,)
    """

    tokens: list[Token]
    contexts: Contexts
    traits: Floats
    follows_pause: Bools


def pronounce_as_recorded(
    words: Sequence[WrittenWord], inventory: Inventory, front_end: FrontEnd
) -> tuple[list[Pronunciation], list[bool]]:
    """Return the form of each word, and the pauses as `FrontEnd.pauses` does."""
    (forms, tokens), pauses = _recorded_forms(words, inventory, front_end), front_end.pauses(words)
    for n in range(1, len(words)):
        # A breath is not taken where the speaker has been heard to go on.
        if not words[n - 1].end and _has_followed(tokens[n][0], inventory):
            pauses[n] = False
    return forms, pauses


def make_targets(sentence: Sentence, track: Track) -> Targets:
    labelled = [(word.text, word.end) for word in sentence.words]
    tokens = [t for own in make_tokens(labelled, sentence.forms, sentence.front_end) for t in own]
    is_pause = sentence.contexts.is_pause()
    halves = half_phones(track.edges, is_pause)
    follows_pause = np.zeros(len(halves), bool)
    follows_pause[::2] = np.roll(is_pause, 1)[~is_pause]
    return Targets(tokens, sentence.contexts, target_features(track.frames, halves), follows_pause)


def refuse_unrecorded(
    sentences: Iterable[Sequence[WrittenWord]], inventory: Inventory, front_end: FrontEnd
) -> None:
    tokens = (
        t for s in sentences for own in _recorded_forms(s, inventory, front_end)[1] for t in own
    )
    if words := list(dict.fromkeys(f"`{t.word}`" for t in tokens if not inventory.find(t))):
        shown = ", ".join(words[:_SHOWN_WORDS]) + " …" * (len(words) > _SHOWN_WORDS)
        raise InputError(
            f"The voice has no recording of {shown}. Record a prompt with it and build again, or "
            "leave out --strict."
        )


def _recorded_forms(
    words: Sequence[WrittenWord], inventory: Inventory, front_end: FrontEnd
) -> tuple[list[Pronunciation], list[list[Token]]]:
    labelled = [(word.text, word.end) for word in words]
    usual = make_tokens(labelled, [word.variants[0] for word in words], front_end)
    forms = [_form(w, own, inventory, front_end) for w, own in zip(words, usual, strict=True)]
    return forms, make_tokens(labelled, forms, front_end)


def _has_followed(token: Token, inventory: Inventory) -> bool:
    """Whether the token has been recorded after the same neighbour."""
    found = inventory.find(token)
    return bool(found and any(inventory.tokens[n].before == token.before for n in found[1]))


def _form(
    word: WrittenWord, usual: Sequence[Token], inventory: Inventory, front_end: FrontEnd
) -> Pronunciation:
    """Say a word as it was recorded, unless another form would be another word."""
    if len(word.variants) == 1 or word.is_homograph:
        return word.variants[0]

    def rank(form: Pronunciation) -> tuple[bool, int]:
        own = make_tokens([(word.text, word.end)], [form], front_end)[0]
        own[0] = own[0]._replace(before=usual[0].before)
        own[-1] = own[-1]._replace(after=usual[-1].after)
        found = [inventory.find(token) or (_UNRECORDED_LEVEL, []) for token in own]
        is_exact = all(
            any(inventory.tokens[number] == token for number in numbers)
            for token, (_, numbers) in zip(own, found, strict=True)
        )
        return not is_exact, max(level for level, _ in found)

    return min(word.variants, key=rank)
