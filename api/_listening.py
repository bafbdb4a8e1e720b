"""Designing listening tests, and analysing their answers."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ..core.errors import InputError
from ..core.files import atomic_folder, hash_values, write_atomically
from ..core.progress import SILENT, Progress
from ..export.targets import write_plot
from ..measure.listening.analysis import Anova, Comparison, Score, analyse_marks, analyse_responses
from ..measure.listening.answers import Answers, require_unanswered
from ..measure.listening.balancing import make_playlists
from ..measure.listening.design import DESIGN_FILE, SOUNDS_FOLDER, Design
from ..measure.listening.hesitation import score_marks
from ..measure.listening.material import read_material
from ..measure.listening.results import answers_table, findings_figure
from ..measure.listening.scoring import exclusion_reason, score_answers
from ..measure.listening.sounds import Source, sound_rate_hz, write_sounds
from ..text.language.loader import load_language
from ..voice.live.noise import read_noise


@dataclass(frozen=True)
class ListeningDesign:
    """``trials`` counts one listener's, with practice and checks."""

    folder: Path
    kind: str
    listeners: int
    items: int
    trials: int


class Exclusion(NamedTuple):
    listener: int
    reason: str


@dataclass(frozen=True)
class ListeningResults:
    """``listeners`` counts those whose answers are used, and ``dropped`` their unused reactions."""

    kind: str
    listeners: int
    excluded: list[Exclusion]
    dropped: int
    scores: list[Score]
    comparisons: list[Comparison]
    anovas: list[Anova]
    table: Path
    plot: Path


def design_listening(
    test: str | Path, folder: str | Path, *, progress: Progress = SILENT
) -> ListeningDesign:
    """Make a new folder for `listen serve`, from a test's YAML file."""
    require_unanswered(folder := Path(folder))
    material = read_material(Path(test), progress)
    settings, names = material.settings, dict[Source, str]()

    def named(system: str | None, item: str) -> str:
        return names.setdefault((system, item), f"{hash_values(settings.seed, system, item)}.wav")

    design = Design(
        kind=settings.kind,
        title=settings.title,
        language=_language_code(settings.language, Path(test)),
        points=settings.points,
        systems=tuple(settings.systems),
        items=dict(material.items),
        playlists=tuple(make_playlists(material, named)),
    )
    with atomic_folder(folder) as partial:
        if names:
            rate_hz = sound_rate_hz(material)
            noise = read_noise(material.noise, rate_hz) if material.noise else None
            write_sounds(partial / SOUNDS_FOLDER, names, material, noise, rate_hz, progress)
        write_atomically(partial / DESIGN_FILE, design.model_dump_json())
    if len(design.playlists) > settings.listeners:
        progress.remark(f"It takes {len(design.playlists)} listeners to balance this test.")
    trials = design.playlists[0].trials
    n_items = sum(trial.role == "test" for trial in trials)
    return ListeningDesign(folder, design.kind, len(design.playlists), n_items, len(trials))


def analyse_listening(folder: str | Path, *, progress: Progress = SILENT) -> ListeningResults:
    """Write answers.csv and results.png into a test's folder, and return the statistics."""
    answers = Answers(folder := Path(folder), progress)
    everyone = answers.listeners.values()
    excluded = {own.number: why for own in everyone if (why := exclusion_reason(answers, own))}
    attentive = [own for own in everyone if own.number not in excluded]
    for own in attentive:
        if numbers := ", ".join(str(trial + 1) for trial in sorted(own.interrupted)):
            progress.remark(f"Left out: listener {own.number} was interrupted in trial {numbers}.")
    table, plot = folder / "answers.csv", folder / "results.png"
    # The mark tells a spreadsheet that this is UTF-8.
    write_atomically(table, answers_table(answers, excluded).encode("utf-8-sig", "replace"))
    is_marked = answers.design.kind == "hesitation"
    if is_marked:
        points, dropped = list(score_marks(answers, attentive)), 0
    else:
        points, dropped = score_answers(answers, attentive)
    if not points:
        reasons = "".join(f"\n  listener {n} {why}" for n, why in list(excluded.items())[:10])
        raise InputError(
            f"{folder}: there is no answer to score. Run `voicewright listen serve`, and have "
            f"someone finish the test.{reasons}"
        )
    if is_marked:
        findings = analyse_marks(answers.design, points, len(attentive))
    else:
        findings = analyse_responses(answers.design, points)
    write_plot(plot, findings_figure(findings))
    about = answers.design.kind, len(attentive), [Exclusion(*own) for own in excluded.items()]
    return ListeningResults(*about, dropped, **vars(findings), table=table, plot=plot)


def _language_code(code: str, test: Path) -> str:
    """A test's folder must do without any file of the designer's."""
    if (language := load_language(code)).is_own:
        raise InputError(f"{test}: `language` reads typed words. Give the nearest language's code.")
    return language.code
