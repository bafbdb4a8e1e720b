"""The report stage: what the HTML page shows of the recordings, the flags and the voices."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...core.audiofile import Audio, AudioError
from ...core.errors import InputError
from ...core.files import write_atomically
from ...core.work import group_pairs
from ...corpus.directory import Corpus, take_audio
from ...corpus.spontaneous import needs_cutting
from ...corpus.takes import Take, group_by_speaker
from ...corpus.textgrid import Alignment, read_alignment
from ...measure.coverage_plot import coverage_figure
from ...measure.distortion import SCORE_NAMES
from ...measure.flag_view import cut_timeline, locate_flag, mark_words
from ...measure.page import audio_uri, figure_uri, histogram_uri, render_page, spectrogram_uri
from ...measure.recordings import TakeMeasures
from ...measure.spontaneous import AlignedPitch, style_statistics
from ...train.data.features import track_wide_pitch
from ...voice.synthesis import output
from ...voice.voicefile import read_voice
from ..inputs.split import split_utterances, trained_speaker
from ..runtime.run import Run
from .align import AlignedUtterances
from .check import CheckResult, run_check
from .evaluate import attach_parses, run_evaluate

_PLAYED_FLAGS = 100
_PITCH_TAKES = 150
_SAMPLES = 3


def run_report(run: Run) -> Path:
    corpus = run.corpus
    result, aligned, measured = run_check(run)
    flagged = list(_flagged_rows(corpus, result, aligned))
    ranks = {item["name"]: rank for rank, item in enumerate(flagged, 1)}
    kinds = dict.fromkeys((flag.kind, item["name"]) for item in flagged for flag in item["flags"])
    voice_paths = sorted(corpus.root.glob("voices/*.voice"))
    content = {
        "name": corpus.root.resolve().name,
        "language": corpus.language.code,
        "n_utterances": f"{len(measured):,}",
        "minutes": round(sum(item.take.seconds for item in measured) / 60, 1),
        "ranks": ranks,
        "kinds": group_pairs(kinds),
        "n_played": _PLAYED_FLAGS,
        "speakers": list(_speaker_rows(measured, ranks)),
        "plots": _plots(run, measured),
        "parts": _compare_styles(run, aligned.utterances),
        "voices": [_voice_section(run, path, aligned) for path in voice_paths],
        "flagged": flagged,
    }
    path = corpus.root / "reports" / "report.html"
    write_atomically(path, render_page(content), durable=False)
    return path


def _speaker_rows(
    measured: Sequence[TakeMeasures], flagged: Iterable[str]
) -> Iterator[dict[str, Any]]:
    names = group_pairs((name.partition("/")[0], name) for name in flagged)
    for speaker, own in group_by_speaker(measured, lambda item: item.take).items():
        minutes = round(sum(item.take.seconds for item in own) / 60, 1)
        usual = (
            median(getattr(item.quality, name) for item in own)
            for name in ("level_db", "snr_db", "bandwidth_hz")
        )
        yield {
            "name": speaker,
            "takes": [item.take for item in own],
            "flagged": names.get(speaker, []),
            "figures": [minutes, *map(round, usual)],
        }


def _sample_pitch(run: Run, takes: Sequence[Take]) -> dict[str, Floats]:
    sample = takes[:: -(-len(takes) // _PITCH_TAKES)]
    jobs = [(run.corpus.root.resolve(), take) for take in sample]
    tracks = run.mapper(track_wide_pitch, jobs, on_crash=lambda _: np.zeros(0))
    return {take.name: track for take, track in zip(sample, tracks, strict=True)}


def _compare_styles(run: Run, takes: Sequence[Take]) -> list[tuple[str, str, str]]:
    """Return each figure's label, and its value for read and for spontaneous speech, if any."""
    if not any(take.is_spontaneous for take in takes):
        return []
    figures: list[dict[str, str]] = [{}, {}]
    for is_spontaneous in {take.is_spontaneous for take in takes}:
        own = [take for take in takes if take.is_spontaneous == is_spontaneous]
        tracks = _sample_pitch(run, own)
        grids = {t.name: read_alignment(run.corpus.alignment_path(t)) for t in own}
        pairs = [AlignedPitch(grid, tracks.get(name, np.zeros(0))) for name, grid in grids.items()]
        figures[is_spontaneous] = style_statistics(pairs, run.corpus.language)
    read, other = figures
    return [(label, read.get(label, "-"), other.get(label, "-")) for label in other | read]


def _plots(run: Run, measured: Sequence[TakeMeasures]) -> list[tuple[str, str]]:
    takes = [item.take for item in measured]
    f0_hz = np.concatenate(list(_sample_pitch(run, takes).values()))
    seen: set[object] = set()
    points, minutes = [], 0.0
    for take in takes:
        seen.update(run.corpus.front_end.diphones(take.text))
        points.append((minutes := minutes + take.seconds / 60, float(len(seen))))
    seconds, levels_db = [t.seconds for t in takes], [item.quality.level_db for item in measured]
    return [
        ("Histogram of durations", histogram_uri(seconds, "Duration, s", "Utterances")),
        ("Diphones against minutes", figure_uri(coverage_figure(points, "Different diphones"))),
        ("Histogram of pitch", histogram_uri(f0_hz[f0_hz > 0], "Pitch, Hz", "Frames")),
        ("Histogram of levels", histogram_uri(levels_db, "Speech level, dBFS", "Utterances")),
    ]


def _flagged_rows(
    corpus: Corpus, result: CheckResult, aligned: AlignedUtterances
) -> Iterator[dict[str, Any]]:
    takes = {take.name: take for take in (*corpus.takes(), *aligned.utterances)}
    groups = group_pairs((f"{flag.speaker}/{flag.id}", flag) for flag in result.flags)
    for rank, (name, flags) in enumerate(item for item in groups.items() if item[0] in takes):
        take = takes[name]
        path, alignment = corpus.alignment_path(take), Alignment((), (), take.seconds)
        if path.exists():
            alignment = replace(read_alignment(path), seconds=take.seconds)
        places = [place for flag in flags if (place := locate_flag(flag.detail, alignment.words))]
        runs = mark_words(take.text, alignment.words, {place.word for place in places})
        item: dict[str, Any] = {"name": name, "runs": runs, "flags": flags, "places": places}
        item |= {"seconds": take.seconds, "sound": None, "remark": ""}
        if rank < _PLAYED_FLAGS and not needs_cutting(take, corpus.settings.align.long_seconds):
            try:
                audio = take_audio(corpus.root, take)
                item |= {"sound": audio_uri(audio), "picture": spectrogram_uri(audio)}
                item["pieces"] = list(cut_timeline(alignment, places))
            except AudioError as error:
                item["remark"] = f"It cannot be played: {error}"
        yield item


def _voice_section(run: Run, path: Path, aligned: AlignedUtterances) -> dict[str, Any]:
    """What stands in the way of a voice's scores or samples is said in their place."""
    corpus = run.corpus
    shown: dict[str, Any] = {"name": path.stem, "remark": ""}
    shown |= {"scores": [], "samples": [], "held_out": []}
    try:
        voice = attach_parses(read_voice(path), corpus, path.stem)
        speaker = trained_speaker(corpus, voice.provenance)
        own = [take for take in aligned.utterances if speaker in (None, take.speaker)]
        split = split_utterances(corpus, path.stem, own, aligned)
        takes: list[Take] = [*split.held_out, *split.training][:_SAMPLES]
        for take in takes:
            synthetic = Audio(output.speak(voice, take.text), voice.spec.rate_hz)
            pair = take_audio(corpus.root, take), synthetic
            shown["samples"].append((take.text, *(audio_uri(own, levelled=True) for own in pair)))
        scores = run_evaluate(run, path.stem, None, word_errors=False, opinion=False)
        shown["scores"] = [(SCORE_NAMES[k], own) for k, own in scores.items() if k != "held_out"]
        shown["held_out"] = split.held_out
    except InputError as error:
        shown["remark"] = str(error)
    return shown
