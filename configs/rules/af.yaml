# What speakers of Afrikaans may do to a dictionary's pronunciations. Every rule is optional.
# `probability` is a rough first guess, which the corpus then corrects.
# This file is model-written, and no native speaker has reviewed it.

rules:
  glottal-onset: {change: "[vowel] -> ʔ same", context: "# _", probability: 0.3}
  double-consonant: {change: "[consonant] -> nothing", context: "_ # same", probability: 0.8}
  h-dropped: {change: h -> nothing, context: "_", probability: 0.2}
  d-assimilated: {change: d -> nothing, context: "n|t|s|l #? _", probability: 0.3}
  t-dropped: {change: t -> nothing, context: "_ # [consonant]", probability: 0.3}
  final-devoicing: {change: "b|d -> [!voiced]", context: "_ #", probability: 0.7}
  n-dropped: {change: n -> nothing, context: "[vowel] _ [fricative]", probability: 0.3}
  r-dropped: {change: r -> nothing, context: "_ #? [consonant]", probability: 0.1}
  schwa-dropped: {change: ə -> nothing, context: "_ # [vowel]", probability: 0.2}

weak_forms:
  het: [ə t]
  jy: [j ə]
  my: [m ə]
  sy: [s ə]
  na: [n ɐ]
  n: [ə n]
