# What speakers of English may do to a dictionary's pronunciations. Every rule is optional.
# `probability` is a rough first guess, which the corpus then corrects.
# Where two rules give the same result, the first gets the credit.

rules:
  # Common in American speech.
  flap: {change: T|D -> DX, context: "[vowel]|R _ [vowel unstressed]", probability: 0.9}
  flap-between-words: {change: T|D -> DX, context: "[vowel]|R _ # [vowel]", probability: 0.6}
  t-dropped-after-n: {change: T -> nothing, context: "N _ [vowel unstressed]", probability: 0.2}
  t-glottal-before-n: {change: T -> Q, context: "[vowel]|R|N _ AH0 N", probability: 0.5}
  glottal-onset: {change: "[vowel stressed] -> Q same", context: "# _", probability: 0.3}
  weak-glottal-onset: {change: "[vowel unstressed] -> Q same", context: "# _", probability: 0.1}
  syllabic-l: {change: AH0 -> nothing, context: "[consonant] _ L .", probability: 0.8}
  syllabic-l-in-coda: {change: AH0 -> nothing, context: "[consonant] _ L [consonant]", probability: 0.8}
  syllabic-n: {change: AH0 -> nothing, context: "T|D|S|Z _ N", probability: 0.3}
  syllabic-m: {change: AH0 -> nothing, context: "Z|DH _ M", probability: 0.3}
  schwa-raised: {change: AH0 -> IH0, context: "_ #? [coronal !liquid]|[velar]", probability: 0.6}
  weak-i-lowered: {change: IH0 -> AH0, context: "_", probability: 0.15}
  h-dropped: {change: HH -> nothing, context: "[consonant] # _ IH|IY|ER|AE|AH", probability: 0.2}
  stop-dropped-in-cluster: {change: T|D -> nothing, context: "N|S|F|K|P|L _ #? [consonant !glide]", probability: 0.4}
  double-consonant: {change: "[consonant] -> nothing", context: "_ # same", probability: 0.9}
  d-palatalised: {change: D -> JH, context: "_ # Y", probability: 0.4}
  t-palatalised: {change: T -> CH, context: "_ # Y", probability: 0.2}
  s-merged-with-sh: {change: S|Z -> nothing, context: "_ # SH", probability: 0.7}

  # The fourteen rules of conversational English.
  final-t-glottal: {change: T -> Q, context: "_ #", probability: 0.1}
  z-devoiced: {change: Z -> S, context: "_", probability: 0.05}
  stop-dropped-before-stop: {change: "[stop] -> nothing", context: "_ # [stop]", probability: 0.2}
  d-dropped-before-th: {change: D -> nothing, context: "_ #? DH", probability: 0.2}
  t-dropped-before-s: {change: T -> nothing, context: "_ #? S", probability: 0.1}
  final-stop-dropped: {change: "[stop] -> nothing", context: "_ #", probability: 0.05}
  first-vowel-reduced: {change: "[vowel] -> AH0", context: "| _", probability: 0.05}
  final-d-glottal: {change: D -> Q, context: "_ #", probability: 0.02}
  final-g-glottal: {change: G -> Q, context: "_ #", probability: 0.02}
  k-voiced: {change: K -> G, context: "N|NG _ #", probability: 0.05}
  u-dropped: {change: UW -> nothing, context: "Y _", probability: 0.02}
  i-dropped: {change: IH -> nothing, context: "[consonant] _ [consonant]", probability: 0.02}
  schwa-dropped: {change: AH0 -> nothing, context: "F _ [stop]", probability: 0.05}
  last-consonant-devoiced: {change: "[obstruent voiced] -> [!voiced]", context: "_ $", probability: 0.05}

# Further variants for the aligner; a voice does not speak them.
weak_forms:
  am: [AH0 M]
  and: [AH0 N, AE1 N]
  are: [ER0]
  as: [AH0 Z]
  at: [AH0 T]
  because: [K AH0 Z]
  but: [B AH0 T]
  can: [K AH0 N]
  could: [K AH0 D]
  do: [D AH0]
  does: [D AH0 Z]
  from: [F ER0 M, F R AH0 M]
  had: [HH AH0 D]
  has: [HH AH0 Z]
  have: [HH AH0 V]
  of: [AH0 V, AH0]
  or: [ER0]
  our: [AA1 R]
  should: [SH AH0 D]
  some: [S AH0 M]
  than: [DH AH0 N]
  that: [DH AH0 T]
  their: [DH ER0]
  them: [DH AH0 M, AH0 M]
  there: [DH ER0]
  us: [AH0 S]
  was: [W AH0 Z]
  will: [W AH0 L]
  would: [W AH0 D]
  you: [Y AH0]
  you're: [Y ER0]
  your: [Y ER0]
