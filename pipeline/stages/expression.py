"""Finding a corpus's tagged takes, and analysing them for effort codebooks and styles."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from ...align.data.features import is_cut_off
from ...align.data.preparation import lattice_builder
from ...align.lattice.lattice import LatticeBuilder
from ...align.single import align_recording
from ...configs.settings import AlignSettings
from ...core.errors import InputError
from ...corpus.directory import take_audio
from ...corpus.takes import Omission, Take, format_omissions
from ...corpus.textgrid import read_alignment
from ...text.frontend import FrontEnd
from ...train.data.examples import label_alignment
from ...train.expression import TakeAnalysis, analyse_take
from ...voice.expression.modification import PhoneSegments
from ..inputs.split import choose_speaker
from ..runtime.run import Run
from .align import run_align


class _Job(NamedTuple):
    take: Take
    textgrid: Path
    is_corrected: bool
    fault: str | None
    root: Path
    front_end: FrontEnd
    builder: LatticeBuilder
    settings: AlignSettings


def analyse_tagged_takes(
    run: Run,
    values: Mapping[str, str],
    tag: str | None,
    speaker: str | None,
    optional: Sequence[str] = (),
) -> tuple[dict[str, list[TakeAnalysis]], list[Omission]]:
    """Analyse the takes that have each of the tag's ``values``, under that value's key."""
    corpus = run.corpus
    speaker = choose_speaker(corpus, corpus.require_takes(), speaker)
    values = {key: value.strip().casefold() for key, value in values.items()}
    if len(set(values.values())) < len(values):
        raise InputError(f"{', '.join(values.values())}: each must name different takes.")
    needed = [value for key, value in values.items() if key not in optional]
    own = [take for take in corpus.takes() if take.speaker == speaker]
    tag = _find_tag(corpus.root, own, needed, [values[key] for key in optional], tag)
    aligned, keys = run_align(run), {value: key for key, value in values.items()}
    takes = [t for t in aligned.utterances if t.speaker == speaker and _tag_value(t, tag) in keys]
    shared = corpus.root.resolve(), corpus.front_end, lattice_builder(corpus), corpus.settings.align
    jobs = (
        _Job(t, path, t.name in aligned.corrections, aligned.wrong.get(t.name), *shared)
        for t in takes
        for path in [corpus.alignment_path(t).resolve()]
    )
    results = corpus.progress.track(run.mapper(_analyse, jobs), label="harmonics", total=len(takes))
    groups: dict[str, list[TakeAnalysis]] = {}
    left_out = []
    for take, result in zip(takes, results, strict=True):
        if isinstance(result, str):
            left_out.append(Omission(take.name, result))
        else:
            groups.setdefault(keys[_tag_value(take, tag)], []).append(result)
    for key in values:
        if key not in groups and any(_tag_value(take, tag) == values[key] for take in own):
            raise InputError(
                f"{corpus.root}: no take with {tag} `{values[key]}` is fit to learn from. Mend "
                f"their transcripts, or add some.{format_omissions(left_out)}"
            )
    return groups, left_out


def _tag_value(take: Take, tag: str) -> str:
    return str(take.tags.get(tag, "")).strip().casefold()


def _find_tag(
    root: Path, takes: Sequence[Take], needed: list[str], others: list[str], given: str | None
) -> str:
    """Find the one tag that has all the ``needed`` values, and one of any ``others``."""
    names = sorted({name for take in takes for name in take.tags})
    values = {name: {_tag_value(take, name) for take in takes} - {""} for name in names}
    fitting = [
        name
        for name, own in values.items()
        if own.issuperset(needed) and (not others or own.intersection(others))
        if given is None or name.casefold() == given.casefold()
    ]
    if len(fitting) == 1:
        return fitting[0]
    if fitting:
        raise InputError(f"{root}: the tags {', '.join(fitting)} all fit. Choose one with --tag.")
    wanted = " and ".join(filter(None, [*needed, " or ".join(others)]))
    known = "".join(f"\n  {name}: {', '.join(sorted(own)[:12])}" for name, own in values.items())
    advice = (
        f"Name the values that it has:{known}" if known else "Ingest a table with such a column."
    )
    raise InputError(
        f"{root} has no tag {f'`{given}` ' if given else ''}with the values {wanted}. {advice}"
    )


def _analyse(job: _Job) -> TakeAnalysis | str:
    audio, text = take_audio(job.root, job.take), job.take.text
    alignment = read_alignment(job.textgrid)
    if not job.is_corrected and (job.fault or is_cut_off(audio)):
        # The corpus's aligner squeezes in any words that a take lacks, and doubts extreme speech.
        realigned = align_recording(audio, job.front_end.words(text), job.builder, job.settings)
        if not realigned:
            return job.fault or "the recording does not say its transcript. Check them."
        alignment = realigned
    labels = label_alignment(alignment, text, job.front_end, False)
    found = analyse_take(audio, PhoneSegments.from_edges(labels.contexts, labels.edges))
    return found if found and found.envelopes else "it has no voiced speech."
