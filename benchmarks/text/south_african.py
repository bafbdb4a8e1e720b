"""Score the shipped Afrikaans and Xhosa against the dictionaries of NWU-MuST/za_lex."""

import argparse
import re
from collections import Counter
from pathlib import Path

from benchmarks.common import report
from voicewright.core.edits import align_sequences
from voicewright.core.files import hash_values
from voicewright.text.frontend import FrontEnd
from voicewright.text.language.loader import load_language

_FILES = {
    "af": ("afr/pronundict.txt", "afr/phonememap.ipa-hts.tsv", 4),
    "xh": ("xho/ref/nchlt_release_20130328/nchlt_isixhosa.dict", "xho/phonememap.ipa-nchlt.tsv", 1),
}
# The same sound in the two notations, and what the dictionary does not mark.
_NOTATION = {
    "af": {
        "ɐ": "a", "ʊə": "uə", "øə": "øː", "ɛɪ": "əi", "øy": "œy", "əʊ": "əu", "aɪ": "ai",
        "ɑɪ": "ɑːi", "ɔɪ": "ɔi", "ʊɪ": "ɔːi", "uɪ": "ui", "h": "ɦ", "iː": "i", "uː": "u", "yː": "y",
        "ɛː": "ɛ", "æː": "æ", "œː": "œ", "ɔː": "ɔ", "eː": "iə", "c": "k", "ʔ": "",
    },
    "xh": {
        "m̩": "m", "aː": "a", "ɛː": "ɛ", "iː": "i", "ɔː": "ɔ", "uː": "u", "dz": "z", "dɮ": "ɮ",
        **{f"ŋ{click}{mark}": f"ŋ {click}" for click in "ǀǃǁ" for mark in ("", "ʼ")},
        **{f"ŋ{click}ʱ": f"ŋ ɡ{click}" for click in "ǀǃǁ"},
    },
}  # fmt: skip
# The Xhosa dictionary follows the spelling, where a nasal and its neighbour change each other.
_BROAD = ((r"[ŋɲ] (?=[kɡǀǃǁtdcɟ])", "n "), ("m ɓ", "m b"), ("bʰ", "b"))


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("data", type=Path, help="za_lex's data folder")
    arguments.add_argument("--develop", action="store_true", help="show the other half's errors")
    options = arguments.parse_args()
    for code, (name, table, first) in _FILES.items():
        rows = (line.split("\t") for line in (options.data / table).read_text().splitlines())
        ipa = {row[1]: row[0].replace("\u0361", "") for row in rows if row[1:]}
        front_end, counts, errors = FrontEnd(load_language(code)), Counter(), Counter()
        examples = {}
        for fields in map(str.split, (options.data / name).read_text().splitlines()):
            word = fields[0]
            if not re.fullmatch(r"[^\W\d]+", word) or (hash_values(word) < "8") != options.develop:
                continue
            wanted = " ".join(ipa.get(own, own) for own in fields[first:]).split()
            said = (s.phone.ipa for own in front_end.words(word) for s in own.variants[0])
            ours = " ".join(_NOTATION[code].get(own, own) for own in said).split()
            for pattern, broad in _BROAD * (code == "xh"):
                ours, wanted = (
                    re.sub(pattern, broad, " ".join(own)).split() for own in (ours, wanted)
                )
            pairs = [
                ("" if i is None else ours[i], "" if j is None else wanted[j])
                for i, j in align_sequences(ours, wanted)
            ]
            wrong = [pair for pair in pairs if pair[0] != pair[1]]
            counts.update(words=1, right=not wrong, phones=len(wanted), errors=len(wrong))
            errors.update(wrong)
            for pair in wrong:
                examples.setdefault(pair, []).append(word)
        report(
            language=code,
            words=counts["words"],
            words_right=round(100 * counts["right"] / counts["words"], 1),
            phones_right=round(100 - 100 * counts["errors"] / counts["phones"], 1),
        )
        for pair, n in errors.most_common(25 * options.develop):
            print(pair, n, *examples[pair][:: n // 7 + 1])


if __name__ == "__main__":
    main()
