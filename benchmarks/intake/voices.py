"""Mix each two speakers of a corpus, and keep one by a sample of three of their recordings."""

from itertools import permutations
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.common import entries, parser, report, work_folder
from voicewright.align.transcribe.voices import load_sample, match_voice
from voicewright.core.audiofile import read_resampled
from voicewright.core.work import group_pairs

RATE_HZ, N_SAMPLE, MAX_RECORDINGS = 16000, 3, 30


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("source", type=Path)
    options, rng = arguments.parse_args(), np.random.default_rng(0)
    speakers = [
        [read_resampled(path, RATE_HZ).samples for path in rng.permutation(own)[:MAX_RECORDINGS]]
        for own in group_pairs((e.speaker, e.audio) for e in entries(options.source)).values()
    ]
    own, others = [], []
    with work_folder(options.work) as work:
        for wanted, other in permutations(speakers, 2):
            soundfile.write(work / "sample.wav", np.concatenate(wanted[:N_SAMPLE]), RATE_HZ)
            kept = match_voice(load_sample(work / "sample.wav"), other + wanted[N_SAMPLE:])
            others += list(kept[: len(other)])
            own += list(kept[len(other) :])
    report(own_kept=round(100 * np.mean(own), 1), others_kept=round(100 * np.mean(others), 1))


if __name__ == "__main__":
    main()
