"""Telling spontaneous takes from read ones, and keeping private spans out of every product."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ..core.work import group_pairs
from ..text.g2p.lexicon import Lexicon
from ..text.transcripts import PRIVATE, PRIVATE_MARK, has_marks, redact, split_transcript
from .takes import READ, SPONTANEOUS, Take

# The tag that `ingest` sets, and that of a take known as spontaneous only by its transcript.
_SPEECH, _MARKED = "speech", "marks"
_LONG_SPONTANEOUS_S = 20
# A chapter of a novel has an "er" here and there, and is still read.
_MAX_WORDS_PER_FILLER = 100
_OPENING_MARK = re.compile(r"(?m)(?:^|(?<=[.?!] ))X[: ]+(?=\S)(?![a-z].*[.?!]['\"’”]?$)")
_ATTACHED_MARK = re.compile(r"(?<![\w'’-])X([^\W\d_][\w'’]*)")


def normalise_lines(text: str) -> str:
    """Lines are kept only where a mark needs them to show how far it reaches."""
    lines = [" ".join(line.split()) for line in text.split("\n") if line.strip()]
    is_marked = any(line[0] in "X?" or PRIVATE_MARK.search(line) for line in lines)
    return ("\n" if is_marked else " ").join(lines)


def apply_speech_tag(take: Take, old: Take | None, speech: str | None) -> Take:
    """Ingesting a source again, as `build --from` does, must not lay its private parts open."""
    if not speech and old and not (take.is_read or take.is_spontaneous):
        speech = old.tags.get(_SPEECH)
    if speech not in (READ, SPONTANEOUS):
        return take
    others = {k: v for k, v in take.tags.items() if v.strip().casefold() not in (READ, SPONTANEOUS)}
    return replace(take, tags=others | {_SPEECH: speech})


def tag_spontaneous(takes: Sequence[Take], lexicon: Lexicon) -> list[Take]:
    """Tag the takes whose transcripts show them to be spontaneous."""
    fillers = "|".join(map(re.escape, lexicon.language.filled_pauses))
    hesitation = re.compile(rf"(?<![\w'’-])(?:{fillers or '(?!)'})(?![\w'’-])", re.IGNORECASE)

    def qualifies(take: Take, text: str) -> bool:
        # In capitals, these are more often initials.
        n_filled = sum(not word.isupper() or text.isupper() for word in hesitation.findall(text))
        hesitates = n_filled * _MAX_WORDS_PER_FILLER > text.count(" ")
        opens_privately = bool(_OPENING_MARK.search(text)) or text[:2] != take.text[:2]
        return take.is_spontaneous or hesitates or opens_privately or has_marks(text)

    texts = {t.name: _detach_marks(t.text, lexicon) for t in takes if not t.is_read}
    spontaneous = {
        take.name for take in takes if take.name in texts and qualifies(take, texts[take.name])
    }
    # From a speaker of spontaneous speech, an X is a mark even where it could be a letter.
    speakers = {take.speaker for take in takes if take.name in spontaneous}
    marked = []
    for take in takes:
        text = texts.get(take.name, "")
        if take.name in spontaneous or (take.speaker in speakers and PRIVATE_MARK.search(text)):
            tags = take.tags if take.is_spontaneous else {**take.tags, _MARKED: SPONTANEOUS}
            take = replace(take, text=text, tags=tags)
        elif "\n" in take.text:
            take = replace(take, text=take.text.replace("\n", " "))
        marked.append(take)
    return marked


def has_private(take: Take) -> bool:
    return take.is_spontaneous and bool(PRIVATE_MARK.search(take.text))


def public_takes(marked: Sequence[Take]) -> list[Take]:
    """Leave out private words, and takes that have no others or overlap a private one."""
    private = group_pairs((take.audio, take) for take in marked if has_private(take))

    def is_public(take: Take) -> bool:
        kinds = [span.kind for span in split_transcript(take.text)] if has_private(take) else []
        # The lines of a short transcript may only be wrapped, so a leading mark covers them all.
        if kinds[:1] == [PRIVATE] and (take.seconds <= _LONG_SPONTANEOUS_S or len(set(kinds)) == 1):
            return False
        return not any(
            other is not take and overlap(other, take) for other in private.get(take.audio, ())
        )

    return [
        replace(t, text=redact(t.text)) if has_private(t) else t for t in marked if is_public(t)
    ]


def needs_cutting(take: Take, long_seconds: float) -> bool:
    if take.is_spontaneous and _MARKED not in take.tags:
        long_seconds = min(long_seconds, _LONG_SPONTANEOUS_S)
    has_spans = take.is_spontaneous and len(split_transcript(take.text)) > 1
    return take.seconds > long_seconds or has_spans


def _detach_marks(text: str, lexicon: Lexicon) -> str:
    """`Xmy` is a mark and a word, as `XAnna` is, and `Xavier` is a name."""

    def detach(match: re.Match[str]) -> str:
        whole, rest = match[0], match[1]
        is_word = lexicon.listed(whole) or whole.isupper()
        return f"X {rest}" if not is_word and (rest.istitle() or lexicon.listed(rest)) else whole

    return _ATTACHED_MARK.sub(detach, text) if "X" in text else text


def overlap(first: Take, second: Take) -> bool:
    """Whatever their channels, as one microphone hears the other's speaker."""
    shared_s = min(t.start + t.seconds for t in (first, second)) - max(first.start, second.start)
    return shared_s > 1e-3
