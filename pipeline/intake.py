"""Taking a source in: reading its layout, listening where that is not enough, and ingesting."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import accumulate, compress, groupby, pairwise
from pathlib import Path

from ..core.arrays import Floats
from ..core.audiofile import read_resampled
from ..core.errors import InputError
from ..core.files import hash_file
from ..core.work import group_pairs
from ..corpus.ingest import IngestResult, Listed, ingest_source
from ..corpus.layouts.detect import SCRIPT, open_source, read_source
from ..corpus.layouts.source import Entry, Listing, Source, Span
from ..corpus.machine import TRANSCRIBER, machine_tags
from ..corpus.spontaneous import normalise_lines
from ..corpus.takes import Take, safe_name
from ..text.normalise.sentences import split_sentences
from .inputs.memos import find_script, pair_with_script
from .runtime.run import Run

_CACHE_FOLDER = "transcripts"
# Under this, Whisper's words are more often invented than heard.
_MIN_CONFIDENCE = 0.35


@dataclass(frozen=True)
class Choices:
    """The options of `ingest`. ``default_speaker`` names those whose source names nobody."""

    layout: str | None = None
    speaker: str | None = None
    default_speaker: str | None = None
    may_replace: bool = False
    speech: str | None = None
    prune: bool = False
    verify: bool = True
    transcribe: bool = False
    model: str | Path | None = None
    like: Path | None = None


def take_in(run: Run, source: Source, choices: Choices) -> IngestResult:
    if (choices.model or choices.like) and not choices.transcribe:
        raise InputError("--model and --like are for --transcribe. Give it too.")
    source = open_source(source)
    layout, listing = read_source(source, choices.layout)
    held = group_pairs((Path(take.audio).stem, take) for take in run.corpus.stored_takes())
    if choices.transcribe:
        blank = [e for e in listing.entries if not e.text.strip() and e.span == Span()]
        listing.entries = [entry for entry in listing.entries if entry not in blank]
        listing.untranscribed += [(entry, "") for entry in blank]
    if layout == SCRIPT or not choices.transcribe:
        is_bare = layout == "folder" and not listing.entries
        if (layout == SCRIPT or is_bare) and (script := find_script(source, layout == SCRIPT)):
            layout = SCRIPT
            pair_with_script(run, source, script, listing)
    kept = _set_aside_transcribed(listing, held, choices)
    keep_voice = _voice_filter(run, choices.like) if choices.like else None
    if choices.transcribe and listing.untranscribed:
        _transcribe(run, listing, choices)
    _fit_cues(run, listing, held, is_afresh=choices.may_replace)
    # Only now is each entry one sentence, and so one speaker's.
    if keep_voice:
        keep_voice(listing)

    def verify(found: Sequence[tuple[Path, Take]]) -> None:
        from ..align.match.plausibility import find_misfit

        if cause := find_misfit(run.corpus, found):
            raise InputError(
                f"{source.root}: the recordings do not say their transcripts (read as {layout}). "
                f"{cause} `ingest` takes --columns to choose the text, and --no-verify to take "
                "them as they are."
            )

    return ingest_source(
        run.corpus,
        source,
        run.mapper,
        listed=Listed(layout, listing, kept),
        verify=verify if choices.verify and layout != SCRIPT else None,
        speaker=choices.speaker,
        default_speaker=choices.default_speaker,
        may_replace=choices.may_replace,
        speech=choices.speech,
        prune=choices.prune,
    )


def _takes_of(path: Path, held: dict[str, list[Take]]) -> list[Take]:
    with suppress(OSError):
        return held.get(hash_file(path), []) if held else []
    return []


def _set_aside_transcribed(
    listing: Listing, held: dict[str, list[Take]], choices: Choices
) -> dict[Path, list[Take]]:
    """A recording is transcribed once, so that corrected lines and deleted ones stay so."""

    def counts(take: Take) -> bool:
        is_other = choices.like and choices.speaker and take.speaker != safe_name(choices.speaker)
        return (choices.transcribe or TRANSCRIBER in take.tags) and not is_other

    if choices.transcribe and choices.may_replace:
        return {}
    paths = (entry.audio for entry, _ in listing.untranscribed)
    kept = {path: own for path in paths if (own := list(filter(counts, _takes_of(path, held))))}
    listing.untranscribed = [pair for pair in listing.untranscribed if pair[0].audio not in kept]
    return kept


def _transcribe(run: Run, listing: Listing, choices: Choices) -> None:
    from ..align.transcribe.transcriber import Transcriber
    from ..align.transcribe.whisper import model_name, require_packages

    require_packages()
    corpus, model = run.corpus, model_name(choices.model)
    wholes = {entry.audio: entry for entry, _ in listing.untranscribed}
    listing.untranscribed = []
    cache, n_threads = corpus.work_path / _CACHE_FOLDER, run.jobs or _count_cores()
    transcriber = Transcriber(model, corpus.language.code, cache, n_threads, corpus.progress)
    pieces = group_pairs((own.path, own) for own in transcriber.transcribe(list(wholes)))
    # A corpus holds no absolute path.
    label = Path(model).resolve().name if Path(model).is_dir() else model
    for path, whole in wholes.items():
        if path not in pieces:
            listing.omit(path, transcriber.faults.get(path, "no speech is heard in it."))
        entries = []
        for _, start_s, end_s, text, confidence in pieces.get(path, ()):
            if confidence < _MIN_CONFIDENCE:
                listing.omit(path, f"the words from {start_s:.1f} to {end_s:.1f} s are unclear.")
                continue
            # Sentences that no clear pause parts are left for the aligner to find, as cues are.
            sentences = list(split_sentences(text, corpus.front_end.lexicon))
            ends = [0, *accumulate(map(len, sentences))]
            edges_s = [start_s + (end_s - start_s) * end / ends[-1] for end in ends]
            for said, times_s in zip(sentences, pairwise(edges_s), strict=True):
                tags = {**whole.tags, **machine_tags(label, said, confidence)}
                entry = replace(whole, text=said, tags=tags, span=Span(*times_s))
                entries.append(replace(entry, is_rough=len(sentences) > 1))
        listing.entries += [
            replace(entry, id=f"{whole.id}-{n:04}") if len(entries) > 1 else entry
            for n, entry in enumerate(entries, 1)
        ]
    if pieces:
        corpus.progress.remark(
            f"The transcripts are {label}'s. `voicewright check` lists the doubtful ones, and you "
            f"can correct their `text` in {corpus.takes_path}."
        )


def _voice_filter(run: Run, like: Path) -> Callable[[Listing], None]:
    """The sample is read at once, so that a fault in it is told before the long work."""
    from ..align.transcribe.voices import load_sample, match_voice
    from ..align.transcribe.whisper import RATE_HZ

    sample = load_sample(like)

    def sounds(entries: Sequence[Entry]) -> Iterator[Floats]:
        for path, own in groupby(entries, lambda entry: entry.audio):
            samples = read_resampled(path, RATE_HZ).samples
            for start_s, end_s, _ in (entry.span for entry in own):
                start = min(round(start_s * RATE_HZ), len(samples) - 1)
                yield samples[start : max(round((end_s or 0) * RATE_HZ), start + 1)]

    def keep_voice(listing: Listing) -> None:
        if not (heard := [entry for entry in listing.entries if TRANSCRIBER in entry.tags]):
            return
        kept = list(compress(heard, match_voice(sample, sounds(heard))))
        run.corpus.progress.remark(f"{len(kept):,} of {len(heard):,} sentences are in that voice.")
        for path in sorted({entry.audio for entry in heard} - {entry.audio for entry in kept}):
            listing.omit(path, f"no speech in the voice of {like} is heard in it.")
        listing.entries = [e for e in listing.entries if TRANSCRIBER not in e.tags] + kept

    return keep_voice


def _count_cores() -> int:
    import loky

    return int(loky.cpu_count())


def _fit_cues(run: Run, listing: Listing, held: dict[str, list[Take]], *, is_afresh: bool) -> None:
    """Cues that the corpus holds already keep their times, or they would count as retakes."""
    entries, corpus = listing.entries, run.corpus
    groups = group_pairs((entry.audio, n) for n, entry in enumerate(entries) if entry.is_rough)
    if not groups:
        return
    from ..align.data.preparation import lattice_builder
    from ..align.segment.cues import fit_cues
    from ..align.starters import starter_aligner

    builder, known, jobs = lattice_builder(corpus), dict[int, Span](), []
    for path, numbers in groups.items():
        takes = [] if is_afresh else _takes_of(path, held)
        spans = {(t.id, t.text): Span(t.start, t.start + t.seconds) for t in takes}
        keys = {n: (safe_name(entries[n].id), normalise_lines(entries[n].text)) for n in numbers}
        known |= {n: spans[key] for n, key in keys.items() if key in spans}
        if not known.keys() >= keys.keys():
            words = {n: own for n in numbers if (own := corpus.front_end.words(entries[n].text))}
            jobs += [{n: builder.lattice(own) for n, own in words.items()}] if words else []
    lattices = (own for job in jobs for own in job.values())
    decoder = starter_aligner(lattices, builder, corpus.settings.align).decoder
    work = [
        (
            entries[min(job)].audio.absolute(),
            [entries[n].span for n in job],
            [*job.values()],
            decoder,
        )
        for job in jobs
    ]
    done = run.mapper(fit_cues, work, on_crash=lambda own: own[1])
    tracked = corpus.progress.track(done, label="find sentences", total=len(jobs))
    found = {
        n: s for job, own in zip(jobs, tracked, strict=True) for n, s in zip(job, own, strict=True)
    }
    for n, span in (found | known).items():
        entries[n] = replace(entries[n], span=span)
