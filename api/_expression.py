"""Learning effort codebooks and styles from tagged takes."""

from dataclasses import dataclass
from pathlib import Path
from typing import Unpack

from ..configs.expressionfile import EffortFile
from ..configs.settings import validate_section
from ..configs.yamlfile import Document
from ..core.errors import InputError
from ..core.files import write_atomically
from ..corpus.directory import SETTINGS_FILE
from ..corpus.takes import Omission
from ..pipeline.stages.expression import analyse_tagged_takes
from ..train.expression import estimate_codebooks, estimate_style
from ..voice.expression.codebooks import LEVELS, write_codebooks
from ..voice.expression.styles import format_style
from ._corpus import Options, _running


@dataclass(frozen=True)
class Learned:
    """``takes`` counts those that were learned from, by level or style."""

    output: Path
    takes: dict[str, int]
    left_out: list[Omission]


def learn_effort(
    directory: str | Path,
    output: str | Path,
    *,
    low: str = "low",
    neutral: str = "neutral",
    high: str = "high",
    rule: str = "ratio",
    tag: str | None = None,
    speaker: str | None = None,
    **options: Unpack[Options],
) -> Learned:
    """Write a folder of codebooks, from the takes whose tag has these values."""
    output, values = Path(output), dict(zip(LEVELS, (low, neutral, high), strict=True))
    settings = validate_section(EffortFile, {"rule": rule}, Document(places={(): "--rule"}))
    if output.is_file():
        raise InputError(f"{output} is a file. Name a folder for the codebooks.")
    # A level that the user has named must be there.
    optional = [level for level in ("low", "high") if values[level] == level]
    with _running(directory, options) as run:
        groups, left_out = analyse_tagged_takes(run, values, tag, speaker, optional)
    if stale := [
        path for n in LEVELS if n not in groups and (path := output / f"{n}.txt").exists()
    ]:
        raise InputError(
            f"{stale[0]} would not match the new codebooks. Remove it, or write elsewhere."
        )
    write_codebooks(output, estimate_codebooks(groups, settings))
    return Learned(
        output, {level: len(groups[level]) for level in LEVELS if level in groups}, left_out
    )


def learn_style(
    directory: str | Path,
    style: str,
    output: str | Path,
    *,
    neutral: str = "neutral",
    tag: str | None = None,
    speaker: str | None = None,
    **options: Unpack[Options],
) -> Learned:
    """Write a style's file, from how the takes tagged ``style`` differ from the neutral ones."""
    output = Path(output)
    if output.suffix.lower() not in (".yaml", ".yml") or output.name == SETTINGS_FILE:
        raise InputError(f"{output}: give the style a name of its own that ends in .yaml.")
    with _running(directory, options) as run:
        groups, left_out = analyse_tagged_takes(
            run, {"neutral": neutral, "style": style}, tag, speaker
        )
    write_atomically(output, format_style(estimate_style(groups["neutral"], groups["style"])))
    return Learned(output, {neutral: len(groups["neutral"]), style: len(groups["style"])}, left_out)
