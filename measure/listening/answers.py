"""A test's answers: a line for each, which is on the disk before the listener goes on."""

import json
import math
import os
import secrets
import threading
from collections import Counter
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from ...core.errors import InputError
from ...core.progress import SILENT, Progress
from ...core.textfile import numbered_lines, read_text
from .design import Design, Trial, read_design

ANSWERS_FILE = "answers.jsonl"
MAX_TYPED_CHARS = 2000
_MAX_LISTENERS = 20_000


@dataclass
class Listener:
    """``number`` counts from 1 in order of arrival. ``answers`` follow the playlist's trials.

    Of the trials that are played once, ``played`` are those that have begun to sound, and
    ``interrupted`` those whose one hearing was cut short.
    """

    number: int
    playlist: int
    answers: list[Any] = field(default_factory=list)
    played: set[int] = field(default_factory=set)
    interrupted: set[int] = field(default_factory=set)


def is_answer(design: Design, trial: Trial, answer: Any) -> bool:
    def within(value: Any, low: float, high: float) -> bool:
        return type(value) is int and low <= value <= high

    def is_text(value: Any) -> bool:
        return isinstance(value, str) and len(value) <= MAX_TYPED_CHARS

    match design.kind, answer:
        case "mos", _:
            return within(answer, 1, 5)
        case "comparative", _:
            return within(answer, -(design.points // 2), design.points // 2)
        case ("ab", "first" | "second" | "none") | ("reaction", None):
            return True
        case "mushra", [*scores]:
            return len(scores) == len(trial.sounds) and all(within(n, 0, 100) for n in scores)
        case "hesitation", [_, *_]:
            is_known = all(within(slot, 0, len(trial.text.split())) for slot in answer)
            return is_known and len(set(answer)) == len(answer)
        case "reaction", _:
            return within(answer, 0, 10**7) or (type(answer) is float and 0 <= answer < math.inf)
        case "change", {"changed": bool(), "word": word, **rest}:
            return is_text(word) and not rest
    return design.kind == "transcription" and is_text(answer)


def require_unanswered(folder: Path) -> None:
    if (path := folder / ANSWERS_FILE).is_file() and path.stat().st_size:
        raise InputError(
            f"{folder} holds listeners' answers, which cannot be made again. Keep it, and design "
            "the new test in another folder, with --output."
        )


class Answers:
    """``listeners`` are by their secret tokens."""

    def __init__(self, folder: Path, progress: Progress = SILENT) -> None:
        self.folder, self.design = folder, read_design(folder)
        self.listeners: dict[str, Listener] = {}
        self._path, self._lock = folder / ANSWERS_FILE, threading.Lock()
        for number, line in numbered_lines(read_text(self._path) if self._path.exists() else ""):
            try:
                self._apply(json.loads(line))
            except json.JSONDecodeError:
                # Its listener was never told that it was saved, and so gave it again.
                progress.remark(f"{self._path}:{number}: is cut short, and is passed over.")
            except (LookupError, TypeError, ValueError):
                raise InputError(
                    f"{self._path}:{number}: does not fit the design, or the lines before it. Mend "
                    "it, or delete all of that listener's lines."
                ) from None

    def trials(self, listener: Listener) -> tuple[Trial, ...]:
        return self.design.playlists[listener.playlist].trials

    def scorable(self, listener: Listener, role: str) -> list[tuple[Trial, Any]]:
        """Return the trials of that role with their answers, but for the interrupted ones."""
        pairs = enumerate(zip(self.trials(listener), listener.answers, strict=False))
        return [pair for n, pair in pairs if pair[0].role == role and n not in listener.interrupted]

    def is_done(self, listener: Listener) -> bool:
        return len(listener.answers) == len(self.trials(listener))

    def join(self) -> str:
        """Return the token of a new listener, who takes the least used playlist."""
        with self._lock:
            if len(self.listeners) >= _MAX_LISTENERS:
                raise InputError("This test has all the listeners that it can hold.")
            begun = Counter(own.playlist for own in self.listeners.values())
            done = Counter(own.playlist for own in self.listeners.values() if self.is_done(own))
            playlist = min(range(len(self.design.playlists)), key=lambda n: begun[n] + done[n])
            self._save({"listener": (token := secrets.token_hex(12)), "playlist": playlist})
        return token

    def use_hearing(self, token: str, trial: Any) -> bool:
        """Return whether a sound that is played once may play now. It never may again."""
        with self._lock:
            listener = self.listeners[token]
            if not self._is_next(listener, trial) or trial in listener.played:
                return False
            self._save({"listener": token, "played": trial})
        return True

    def give(self, token: str, trial: Any, answer: Any, *, is_interrupted: bool = False) -> bool:
        """Return whether it stands. Of two answers to a trial, as from two tabs, the first does."""
        with self._lock:
            listener = self.listeners[token]
            if type(trial) is int and 0 <= trial < len(listener.answers):
                return bool(listener.answers[trial] == answer)
            if not self._fits(listener, trial, answer):
                raise InputError("That is no answer to this item. Reload the page.")
            mark = {"interrupted": True} if is_interrupted and trial in listener.played else {}
            self._save({"listener": token, "trial": trial, "answer": answer} | mark)
        return True

    def _is_next(self, listener: Listener, trial: Any) -> bool:
        return type(trial) is int and trial == len(listener.answers) < len(self.trials(listener))

    def _fits(self, listener: Listener, trial: Any, answer: Any) -> bool:
        is_next = self._is_next(listener, trial)
        return is_next and is_answer(self.design, self.trials(listener)[trial], answer)

    def _save(self, record: dict[str, Any]) -> None:
        line = json.dumps(record | {"time": datetime.now(UTC).isoformat(timespec="seconds")})
        with self._path.open("a+b") as file:
            file.seek(max(file.seek(0, os.SEEK_END) - 1, 0))
            is_torn = file.read(1) not in (b"", b"\n")
            file.write(b"\n" * is_torn + line.encode() + b"\n")
            file.flush()
            os.fsync(file.fileno())
        self._apply(record)

    def _apply(self, record: dict[str, Any]) -> None:
        token = record["listener"]
        if "playlist" in record:
            playlists = range(len(self.design.playlists))
            if token in self.listeners or record["playlist"] not in playlists:
                raise ValueError
            self.listeners[token] = Listener(len(self.listeners) + 1, int(record["playlist"]))
        elif "played" in record:
            self.listeners[token].played.add(record["played"])
        elif self._fits(listener := self.listeners[token], record["trial"], record["answer"]):
            listener.answers.append(record["answer"])
            if record.get("interrupted"):
                listener.interrupted.add(record["trial"])
        elif record["trial"] != len(listener.answers) - 1:
            raise ValueError
