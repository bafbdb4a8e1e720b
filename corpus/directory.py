"""The corpus directory: where everything lives."""

import json
import secrets
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property, lru_cache, partial
from pathlib import Path
from typing import Any

from ..configs.settings import CORPUS_FORMAT, Recipe, load_settings
from ..configs.yamlfile import read_template
from ..core.audiofile import Audio, AudioError, read_audio
from ..core.errors import InputError
from ..core.files import hash_file, write_atomically
from ..core.hashcache import HashCache
from ..core.progress import SILENT, Progress
from ..text.frontend import FrontEnd
from ..text.g2p.lexicon import Entries, read_lexicon
from ..text.language.language import Language, is_language_file
from ..text.language.languagefile import LANGUAGE_FILE, copy_language
from ..text.language.loader import load_language
from .spontaneous import has_private, public_takes, tag_spontaneous
from .takes import TAKES_FILE, Take, read_takes, safe_name

SETTINGS_FILE, LEXICON_FILE, RULES_FILE = "corpus.yaml", "lexicon.txt", "rules.yaml"
USERS_FILES = (SETTINGS_FILE, LEXICON_FILE, RULES_FILE, "script.txt", TAKES_FILE)
CORRECTIONS_FOLDER, WORK_FOLDER, SCRATCH_PATTERN = "corrections", ".work", "scratch*"


class Corpus:
    """An existing corpus directory, with its settings as overridden for this run."""

    def __init__(
        self, root: Path, overrides: Mapping[str, object] | None = None, progress: Progress = SILENT
    ) -> None:
        self.root = require_corpus(root)
        self.settings = load_settings(root / SETTINGS_FILE, overrides)
        self.progress = progress
        self.takes_path = root / TAKES_FILE
        self.work_path = root / WORK_FOLDER
        self._audio_faults: dict[str, str | None] = {}
        self._marked: tuple[str | None, list[Take]] = None, []
        # Workers that outlive a killed command must not write among the next one's files.
        self._scratch_name = f"scratch-{secrets.token_hex(4)}"

    @cached_property
    def hashes(self) -> HashCache:
        return HashCache(self.root, self.work_path / "hashes")

    @cached_property
    def language(self) -> Language:
        if is_language_file(self.settings.language):
            return load_language(str(self.root / self.settings.language))
        try:
            return load_language(self.settings.language)
        except InputError as error:
            raise InputError(f"{self.root / SETTINGS_FILE}: {error}") from None

    @cached_property
    def lexicon(self) -> Entries:
        path = self.root / LEXICON_FILE
        return read_lexicon(path, self.language, self.progress) if path.exists() else {}

    @cached_property
    def front_end(self) -> FrontEnd:
        return FrontEnd(self.language, self.lexicon)

    @cached_property
    def domain(self) -> dict[str, Any] | None:
        """The dialogue that corpus.yaml names, as JSON."""
        if not (name := self.settings.domain):
            return None
        from ..text.domain.domain import load_domain

        path = self.root / Path(name).expanduser()
        return load_domain(path if path.is_file() else name, self.language).as_json()

    def require_language(self, code: str | None) -> None:
        """Refuse a --language that is not the corpus's own."""
        given = load_language(code) if code else self.language
        if given.is_own and given.code == self.language.code and given is not self.language:
            raise InputError(
                f"{code} differs from the language of {self.root}, which is "
                f"{self.settings.language}. Make your changes there, and leave out --language."
            )
        if given.code != self.language.code:
            raise InputError(
                f"{self.root / SETTINGS_FILE} has the language {self.language.code}, not {code}. "
                "Change it there, or use another corpus."
            )

    def require_takes(self) -> list[Take]:
        if takes := self.takes():
            return takes
        if self.stored_takes():
            raise InputError(f"{self.takes_path}: every take is private. Add some that are not.")
        raise InputError(f"{self.root}: has no recordings yet. Add some with `voicewright ingest`.")

    def takes(self) -> list[Take]:
        """Return the takes that things are made from, with nothing of what is private."""
        return public_takes(self.marked_takes())

    def private_takes(self) -> dict[str, Take]:
        """Return by name those that are private, wholly or in part, with all their words."""
        return {take.name: take for take in self.marked_takes() if has_private(take)}

    def marked_takes(self) -> list[Take]:
        digest = hash_file(self.takes_path) if self.takes_path.is_file() else None
        if digest is None or digest != self._marked[0]:
            self._marked = digest, tag_spontaneous(self.stored_takes(), self.front_end.lexicon)
        return list(self._marked[1])

    def stored_takes(self) -> list[Take]:
        return read_takes(self.takes_path)

    def alignment_path(self, take: Take) -> Path:
        return self.root / f"alignments/{take.name}.TextGrid"

    def features_path(self, take: Take) -> Path:
        return self.root / f"features/{take.name}.npz"

    def voice_path(self, name: str) -> Path:
        return self.root / "voices" / f"{name}.voice"

    def input_path(self, written: str | None, setting: str) -> Path | None:
        """Find the file that a setting names: from the corpus, or else from where we are."""
        if written is None:
            return None
        for path in (self.root / Path(written).expanduser(), Path(written)):
            if path.is_file():
                return path
        raise InputError(f"{setting}: there is no file {written} in {self.root}. Check the path.")

    def parse_files(self, recipe: Recipe) -> list[Path]:
        return [path for p in recipe.parse_paths if (path := self.input_path(p, "syntax.files"))]

    def scratch(self) -> Path:
        """Return a folder that lasts for as long as this command holds the corpus."""
        path = self.work_path.resolve() / self._scratch_name
        path.mkdir(parents=True, exist_ok=True)
        return path

    def audio_faults(self, takes: Iterable[Take], *, rereads: bool = False) -> dict[str, str]:
        """Return what is wrong with each of the takes' files that is not as it came.

        ``rereads`` also finds what a failing disk has changed, which leaves no trace in the times.
        """
        names, faults = {take.audio for take in takes}, self._audio_faults
        unread = names if rereads else names - faults.keys()
        if not rereads:
            faults |= {name: None for name in unread if self.hashes.recall(name) == _stem(name)}
            unread -= faults.keys()
        with ThreadPoolExecutor() as pool:
            find = partial(_find_damage, hash_named=self.hashes.read)
            faults.update(zip(unread, pool.map(find, unread), strict=True))
        return {name: f"{name}: {faults[name]}" for name in sorted(filter(faults.get, names))}

    def mark_audio_intact(self, name: str) -> None:
        self._audio_faults[name] = None


def _stem(audio: str) -> str:
    return audio.rpartition("/")[2].partition(".")[0]


def _find_damage(name: str, hash_named: Callable[[str], str]) -> str | None:
    """Return what is wrong with a stored recording, and the remedy."""
    try:
        digest = hash_named(name)
        # Someone who wrote the line by hand may have named the file freely.
        if digest == _stem(name) or len(digest) != len(_stem(name)):
            return None
        fault = "it is damaged, as its content no longer matches its name"
    except OSError as error:
        fault = str(error.strerror)
    return f"{fault}. Put it back from a backup, or ingest its source again."


# The sentences of a chapter are read one after another.
@lru_cache(maxsize=8)
def _hash_once(path: Path, _identity: object) -> str:
    return hash_file(path)


def require_corpus(root: Path) -> Path:
    if not (root / SETTINGS_FILE).is_file():
        raise InputError(
            f"{root}: not a corpus, as it has no {SETTINGS_FILE}. Make one with `voicewright "
            "init`, or with `voicewright build --from SOURCE`."
        )
    return root


def create_corpus(root: Path, language: str) -> None:
    """Make an empty corpus. Files that are already there are kept."""
    chosen = load_language(language)
    if (root / SETTINGS_FILE).exists():
        raise InputError(f"{root} is already a corpus. Edit its {SETTINGS_FILE} to change it.")
    if root.is_file():
        raise InputError(f"{root} is a file. Give a new or empty folder.")
    if chosen.is_own:
        copy_language(Path(language), root)
    code = LANGUAGE_FILE if chosen.is_own else chosen.code
    speaker = json.dumps(safe_name(root.resolve().name), ensure_ascii=False)
    settings = read_template("corpus.yaml.in", format=CORPUS_FORMAT, language=code, speaker=speaker)
    files = {
        LEXICON_FILE: read_template("lexicon.txt"),
        ".gitignore": read_template("gitignore"),
        "Makefile": read_template("corpus.mk"),
        # It comes last, as it marks the directory as whole.
        SETTINGS_FILE: settings,
    }
    for name, content in files.items():
        if not (root / name).exists():
            write_atomically(root / name, content)


def take_audio(root: Path, take: Take) -> Audio:
    """Every stored recording is read through this, so that none is used if it is damaged."""

    def hash_named(name: str) -> str:
        status = (root / name).stat()
        return _hash_once(root / name, (status.st_ino, status.st_size, status.st_ctime_ns))

    if fault := _find_damage(take.audio, hash_named):
        raise AudioError(root / take.audio, fault)
    return read_audio(
        root / take.audio, start_s=take.start, seconds=take.seconds, channel=take.channel
    )
