"""The commands that work on a corpus directory.

Each takes the same last four options: ``settings`` overrides corpus.yaml by dotted keys, as
``--set`` does; ``jobs`` is the number of processes, by default one for each core; ``scheduler`` is
the address of a Dask cluster to use instead; and ``progress`` hears of the work as it goes.
"""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, TypedDict, Unpack

from ..configs.settings import DEFAULT_VOICE
from ..core.errors import InputError, LimitError
from ..core.files import as_paths, write_atomically
from ..core.progress import SILENT, Progress
from ..corpus.directory import SETTINGS_FILE, Corpus, create_corpus
from ..corpus.ingest import IngestResult
from ..corpus.layouts.roles import parse_columns
from ..corpus.layouts.source import Source
from ..corpus.script import format_script
from ..corpus.takes import READ, SPONTANEOUS
from ..measure.limits import check_limits, resolve_score_names
from ..pipeline.build import BuildResult, run_ingest, run_to_features, run_to_voice
from ..pipeline.inputs.bases import set_base
from ..pipeline.inputs.sources import pooled_corpora
from ..pipeline.intake import Choices, take_in
from ..pipeline.runtime.run import Run, open_run
from ..pipeline.stages.align import run_align
from ..pipeline.stages.check import CheckResult, run_check
from ..pipeline.status import Status, corpus_status
from ..text.language.language import DEFAULT_LANGUAGE

if TYPE_CHECKING:
    from ..pipeline.advice import Advice


class Options(TypedDict, total=False):
    settings: Mapping[str, object]
    jobs: int | None
    scheduler: str | None
    progress: Progress


def init(directory: str | Path, *, language: str = DEFAULT_LANGUAGE) -> None:
    """Make an empty corpus."""
    create_corpus(Path(directory), language)


def ingest(
    directory: str | Path,
    source: str | Path,
    *,
    layout: str | None = None,
    transcripts: str | Path | None = None,
    encoding: str | None = None,
    speaker: str | None = None,
    replace: bool = False,
    spontaneous: bool | None = None,
    columns: str | Mapping[str, str | int] | None = None,
    tiers: str | Sequence[str] = (),
    transcribe: bool = False,
    model: str | Path | None = None,
    like: str | Path | None = None,
    prune: bool = False,
    verify: bool = True,
    **options: Unpack[Options],
) -> IngestResult:
    """Copy the recordings and transcripts of ``source`` into the corpus.

    ``spontaneous`` says whether they are talk, if their marks and tags are not to decide.
    ``columns``, such as ``{"text": 2}``, and ``tiers`` say where the text is. ``transcribe`` has
    the Whisper ``model`` write the missing texts, of only the voice in the recording ``like``.
    ``prune`` drops what the source has lost. ``verify`` refuses words that cannot be the speech.
    """
    choices = Choices(
        layout=layout,
        speaker=speaker,
        may_replace=replace,
        speech=None if spontaneous is None else SPONTANEOUS if spontaneous else READ,
        prune=prune,
        verify=verify,
        transcribe=transcribe,
        model=model,
        like=Path(like) if like else None,
    )
    with _running(directory, options) as run:
        found = _source(run, source, transcripts, encoding, columns, tiers)
        return take_in(run, found, choices)


def align(directory: str | Path, **options: Unpack[Options]) -> BuildResult:
    """Write a TextGrid for each utterance."""
    with _running(directory, options) as run:
        run_align(run)
        return BuildResult(tuple(run.stages))


def check(directory: str | Path, **options: Unpack[Options]) -> CheckResult:
    """Find transcripts and labels that are likely to be wrong, aligning first if need be."""
    with _running(directory, options) as run:
        return run_check(run)[0]


def advise(
    directory: str | Path,
    pools: str | Path | Sequence[str | Path] = (),
    *,
    speaker: str | None = None,
    output: str | Path | None = None,
    **options: Unpack[Options],
) -> "Advice":
    """Say whether more recording would help, and which lines, aligning first if need be.

    The new lines come from ``pools``, or else from the shipped ones. ``output`` is their script.
    """
    from ..export.targets import refuse_overwriting
    from ..pipeline.advice import run_advice

    refuse_overwriting(paths := as_paths(pools), [output])
    with _running(directory, options) as run:
        advice = run_advice(run, paths, speaker)
    if output:
        write_atomically(Path(output), format_script(advice.prompts))
    return advice


def features(directory: str | Path, **options: Unpack[Options]) -> BuildResult:
    """Analyse each utterance for the vocoder, aligning first if need be."""
    with _running(directory, options) as run:
        run_to_features(run, None)
        return BuildResult(tuple(run.stages))


def train(
    directory: str | Path,
    *,
    voice: str = DEFAULT_VOICE,
    speaker: str | None = None,
    base: str | Path | None = None,
    minutes: float | None = None,
    **options: Unpack[Options],
) -> BuildResult:
    """Train with the recipe ``voice``, or adapt the voice ``base``, after whatever is stale."""
    return build(directory, voice=voice, speaker=speaker, base=base, minutes=minutes, **options)


def build(
    directory: str | Path,
    *,
    source: str | Path | None = None,
    transcripts: str | Path | None = None,
    language: str | None = None,
    voice: str = DEFAULT_VOICE,
    speaker: str | None = None,
    base: str | Path | None = None,
    minutes: float | None = None,
    prune: bool = False,
    **options: Unpack[Options],
) -> BuildResult:
    """Make the corpus if it is new, ingest ``source``, and train.

    ``speaker`` also names the recordings of a source that names nobody. ``minutes`` is how long
    a neural voice is to train for; the steps that it allows are written into corpus.yaml.
    ``prune`` drops the utterances that the source has lost.
    """
    if prune and source is None:
        raise InputError("--prune needs --from.")
    if source is not None and not Path(source).exists():
        raise InputError(f"{source}: no such folder. Give the folder of the recordings.")
    if source is not None and not Path(directory, SETTINGS_FILE).exists():
        try:
            init(directory, language=language or DEFAULT_LANGUAGE)
        except InputError:
            # Another command may have made it in the meantime.
            if not Path(directory, SETTINGS_FILE).exists():
                raise
    pooled: dict[str, Path] = {}
    while True:
        with _running(directory, options) as run:
            set_base(run.corpus, voice, base)
            run.corpus.require_language(language)
            if speaker and source is None and run.corpus.settings.recipe(voice).is_average:
                raise InputError(f"`{voice}` averages every speaker. Leave out --speaker.")
            analysed, pooled = pooled, pooled_corpora(run.corpus, voice)
            if pooled == analysed:
                if source is not None:
                    choices = Choices(default_speaker=speaker, prune=prune)
                    run_ingest(run, _source(run, source, transcripts), choices)
                return run_to_voice(run, voice, speaker, minutes)
        # One corpus is held at a time, so two that pool each other cannot deadlock.
        for other in pooled.values():
            with _running(other, {**options, "settings": {}}) as run:
                run_to_features(run, None)
                if any(stage.computed for stage in run.stages):
                    run.corpus.progress.remark(
                        f"Brought {other} up to date, as `{voice}` pools it."
                    )


def status(
    directory: str | Path,
    *,
    voice: str = DEFAULT_VOICE,
    speaker: str | None = None,
    base: str | Path | None = None,
    settings: Mapping[str, object] | None = None,
    progress: Progress = SILENT,
) -> Status:
    """Say what `build` would compute and why, without waiting for another command."""
    corpus = Corpus(Path(directory), settings, progress)
    set_base(corpus, voice, base)
    return corpus_status(corpus, voice, speaker)


def evaluate(
    directory: str | Path,
    *,
    voice: str = DEFAULT_VOICE,
    word_errors: bool = False,
    opinion: bool = False,
    sentences: Sequence[str] | None = None,
    maxima: Mapping[str, float] | None = None,
    minima: Mapping[str, float] | None = None,
    against: str | Path | None = None,
    tolerance_percent: float = 2.0,
    **options: Unpack[Options],
) -> dict[str, float | None]:
    """Score a trained voice on the held-out utterances.

    ``voice`` names a recipe or a voice file. ``directory`` may be a voice file too.
    Word errors and the opinion score are of ``sentences``, or else of the held-out ones. Raises
    `LimitError` if a score passes a limit, or is worse than that of the voice ``against``.
    """
    from ..pipeline.stages.evaluate import evaluate_without_corpus, find_corpus, run_evaluate

    maxima, minima = resolve_score_names(maxima or {}), resolve_score_names(minima or {})
    word_errors = word_errors or "word_errors_percent" in maxima | minima
    opinion = opinion or "opinion" in maxima | minima
    path, old = Path(directory), Path(against) if against else None
    is_voice = path.is_file() or (path.suffix == ".voice" and not path.is_dir())
    root, voice = (find_corpus(path, old), str(path)) if is_voice else (path, voice)
    if root is None:
        _require_known(options)
        progress = options.get("progress", SILENT)
        scores = evaluate_without_corpus(
            path, sentences, progress, word_errors=word_errors, opinion=opinion, against=old
        )
    else:
        with _running(root, options) as run:
            scores = run_evaluate(
                run, voice, sentences, word_errors=word_errors, opinion=opinion, against=old
            )
        path = run.corpus.voice_path(voice) if voice in run.corpus.settings.voices else Path(voice)
    if broken := list(check_limits(scores, maxima, minima, tolerance_percent)):
        raise LimitError("\n  ".join([f"{path} fails:", *broken]), scores)
    return scores


def report(directory: str | Path, **options: Unpack[Options]) -> Path:
    """Write one HTML page about the recordings, the flags and the voices, and return its path."""
    from ..pipeline.stages.report import run_report

    with _running(directory, options) as run:
        return run_report(run)


def export(
    directory: str | Path,
    target: str | Path,
    *,
    to: str,
    speaker: str | None = None,
    conditioned: bool = False,
    text: str | None = None,
    effort: float | None = None,
    pitch: float | None = None,
    clarity: float | None = None,
    style: str | Path | None = None,
    **options: Unpack[Options],
) -> int:
    """Write a corpus or a voice file into a new folder in another tool's format.

    Returns the number of a corpus's utterances, or of the files written for a voice. ``text`` is
    what `htslabels` are made of. The four controls are baked into a voice for Piper.
    """
    from ..export.voices import VOICE_FORMATS, export_voice
    from ..pipeline.stages.export import FORMATS, run_export
    from ..voice.voicefile import locate_voice

    _require_known(options)
    if text is not None and to != "htslabels":
        raise InputError("Only --to htslabels takes a text. Leave out -f.")
    is_file = locate_voice(Path(directory)).is_file() and not Path(directory).is_dir()
    given = {"effort": effort, "pitch": pitch, "clarity": clarity, "style": style}
    controls = {name: value for name, value in given.items() if value}
    if controls and not (is_file and to == "piper"):
        raise InputError(
            f"Only a voice that goes --to piper takes --{min(controls)}. Leave it out."
        )
    if is_file and to in FORMATS and to not in VOICE_FORMATS:
        raise InputError(
            f"{directory} is a file, and --to {to} needs a corpus's folder. A voice can go to: "
            f"{', '.join(VOICE_FORMATS)}."
        )
    if is_file or (to in VOICE_FORMATS and to not in FORMATS):
        if speaker or conditioned or options.get("settings"):
            raise InputError("--speaker, --conditioned and --set are for a corpus. Leave them out.")
        progress = options.get("progress", SILENT)
        return export_voice(Path(directory), Path(target), to, text, progress, **controls)
    with _running(directory, options) as run:
        return run_export(run, Path(target), to, speaker, conditions=conditioned)


def _require_known(options: Options) -> None:
    if unknown := options.keys() - Options.__optional_keys__:
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")


def _running(directory: str | Path, options: Options) -> AbstractContextManager[Run]:
    _require_known(options)
    return open_run(
        Path(directory),
        options.get("settings"),
        options.get("progress", SILENT),
        options.get("jobs"),
        options.get("scheduler"),
    )


def _source(
    run: Run,
    root: str | Path,
    transcripts: str | Path | None,
    encoding: str | None = None,
    columns: str | Mapping[str, str | int] | None = None,
    tiers: str | Sequence[str] = (),
) -> Source:
    return Source(
        Path(root),
        Path(transcripts) if transcripts else None,
        encoding,
        run.corpus.progress,
        columns=parse_columns(columns),
        tiers=[tiers] if isinstance(tiers, str) else tiers,
        language=run.corpus.language.code,
    )
