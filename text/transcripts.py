"""Transcription marks of spontaneous speech: fragments, noises, unsure and private spans."""

import re
from collections.abc import Iterator
from typing import NamedTuple

SPEECH, NOISE, BROKEN, PRIVATE = "speech", "noise", "fragment", "private"
_NOISES = (
    "laughter laugh laughs laughing cough coughs lip lipsmack smack grunt breath sigh sighs sneeze "
    "sniff throat click noise inaudible unintelligible"
)
_NOISE = re.compile(rf"\[(?:{'|'.join(_NOISES.split())})\]", re.IGNORECASE)
_LETTERS = r"[^\W\d_]+(?:['’][^\W\d_]+)?"
FRAGMENT = re.compile(
    rf"(?<![\w*])(?P<said>{_LETTERS})\*\((?P<meant>[^\W\d_]{_LETTERS})\)(?P<end>[,.;:?!…]*)"
)
_UNSURE = re.compile(r"(?m)^\?|\s\?(?=\w)")
PRIVATE_MARK = re.compile(r"(?<![\w'’-])X(?![\w'’-])")


class TranscriptSpan(NamedTuple):
    """``is_unsure`` if its line is marked so, which its ``text`` no longer is."""

    kind: str
    text: str
    is_unsure: bool = False


def strip_noises(text: str) -> str:
    return _NOISE.sub(" ", text) if "[" in text else text


def has_marks(text: str) -> bool:
    """A private mark alone proves nothing, as it is also a letter."""
    return any(pattern.search(text) for pattern in (_NOISE, FRAGMENT, _UNSURE))


def find_flaw(text: str) -> str | None:
    """Return why a voice should not learn from a spontaneous utterance, if it should not."""
    if _UNSURE.search(text):
        return "its transcript is marked as unsure. Check it, and take the ? away."
    if _NOISE.search(text):
        return "a noise lies over its words."
    return "it holds a broken word." if re.search(r"\w\*", text) else None


def split_transcript(text: str) -> list[TranscriptSpan]:
    """Split a transcript at its lines and marks. What is private lasts to the end of its line."""
    spans = []
    for line in text.split("\n"):
        public, *private = PRIVATE_MARK.split(line.strip(), maxsplit=1)
        is_unsure = public.startswith("?")
        parts = _split_at_marks(public.removeprefix("?").split())
        spans += [TranscriptSpan(*part, is_unsure) for part in parts]
        spans += [TranscriptSpan(PRIVATE, part.strip()) for part in private]
    return spans


def redact(text: str) -> str:
    return re.sub(rf"{PRIVATE_MARK.pattern}.*", "X", text)


def _split_at_marks(chunks: list[str]) -> Iterator[tuple[str, str]]:
    run: list[str] = []
    for chunk in [*chunks, None]:
        if chunk is not None and not _NOISE.fullmatch(chunk.strip(",.;:?!…")):
            run.append(chunk)
            continue
        # Fragments come off the edges, and the rest is then fit for a voice.
        whole = [n for n, part in enumerate(run) if not FRAGMENT.fullmatch(part)] or [len(run)]
        parts = run[: whole[0]], run[whole[0] : whole[-1] + 1], run[whole[-1] + 1 :]
        for kind, part in zip((BROKEN, SPEECH, BROKEN), map(" ".join, parts), strict=True):
            if any(map(str.isalnum, part)):
                yield kind, part
        if chunk:
            yield NOISE, chunk
        run = []
