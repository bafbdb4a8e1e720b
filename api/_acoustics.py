"""Measurements of recordings: their acoustics, and their intelligibility in noise."""

from collections.abc import Iterable
from pathlib import Path

from ..core.audiofile import read_audio
from ..core.errors import InputError
from ..core.files import as_paths
from ..core.progress import SILENT, Progress
from ..corpus.directory import Corpus
from ..dsp.perception.noise import SILENT_DB, level_db
from ..export.targets import refuse_overwriting, require_plot_name, write_plot
from ..measure.acoustics.analysis import analyse_recording
from ..measure.acoustics.phone_table import add_lobanov, find_ceilings
from ..measure.acoustics.plots import source_figure, vowel_figure
from ..measure.acoustics.sources import find_recordings, is_corpus
from ..measure.acoustics.summary import Acoustics, summarise_acoustics
from ..measure.intelligibility import MIN_SPEECH_S, Intelligibility, score_in_noise, spoken_span
from ..pipeline.runtime.pool import local_mapper
from ..text.language.language import DEFAULT_LANGUAGE
from ..text.language.loader import load_language
from ..voice.live.goal import require_snr
from ..voice.live.noise import read_noise

# No index hears anything above 9.5 kHz.
_MAX_RATE_HZ = 24000
_FILES_A_PROCESS = 20


def measure_intelligibility(
    speech: str | Path, noise: str | Path, *, snr: float | None = None, segmental: bool = False
) -> Intelligibility:
    """Score clean speech against a noise: at their own levels, or at an SNR in dB."""
    audio = read_audio(Path(speech))
    samples, rate_hz = audio.resample(min(audio.rate_hz, _MAX_RATE_HZ))
    span = spoken_span(samples, rate_hz) if level_db(samples) > SILENT_DB else slice(0)
    if len(samples[span]) < MIN_SPEECH_S * rate_hz:
        raise InputError(f"{speech} is silent, or too short to score. Give a recording of speech.")
    wanted_db = None if snr is None else require_snr(snr)
    return score_in_noise(samples, read_noise(noise, rate_hz), rate_hz, wanted_db, segmental)


def measure_acoustics(
    recordings: str | Path | Iterable[str | Path],
    *,
    alignments: str | Path | None = None,
    by: str | None = None,
    language: str | None = None,
    split_stress: bool = False,
    vowel_plot: str | Path | None = None,
    source_plot: str | Path | None = None,
    jobs: int | None = None,
    progress: Progress = SILENT,
) -> Acoustics:
    """Analyse files, folders or corpora. ``by`` asks for rows of sentences, words or phones."""
    if by not in (None, "sentence", "word", "phone"):
        raise InputError(f"Rows cannot be by `{by}`. Choose sentence, word or phone.")
    paths = as_paths(recordings)
    refuse_overwriting(paths, [vowel_plot, source_plot])
    for plot in (vowel_plot, source_plot):
        require_plot_name(plot)
    found = find_recordings(paths, Path(alignments) if alignments else None)
    unaligned = [recording.name for recording in found if not recording.textgrid]
    if len(unaligned) == len(found) and (by in ("word", "phone") or vowel_plot or alignments):
        raise InputError(
            "No recording has a TextGrid of its name. Put them side by side, or give their folder "
            "as --alignments. `voicewright align` makes them."
        )
    own = next((Corpus(path).language for path in paths if is_corpus(path)), None)
    spoken = own if own and not language else load_language(language or DEFAULT_LANGUAGE)
    with local_mapper(jobs if len(found) > _FILES_A_PROCESS else 1) as mapper:
        ceilings_hz = find_ceilings(found, spoken, mapper) if by == "phone" else {}
        work = [(own, spoken, by, ceilings_hz.get(own.speaker)) for own in found]
        results = mapper(analyse_recording, work)
        analyses = list(progress.track(results, label="acoustics", total=len(found)))
    if by == "phone":
        add_lobanov([row for analysis in analyses for row in analysis.rows])
    result = summarise_acoustics(analyses, spoken, split_stress, unaligned)
    if not result.summary:
        raise InputError("The recordings are silent. Give some that hold speech.")
    if vowel_plot and not result.vowels:
        raise InputError(f"No label is a vowel of {spoken.code} to plot. Give another --language.")
    if source_plot and "naq" not in result.summary:
        raise InputError("Nothing is voiced, so there is no source to plot. Give some speech.")
    if vowel_plot:
        write_plot(vowel_plot, vowel_figure(result))
    if source_plot:
        write_plot(source_plot, source_figure(result, analyses))
    return result
