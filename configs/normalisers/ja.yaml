# espeak-ng reads kana, and no kanji.
point: てん
numbers: {ordinal: {0: "だい {n}"}}
