"""A recording session: which prompt comes next, and what becomes of each take."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any

from ...core.audiofile import Audio, AudioError, read_audio
from ...core.errors import InputError
from ...core.files import hash_bytes, write_atomically
from ...corpus.directory import Corpus
from ...corpus.script import SCRIPT_FILE, Prompt, format_script, read_script, shipped_scripts
from ...corpus.takes import Take, plain_letters, safe_name
from ..runtime.mutex import is_locked, lock_corpus
from ..runtime.run import short_hash
from ..stages.check import read_current_flags
from .history import REFUSED, USED, Attempt, read_attempts, refuse_take, sitting_tags, use_take
from .take_checks import Capture, Judge, Problem

# On each side of a prompt.
_N_RIVALS = 3


class Studio:
    """The corpus on disk is the only state, so a reload or a restart loses nothing.

    ``identity`` tells this corpus and speaker from others that are served at the same address.
    """

    def __init__(self, corpus: Corpus, script: Path | None, speaker: str | None) -> None:
        self.corpus = corpus
        self.speaker = safe_name(speaker or corpus.settings.speaker)
        self.identity = short_hash(corpus.root.resolve().as_uri(), self.speaker)
        self._judge = Judge(corpus)
        self._busy = threading.Lock()
        path = script or corpus.root / SCRIPT_FILE
        if not (script or path.exists() or self._takes()):
            for shipped in shipped_scripts(corpus.language)[:1]:
                write_atomically(path, format_script(read_script(shipped)))
                corpus.progress.remark(f"{path} now holds five minutes of sentences to read.")
        prompts = read_script(path, corpus.progress) if script or path.exists() else []
        self.prompts, takes = {prompt.id: prompt for prompt in prompts}, self._takes()
        for prompt in prompts:
            self.example(prompt.id, str(path))
            if prompt.id in takes and not _says(takes[prompt.id], prompt):
                corpus.progress.remark(
                    f"{path}: {prompt.id} was recorded with other words, so it comes up again."
                )
        for name in self._flags(takes):
            self.prompts.setdefault(name, Prompt(name, takes[name].text))
        if not self.prompts:
            raise InputError(
                f"{path}: there is no prompt to record. Choose some from any long text, with "
                f"`voicewright select TEXT --top-up {corpus.root} --minutes 5 -o {path}`."
            )
        self._diphones = {n: corpus.front_end.diphones(p.text) for n, p in self.prompts.items()}

    def state(self) -> dict[str, Any]:
        """Flagged prompts come first. Then work goes on after the last one recorded."""
        attempts = read_attempts(self.corpus, self.speaker)
        takes = {n: a.take for n, own in attempts.items() for a in own if a.standing == USED}
        flags = self._flags(takes)
        done = {n for n, prompt in self.prompts.items() if n in takes and _says(takes[n], prompt)}
        names = list(self.prompts)
        resume = max((n + 1 for n, name in enumerate(names) if name in done), default=0)
        waiting = [*flags, *(name for name in names[resume:] + names[:resume] if name not in done)]
        covered = set().union(*(self._diphones[name] for name in done))
        return {
            "studio": self.identity,
            "speaker": self.speaker,
            "language": self.corpus.language.code,
            "prompts": [
                {
                    **p._asdict(),
                    "example": bool(p.example),
                    "recorded": p.id in done,
                    "flag": flags.get(p.id),
                    "takes": [_describe(attempt) for attempt in attempts.get(p.id, ())],
                }
                for p in self.prompts.values()
            ],
            "waiting": [name for name in dict.fromkeys(waiting) if name in self.prompts],
            "minutes": round(sum(takes[name].seconds for name in done) / 60, 1),
            "diphones_covered": len(covered),
            "diphones": len(set().union(*self._diphones.values())),
        }

    def submit(self, name: str, wav: bytes, capture: Capture | None = None) -> list[Problem]:
        """Save a take under the words that were shown, then use it unless a problem refuses it."""
        capture, prompt = capture or Capture(), self.prompts.get(name)
        with self._busy:
            take, audio = self._store(name, capture.text or self.prompts[name].text, wav)
            with self._hold_corpus():
                if prompt and _says(take, prompt):
                    others = self._earlier_takes(name), self._rivals(name)
                    problems = self._judge.problems(take, audio, capture, *others)
                else:
                    message = "The script has changed, and no longer has the words that you read."
                    problems = [Problem("changed", message, True)]
                if why := " ".join(problem.kind for problem in problems if problem.refuses):
                    refuse_take(self.corpus, take, why)
                else:
                    use_take(self.corpus, take)
        return problems

    def keep(self, name: str, key: str | None = None) -> None:
        """Put one of a prompt's takes in use: without a ``key``, the last that was refused."""
        with self._busy, self._hold_corpus():
            if (take := self.recording(name, key, REFUSED)) is None:
                raise InputError("There is no such take to keep. Record the prompt again.")
            # A new Corpus, as this one remembers what it found earlier.
            for fault in Corpus(self.corpus.root).audio_faults([take]).values():
                raise InputError(fault)
            use_take(self.corpus, take)

    def recording(self, name: str, key: str | None = None, standing: str = USED) -> Take | None:
        """Return the take with this ``key``, or without one the last of this ``standing``."""
        attempts = reversed(read_attempts(self.corpus, self.speaker).get(name, []))
        found = (a for a in attempts if (a.key == key if key else a.standing == standing))
        return next((attempt.take for attempt in found), None)

    def example(self, name: str, script: str = "The script") -> Path | None:
        if not (written := self.prompts[name].example):
            return None
        path = (self.corpus.root / written.replace("\\", "/")).resolve()
        if not (path.is_relative_to(self.corpus.root.resolve()) and path.is_file()):
            raise InputError(
                f"{script}: the example of {name}, {written}, is not a file inside "
                f"{self.corpus.root}. Copy it there, and give its path from there."
            )
        return path

    def _store(self, name: str, text: str, wav: bytes) -> tuple[Take, Audio]:
        """Only what reads as audio enters audio/."""
        digest = hash_bytes(wav)
        incoming = self.corpus.work_path / f"incoming-{digest}.wav"
        write_atomically(incoming, wav, durable=False)
        try:
            audio = read_audio(incoming)
        except AudioError as error:
            raise InputError(f"The take cannot be used: {error.reason}") from None
        finally:
            incoming.unlink()
        stored, tags = f"audio/{digest}.wav", sitting_tags(date.today())
        write_atomically(self.corpus.root / stored, wav)
        extent = 0.0, round(audio.seconds, 6), audio.rate_hz
        return Take(self.speaker, name, text, stored, *extent, tags=tags), audio

    def _takes(self) -> dict[str, Take]:
        return {t.id: t for t in self.corpus.stored_takes() if t.speaker == self.speaker}

    def _flags(self, takes: dict[str, Take]) -> dict[str, str]:
        return {
            take.id: detail
            for take, detail in read_current_flags(self.corpus, list(takes.values()))
        }

    def _earlier_takes(self, name: str) -> list[Take]:
        """The script's first takes set the standard, or a slow drift would carry it along."""
        takes = self._takes()
        return [
            takes[n] for n in dict.fromkeys([*self.prompts, *takes]) if n in takes and n != name
        ]

    def _rivals(self, name: str) -> dict[str, str]:
        at, prompts = list(self.prompts).index(name), enumerate(self.prompts.values())
        return {f"prompt {n + 1}": p.text for n, p in prompts if 0 < abs(n - at) <= _N_RIVALS}

    @contextmanager
    def _hold_corpus(self) -> Iterator[None]:
        """A build may last an hour, so the page is told, and asks again."""
        if is_locked(self.corpus.root):
            raise InputError(
                "Another voicewright command is using the corpus. Let it finish, or stop it."
            )
        with lock_corpus(self.corpus.root, self.corpus.progress):
            yield


def _describe(attempt: Attempt) -> dict[str, Any]:
    take, standing, saved_s, why = attempt
    about = {"standing": standing, "why": why, "time": saved_s}
    return {"key": attempt.key, "text": take.text, "seconds": take.seconds, **about}


def _says(take: Take, prompt: Prompt) -> bool:
    return plain_letters(take.text) == plain_letters(prompt.text)
