"""A recording session: which prompt comes next, and what becomes of each take."""

import json
import threading
from contextlib import suppress
from dataclasses import replace
from datetime import date
from itertools import islice
from pathlib import Path
from typing import Any

from ...align.data.preparation import lattice_builder
from ...align.single import flag_words
from ...core.audiofile import Audio, AudioError, read_audio
from ...core.errors import InputError
from ...core.files import hash_bytes, write_atomically
from ...corpus.directory import Corpus, take_audio
from ...corpus.ingest import supersede
from ...corpus.script import SCRIPT_FILE, Prompt, format_script, read_script, shipped_scripts
from ...corpus.takes import Take, plain_letters, safe_name, write_takes
from ...dsp.analysis.recording_quality import measure_quality
from ...dsp.level import active_level_db
from ..runtime.mutex import lock_corpus
from ..stages.check import read_current_flags
from .take_checks import Problem, check_audio, check_words

REFUSED_FILE = "refused.jsonl"
_REFERENCE_TAKES = 20


class Studio:
    """The corpus on disk is the only state, so a reload or a restart loses nothing."""

    def __init__(self, corpus: Corpus, script: Path | None, speaker: str | None) -> None:
        self.corpus = corpus
        self.speaker = safe_name(speaker or corpus.settings.speaker)
        self._builder = lattice_builder(corpus)
        self._refused: dict[str, Take] = {}
        self._levels_db: dict[object, float] = {}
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
        takes = self._takes()
        flags = self._flags(takes)
        done = {n for n, prompt in self.prompts.items() if n in takes and _says(takes[n], prompt)}
        names = list(self.prompts)
        resume = max((n + 1 for n, name in enumerate(names) if name in done), default=0)
        waiting = [*flags, *(name for name in names[resume:] + names[:resume] if name not in done)]
        covered = set().union(*(self._diphones[name] for name in done))
        return {
            "speaker": self.speaker,
            "language": self.corpus.language.code,
            "prompts": [
                {
                    **p._asdict(),
                    "example": bool(p.example),
                    "recorded": p.id in done,
                    "flag": flags.get(p.id),
                }
                for p in self.prompts.values()
            ],
            "waiting": [name for name in dict.fromkeys(waiting) if name in self.prompts],
            "minutes": round(sum(takes[name].seconds for name in done) / 60, 1),
            "diphones_covered": len(covered),
            "diphones": len(set().union(*self._diphones.values())),
        }

    def submit(self, name: str, wav: bytes) -> list[Problem]:
        """Save a take before anything else, then use it unless a problem refuses it."""
        with self._busy:
            take, audio = self._store(self.prompts[name], wav)
            problems = list(check_audio(measure_quality(*audio), self._earlier_levels_db(name)))
            words = self.corpus.front_end.words(take.text)
            if words and not any(problem.refuses for problem in problems):
                flags = flag_words(take, audio, words, self._builder, self.corpus.settings.align)
                problems += check_words(flags, is_sure=self.corpus.language.is_english)
            if any(problem.refuses for problem in problems):
                self._refuse(take, problems)
            else:
                self._use(take)
        return problems

    def keep(self, name: str) -> None:
        """Use the prompt's last refused take after all."""
        with self._busy:
            if name not in self._refused:
                raise InputError("There is no refused take to keep. Record the prompt again.")
            self._use(self._refused[name])

    def recording(self, name: str) -> Take | None:
        return self._refused.get(name) or self._takes().get(name)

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

    def _store(self, prompt: Prompt, wav: bytes) -> tuple[Take, Audio]:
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
        stored, tags = f"audio/{digest}.wav", {"sitting": date.today().isoformat()}
        write_atomically(self.corpus.root / stored, wav)
        extent = 0.0, round(audio.seconds, 6), audio.rate_hz
        return Take(self.speaker, prompt.id, prompt.text, stored, *extent, tags=tags), audio

    def _takes(self) -> dict[str, Take]:
        return {t.id: t for t in self.corpus.stored_takes() if t.speaker == self.speaker}

    def _flags(self, takes: dict[str, Take]) -> dict[str, str]:
        return {
            take.id: detail
            for take, detail in read_current_flags(self.corpus, list(takes.values()))
        }

    def _earlier_levels_db(self, name: str) -> list[float]:
        """The script's first takes set the level, or a slow drift would carry it along."""
        takes = self._takes()
        others = (n for n in dict.fromkeys([*self.prompts, *takes]) if n in takes and n != name)
        levels_db = []
        for take in (takes[other] for other in islice(others, _REFERENCE_TAKES)):
            with suppress(AudioError):
                if take.sound not in self._levels_db:
                    audio = take_audio(self.corpus.root, take)
                    self._levels_db[take.sound] = active_level_db(*audio)
                levels_db.append(self._levels_db[take.sound])
        return levels_db

    def _use(self, take: Take) -> None:
        with lock_corpus(self.corpus.root, self.corpus.progress):
            takes = {other.name: other for other in self.corpus.stored_takes()}
            takes[take.name] = supersede(takes.get(take.name), take)
            write_takes(self.corpus.takes_path, takes.values())
        self._refused.pop(take.id, None)

    def _refuse(self, take: Take, problems: list[Problem]) -> None:
        path = self.corpus.root / REFUSED_FILE
        kinds = " ".join(problem.kind for problem in problems if problem.refuses)
        line = json.dumps(vars(replace(take, tags={"refused": kinds})), ensure_ascii=False) + "\n"
        with lock_corpus(self.corpus.root, self.corpus.progress):
            write_atomically(path, (path.read_bytes() if path.exists() else b"") + line.encode())
        self._refused[take.id] = take


def _says(take: Take, prompt: Prompt) -> bool:
    return plain_letters(take.text) == plain_letters(prompt.text)
