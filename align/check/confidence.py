"""Confidence in each utterance and word, and flags, from likelihood ratios."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, find_runs, robust_z_scores
from ...corpus.findings import Finding, Flag
from ...corpus.takes import Take
from ...corpus.textgrid import Alignment, Interval
from ...text.language.language import Language
from ..data.labels import Labels
from .likelihood_ratios import LikelihoodRatios

CERTAIN = 100.0
WRONG_TRANSCRIPT = "wrong-transcript"
_WORD_KINDS = _UNSPOKEN, _MISREAD, _EXTRA = "unspoken-word", "misread-word", "extra-word"
# The gains at which about one sound sentence in fifty is flagged.
_REPLACING_GAIN, _INSERTING_GAIN = 68.0, 130.0
_WRONG_DEFICIT_RATIO = 2.5
_CLEAR_SEVERITY = 3.0
_BLAME_SHARE = 0.8
_STEEPNESS = 3.0
_MIN_EXAMPLES = 10
# Keeps a step of one frame from looking large among very short phones.
_DURATION_OFFSET_S = 0.03
_MIN_LOG_SPREAD = 0.25
# The limit of each measure, and how a flag puts it. A corpus has thousands of phones, so the
# textbook three deviations would flag a tenth of sound sentences.
_MEASURES = {
    "phone-duration": (5.2, "lasts far longer than others of its kind"),
    "phone-likelihood": (17.0, "fits its model badly"),
    "phone-distance": (3.0, "sounds unlike others of its kind"),
}
# A poor fit counts in full from this length on.
_FULL_WEIGHT_S = 0.1


class ScoredTake(NamedTuple):
    take: Take
    texts: Sequence[str]
    labels: Labels
    ratios: LikelihoodRatios


def check_transcripts(takes: Sequence[ScoredTake], language: Language) -> list[Finding]:
    alignments = [c.labels.to_alignment(c.texts, language, c.take.seconds) for c in takes]
    pairs = list(zip(takes, alignments, strict=True))
    outliers = _flag_outliers([(own.take, alignment, own.ratios) for own, alignment in pairs])
    findings = []
    for (take, _, _, ratios), alignment in pairs:
        extra = ratios.insertion / _INSERTING_GAIN
        doubts = np.maximum.reduce([ratios.substitution / _REPLACING_GAIN, extra[:-1], extra[1:]])
        mismatch = ratios.deficit_ratio / _WRONG_DEFICIT_RATIO
        if mismatch > 1 and doubts.max() >= _CLEAR_SEVERITY:
            detail = "the recording does not say its transcript. Check that they belong together."
            flags = [Flag(take.name, WRONG_TRANSCRIPT, detail, round(CERTAIN + mismatch, 2))]
        else:
            # A wrong word bends the phones round it, so those are not told as well.
            flags = list(_word_flags(take.name, alignment, ratios, doubts))
            flags = flags or outliers.get(take.name, [])
            doubts = _explain_away(doubts)
        *words, whole = _confidences(np.append(doubts, doubts.max()))
        findings.append(Finding(take.name, alignment, whole, tuple(words), tuple(flags)))
    return findings


def clear_fault(flags: Sequence[Flag]) -> str | None:
    """Return why an utterance with these flags is unfit to train on, if it is."""
    faults = (f for f in flags if f.kind in (WRONG_TRANSCRIPT, *_WORD_KINDS))
    return next((flag.detail for flag in faults if flag.severity >= _CLEAR_SEVERITY), None)


def _explain_away(doubts: Floats) -> Floats:
    """One fault can be partly mended from the words nearby, which are not to blame for it."""
    result = doubts.copy()
    for run in (result[first:end] for first, end in find_runs(doubts > 1)):
        run[run < _BLAME_SHARE * run.max()] /= run.max()
    return result


def _confidences(doubts: Floats) -> list[float]:
    """A doubt of 1, the threshold, gives one half."""
    return list((1 / (1 + np.exp(_STEEPNESS * (doubts.clip(-9, 9) - 1)))).round(3).tolist())


def _word_flags(
    name: str, alignment: Alignment, ratios: LikelihoodRatios, doubts: Floats
) -> Iterator[Flag]:
    """Flag each run of doubtful words once, with the edit that explains it best."""
    words = alignment.words
    for first, end in find_runs(doubts > 1):
        severity = round(float(doubts[first:end].max()), 2)
        gap = first + int(ratios.insertion[first : end + 1].argmax())
        misread = first + int(ratios.substitution[first:end].argmax())
        unspoken = first + int(ratios.deletion[first:end].argmax())
        # Replacing a word can do all that the other two edits can, so it must clearly beat them.
        bar = ratios.substitution[misread]
        if ratios.deletion[unspoken] > max(0.6 * bar, ratios.insertion[gap]):
            start_s, _, label = words[unspoken]
            kind, detail = _UNSPOKEN, f'"{label}" seems not to be said at {start_s:.2f} s.'
        elif ratios.insertion[gap] > 0.9 * bar:
            side, (start_s, end_s, label) = "after" if gap else "before", words[max(gap - 1, 0)]
            place = f'{side} "{label}", near {end_s if gap else start_s:.2f} s'
            kind, detail = _EXTRA, f"something that is not in the text is said {place}."
        else:
            kind, (start_s, _, label) = _MISREAD, words[misread]
            detail = (
                f'"{label}" at {start_s:.2f} s sounds like another word. If it is right, add its '
                "pronunciation to lexicon.txt."
            )
        yield Flag(name, kind, detail, severity)


def _flag_outliers(
    takes: Sequence[tuple[Take, Alignment, LikelihoodRatios]],
) -> dict[str, list[Flag]]:
    """Return by utterance the phones that stand out from the speaker's others of their kind."""
    kinds: dict[tuple[str, str], list[tuple[str, Interval, float, Floats]]] = {}
    for take, alignment, ratios in takes:
        for row in zip(alignment.phones, ratios.phone_deficits, ratios.phone_cepstra, strict=True):
            kinds.setdefault((take.speaker, row[0].label), []).append((take.name, *row))
    flags: dict[str, list[Flag]] = {}
    for rows in (rows for rows in kinds.values() if len(rows) >= _MIN_EXAMPLES):
        names, phones, deficits, cepstra = zip(*rows, strict=True)
        seconds = np.array([phone.end_s - phone.start_s for phone in phones])
        weights = np.sqrt(np.minimum(seconds / _FULL_WEIGHT_S, 1))
        measures = (
            robust_z_scores(np.log(seconds + _DURATION_OFFSET_S), _MIN_LOG_SPREAD),
            weights * (np.array(deficits) - np.median(deficits)),
            weights * np.sqrt(np.square(robust_z_scores(np.array(cepstra), 0.5)).mean(axis=1)),
        )
        for (kind, (limit, phrase)), values in zip(_MEASURES.items(), measures, strict=True):
            for n in np.flatnonzero(values > limit):
                detail = f"{phones[n].label} at {phones[n].start_s:.2f} s {phrase}."
                flag = Flag(names[n], kind, detail, round(float(values[n] / limit), 2))
                flags.setdefault(names[n], []).append(flag)
    return flags
