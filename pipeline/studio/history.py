"""Every take of a prompt: the one in use, those that it replaced, and those that were refused."""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from ...core.errors import InputError
from ...core.files import write_atomically
from ...core.textfile import numbered_lines, read_text
from ...core.work import group_pairs
from ...corpus.directory import Corpus
from ...corpus.ingest import supersede
from ...corpus.takes import Take, take_from_record, write_takes
from ..runtime.run import short_hash

REFUSED_FILE = "refused.jsonl"
USED, EARLIER, REFUSED = "used", "earlier", "refused"


class Attempt(NamedTuple):
    """``saved_s`` is its file's time, from the epoch. ``why`` has the kinds of a refusal."""

    take: Take
    standing: str
    saved_s: float
    why: str = ""

    @property
    def key(self) -> str:
        return take_key(self.take)


def take_key(take: Take) -> str:
    return short_hash(take.sound, take.text)


def read_attempts(corpus: Corpus, speaker: str) -> dict[str, list[Attempt]]:
    """Return by id a speaker's takes, oldest first."""
    used = [take for take in corpus.stored_takes() if take.speaker == speaker]
    refused = [take for take in _read_refused(corpus) if take.speaker == speaker]
    earlier = [old for take in used for old in _earlier_takes(take)]
    found: dict[tuple[str, str], Attempt] = {}
    # A take may be in several lists, and then the last counts.
    for standing, takes in ((REFUSED, refused), (EARLIER, earlier), (USED, used)):
        for take in takes:
            saved_s, why = 0.0, ""
            with suppress(OSError):
                saved_s = (corpus.root / take.audio).stat().st_mtime
            if standing == REFUSED:
                why, tags = take.tags.get(REFUSED, ""), sitting_tags(date.fromtimestamp(saved_s))
                take = replace(take, tags=tags)
            found[take.id, take_key(take)] = Attempt(take, standing, saved_s, why)
    in_order = sorted(found.values(), key=lambda attempt: attempt.saved_s)
    return group_pairs((attempt.take.id, attempt) for attempt in in_order)


def sitting_tags(day: date) -> dict[str, str]:
    return {"sitting": day.isoformat()}


def use_take(corpus: Corpus, take: Take) -> None:
    """The caller holds the corpus, as for `refuse_take`."""
    takes = {other.name: other for other in corpus.stored_takes()}
    new = supersede(takes.get(take.name), take)
    own = {"audio": take.audio, "start": take.start, "text": take.text}.items()
    takes[take.name] = replace(new, earlier=tuple(e for e in new.earlier if not own <= e.items()))
    write_takes(corpus.takes_path, takes.values())


def refuse_take(corpus: Corpus, take: Take, why: str) -> None:
    takes, new = _read_refused(corpus), replace(take, tags={REFUSED: why})
    # The page sends a take again if the answer did not reach it.
    if new not in takes:
        lines = (json.dumps(vars(own), ensure_ascii=False) + "\n" for own in (*takes, new))
        write_atomically(corpus.root / REFUSED_FILE, "".join(lines))


def _earlier_takes(take: Take) -> Iterator[Take]:
    for record in take.earlier:
        # Nothing else reads these records, so one that was edited must not close the studio.
        with suppress(TypeError, ValueError):
            yield take_from_record({**record, "speaker": take.speaker, "id": take.id})


def _read_refused(corpus: Corpus) -> list[Take]:
    path, takes = corpus.root / REFUSED_FILE, []
    for number, line in numbered_lines(read_text(path) if path.exists() else ""):
        try:
            takes.append(take_from_record(json.loads(line)))
        except (TypeError, ValueError, RecursionError) as error:
            raise InputError(
                f"{path}:{number}: not a valid take ({error}). Mend the line, or delete it."
            ) from None
    return takes
