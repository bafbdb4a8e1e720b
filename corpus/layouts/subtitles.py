"""Subtitles: SRT, WebVTT, SubViewer, SubStation, and the tracks of a video."""

import html
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ...core.audiofile import open_container
from ...core.errors import InputError
from ...core.textfile import clean_text, numbered_lines

_TIME = r"(?:\d+:)?\d+:\d+(?:[.,]\d+)?"
_TIMES = re.compile(rf"\s*({_TIME})(?:\s*(?:-+>|[–—]>|→)\s*|,(?=\d+:\d+:))({_TIME})(?:\s.*)?")
_EVENT_FIELDS = "layer,start,end,style,name,marginl,marginr,marginv,effect,text"
_VOICE = re.compile(r"<v(?:\.[^\s>]*)?\s+([^>]+)>")
_MARKUP = re.compile(r"</?[a-zA-Z\d][^<>]*>|\{[^{}]*\}")
_SOUNDS = re.compile(r"\[[^\][]*\]|\([^()]*\)|（[^（）]*）|[♪♫][^♪♫]*[♪♫]*|\*[^*\n]+\*")
_TURN = re.compile(r"(?:[-–—](?!\d)|>>+)\s*")
_LABEL = re.compile(r"\[([^\][]+)\]:\s*|([^\W\d][\w.'’-]*(?: [\w.'’-]+){0,2})\s*:(?:\s+|$)")
_SENTENCE_END = re.compile(r"(?<!\.\.)[.?!।۔؟。？！]\W*$")
_MAX_GAP_S, _MAX_SENTENCE_S = 1.0, 20.0
_MIN_LABELLED_SHARE = 0.3


class Cue(NamedTuple):
    start_s: float
    end_s: float
    text: str
    speaker: str | None = None


def is_subtitles(text: str) -> bool:
    """By content, as they are often saved as .txt."""
    head = text[:20_000]
    is_named = head.lstrip().lower().startswith(("webvtt", "[script info]", "[events]"))
    return is_named or any(_TIMES.fullmatch(line) for line in head.split("\n"))


def read_subtitles(path: Path, text: str) -> list[Cue]:
    """Return the sentences that are said, with no markup and no notes on sounds."""
    is_substation = re.search(r"(?im)^\s*\[events\]", text)
    return _sentences(list((_read_events if is_substation else _read_blocks)(path, text)))


def read_track(path: Path, language: str) -> list[Cue]:
    """Return the sentences of a video's own subtitles, if it has any as text."""
    from av.subtitles.subtitle import AssSubtitle

    with open_container(path) as container:
        tracks = container.streams.subtitles
        if not tracks or not container.streams.audio:
            return []
        track = max(tracks, key=lambda own: is_language(own.language or "", language))
        sound, cues = container.streams.audio[0], []
        zero_s = float((sound.start_time or 0) * (sound.time_base or 0))
        for packet in (p for p in container.demux(track) if p.pts is not None and p.duration):
            start_s = float((packet.pts or 0) * packet.time_base) - zero_s
            end_s = start_s + float((packet.duration or 0) * packet.time_base)
            for part in (part for part in packet.decode() if isinstance(part, AssSubtitle)):
                # FFmpeg gives every kind of text as a SubStation event, less its times.
                fields = clean_text(part.ass.decode(errors="replace")).split(",", 8)
                cues.append(_event(max(start_s, 0), end_s, fields[-1], fields[3]))
    return _sentences(cues)


def is_language(tag: str, language: str) -> bool:
    """Whether a tag such as `de-AT` or `ger` is of the language of a corpus."""
    from babel.core import get_global

    a, b = (re.split("[-_]", code.lower())[0] for code in (tag, language))
    aliases = get_global("language_aliases")
    return bool(aliases.get(a, a) == aliases.get(b, b))


def _seconds(written: str) -> float:
    parts = reversed(written.replace(",", ".").split(":"))
    return sum(float(part) * 60.0**n for n, part in enumerate(parts))


def _read_blocks(path: Path, text: str) -> Iterator[Cue]:
    lines = [line.strip() for line in text.split("\n")]
    starts = [n for n, line in enumerate(lines) if "-->" in line or _TIMES.fullmatch(line)]
    is_numbered = bool(starts) and any(map(str.isdigit, lines[: starts[0]]))
    for first, end in zip(starts, [*starts[1:], len(lines)], strict=False):
        if not (times := _TIMES.fullmatch(lines[first])):
            raise InputError(
                f"{path}:{first + 1}: cannot read the times. Write them as "
                "00:01:02,500 --> 00:01:04,000"
            )
        body = lines[first + 1 : end]
        while body and not body[-1] and is_numbered:
            body.pop()
        # The line before the next times may be that cue's number or name.
        is_name = body[-2:-1] == [""] and any(body[:-1]) and not is_numbered
        if end < len(lines) and body and (is_name or (is_numbered and body[-1].isdigit())):
            body.pop()
        blocks = "\n".join(body).strip().split("\n\n")
        said = [block for block in blocks if not re.match(r"\s*(NOTE|STYLE|REGION)\b", block)]
        yield Cue(_seconds(times[1]), _seconds(times[2]), "\n".join(said).replace("[br]", "\n"))


def _read_events(path: Path, text: str) -> Iterator[Cue]:
    names = _EVENT_FIELDS.split(",")
    for number, line in numbered_lines(text):
        kind, _, rest = (part.strip() for part in line.partition(":"))
        if kind.lower() == "format" and rest.lower().endswith("text"):
            names = [name.strip() for name in rest.lower().split(",")]
        elif kind.lower() == "dialogue":
            event = dict(zip(names, rest.split(",", len(names) - 1), strict=False))
            try:
                times_s = _seconds(event["start"]), _seconds(event["end"])
                yield _event(*times_s, event["text"], event.get("name") or event.get("actor", ""))
            except (KeyError, ValueError):
                raise InputError(
                    f"{path}:{number}: cannot read the event. Give it {', '.join(names)}."
                ) from None


def _event(start_s: float, end_s: float, text: str, speaker: str) -> Cue:
    # After \p1 come the strokes of a drawing.
    text = re.sub(r"\{[^{}]*\\p[1-9][^{}]*\}[^{]*", "", text)
    text = re.sub(r"\\[Nn]", "\n", text).replace("\\h", " ")
    return Cue(start_s, end_s, text, speaker.strip() or None)


def _sentences(cues: Sequence[Cue]) -> list[Cue]:
    """A cue ends where the screen is full, so cues are joined until a sentence ends."""
    joined: list[Cue] = []
    for cue, is_new_turn in _turns(sorted(cues, key=lambda cue: cue.start_s)):
        last = joined[-1] if joined else None
        if (
            last
            and not (is_new_turn or _SENTENCE_END.search(last.text))
            and last.speaker == cue.speaker
            and cue.start_s - last.end_s < _MAX_GAP_S
            and cue.end_s - last.start_s <= _MAX_SENTENCE_S
        ):
            text = f"{last.text.removesuffix('...')} {cue.text.removeprefix('...')}"
            joined[-1] = last._replace(end_s=max(cue.end_s, last.end_s), text=text)
        else:
            joined.append(cue)
    return joined


def _turns(cues: Sequence[Cue]) -> Iterator[tuple[Cue, bool]]:
    """Yield what each speaker says in each cue, and whether a dash or a name marks it as new."""
    bodies = list(_new_lines(cues))
    opening = [_LABEL.match(_strip_turn(_MARKUP.sub("", own[0]))) for own in bodies if own]
    labels = [match[2] for match in opening if match and match[2]]
    # "Note: this" is no name, unless names are the habit of the file.
    has_names = len(labels) >= max(_MIN_LABELLED_SHARE * len(opening), 2)
    speaker = None
    for cue, lines in zip(cues, bodies, strict=True):
        turns: list[tuple[str | None, bool, list[str]]] = []
        speaker = cue.speaker or speaker
        for line in lines:
            voice, marked = _VOICE.search(line), html.unescape(_MARKUP.sub("", line)).strip()
            line = _strip_turn(marked)
            name = html.unescape(voice[1]).strip() if voice else None
            if (label := _LABEL.match(line)) and not (name or cue.speaker):
                is_name = label[1] or label[2].isupper() or (has_names and label[2].istitle())
                if is_name or labels.count(label[2]) > 1:
                    name, line = label[1] or label[2], line[label.end() :]
            is_new = line != marked if name is None else name != speaker
            # A dash alone says that someone else speaks, and not who.
            speaker = name or (cue.speaker if is_new else speaker)
            if is_new or not turns:
                turns.append((speaker, is_new, []))
            turns[-1][2].append(line)
        texts = [" ".join(_SOUNDS.sub(" ", "\n".join(own)).split()) for *_, own in turns]
        step_s, start_s = (cue.end_s - cue.start_s) / max(sum(map(len, texts)), 1), cue.start_s
        for (who, is_new, _), text in zip(turns, texts, strict=True):
            end_s = start_s + step_s * len(text)
            if any(map(str.isalnum, text)):
                yield Cue(round(start_s, 3), round(end_s, 3), text, who), is_new
            start_s = end_s
        speaker = None if cue.speaker else speaker


def _strip_turn(line: str) -> str:
    return line[match.end() :] if (match := _TURN.match(line)) else line


def _new_lines(cues: Iterable[Cue]) -> Iterator[list[str]]:
    """Captions that roll show each line again above the next."""
    shown, shown_until_s = "", -1.0
    for cue in cues:
        lines = [line for line in re.split(r"\n|(?=<v[ .])", cue.text) if line.strip()]
        plain = [_MARKUP.sub("", line).strip() for line in lines]
        is_rolled = len(lines) > 1 or cue.end_s - cue.start_s < 0.1
        is_repeat = plain[:1] == [shown] and is_rolled and cue.start_s - shown_until_s < 0.05
        yield lines[is_repeat:]
        shown, shown_until_s = plain[-1] if plain else "", cue.end_s
