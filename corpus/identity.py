"""One hash for what a corpus holds."""

from collections.abc import Sequence

from ..core.files import hash_values
from ..core.textfile import read_text
from .directory import CORRECTIONS_FOLDER, RULES_FILE, Corpus
from .takes import Take, group_by_speaker


def corpus_version(corpus: Corpus, takes: Sequence[Take]) -> str:
    """Hash the takes in use, their text, the lexicon, rules, corrections and any own language.

    Speakers count without their names, as one may be named after the corpus's folder.
    """
    speakers = group_by_speaker(takes, lambda take: take).values()
    spoken = sorted(hash_values([(t.id, t.text, t.sound) for t in group]) for group in speakers)
    paths = [corpus.root / RULES_FILE, *(corpus.root / CORRECTIONS_FOLDER).rglob("*")]
    written = sorted(
        (path.stem, read_text(path))
        for path in paths
        if path.is_file() and path.suffix.lower() in (".yaml", ".textgrid") and path.name[0] != "."
    )
    own_language = [corpus.language.data] if corpus.language.is_own else []
    return hash_values(spoken, corpus.lexicon, written, *own_language)[:12]
