# What each IPA letter and mark means. A letter has an ASCII name, then its features.
# Features let trees treat a phone they never heard like its relatives.

vowels:
  i: iy close front
  y: yy close front rounded
  ɨ: ix close central
  ʉ: ux close central rounded
  ɯ: mu close back
  u: uw close back rounded
  ɪ: ih close front lax
  ʏ: yh close front lax rounded
  ᵻ: ij close central lax
  ᵿ: uj close central lax rounded
  ʊ: uh close back lax rounded
  e: e mid front
  ø: eu mid front rounded
  ɘ: ej mid central
  ɵ: oj mid central rounded
  ɤ: og mid back
  o: o mid back rounded
  ə: ax mid central lax reduced
  ɚ: axr mid central reduced rhotic
  ɛ: eh mid front lax
  œ: oe mid front lax rounded
  ɜ: ex mid central
  ɝ: er mid central rhotic
  ɞ: ox mid central lax rounded
  ʌ: ah mid central lax
  ɔ: ao mid back lax rounded
  æ: ae open front lax
  ɐ: aj open central lax reduced
  a: a open central
  ɶ: oa open front rounded
  ɑ: aa open back
  ɒ: oh open back rounded

consonants:
  p: p stop labial bilabial
  b: b stop labial bilabial voiced
  t: t stop coronal alveolar
  d: d stop coronal alveolar voiced
  ʈ: tr stop coronal retroflex
  ɖ: dr stop coronal retroflex voiced
  c: c stop dorsal palatal
  ɟ: gj stop dorsal palatal voiced
  k: k stop dorsal velar
  ɡ: g stop dorsal velar voiced
  q: qk stop dorsal uvular
  ɢ: qg stop dorsal uvular voiced
  ʔ: q stop glottal
  ɓ: bi stop labial bilabial voiced implosive
  ɗ: di stop coronal alveolar voiced implosive
  ʄ: ji stop dorsal palatal voiced implosive
  ɠ: gi stop dorsal velar voiced implosive
  ʘ: cp stop labial bilabial click
  ǀ: cc stop coronal dental click
  ǃ: cq stop coronal postalveolar click
  ǂ: cj stop dorsal palatal click
  ǁ: cx stop coronal alveolar lateral click
  m: m nasal labial bilabial voiced
  ɱ: mf nasal labial labiodental voiced
  n: n nasal coronal alveolar voiced
  ɳ: nr nasal coronal retroflex voiced
  ɲ: ny nasal dorsal palatal voiced
  ŋ: ng nasal dorsal velar voiced
  ɴ: nq nasal dorsal uvular voiced
  r: rr trill liquid coronal alveolar rhotic voiced
  ʀ: rq trill liquid dorsal uvular rhotic voiced
  ɾ: dx tap liquid coronal alveolar voiced
  ɽ: rx tap liquid coronal retroflex rhotic voiced
  ɸ: ph fricative labial bilabial
  β: bh fricative labial bilabial voiced
  f: f fricative labial labiodental
  v: v fricative labial labiodental voiced
  θ: th fricative coronal dental
  ð: dh fricative coronal dental voiced
  s: s fricative coronal alveolar sibilant
  z: z fricative coronal alveolar sibilant voiced
  ʃ: sh fricative coronal postalveolar sibilant
  ʒ: zh fricative coronal postalveolar sibilant voiced
  ʂ: sr fricative coronal retroflex sibilant
  ʐ: zr fricative coronal retroflex sibilant voiced
  ɕ: sj fricative coronal palatal sibilant
  ʑ: zj fricative coronal palatal sibilant voiced
  ç: ch fricative dorsal palatal
  ʝ: jj fricative dorsal palatal voiced
  x: x fricative dorsal velar
  ɣ: gh fricative dorsal velar voiced
  χ: xq fricative dorsal uvular
  ʁ: rh fricative dorsal uvular rhotic voiced
  ħ: hq fricative pharyngeal
  ʕ: aq fricative pharyngeal voiced
  h: hh fricative glottal
  ɦ: hv fricative glottal voiced
  ʍ: wh fricative labial velar rounded
  ɬ: lh fricative coronal alveolar lateral
  ɮ: lz fricative coronal alveolar lateral voiced
  ʋ: vw approximant glide labial labiodental voiced
  ɹ: r approximant liquid coronal postalveolar rhotic voiced
  ɻ: rl approximant liquid coronal retroflex rhotic voiced
  j: y approximant glide dorsal palatal voiced
  ɥ: yw approximant glide labial palatal rounded voiced
  ɰ: gw approximant glide dorsal velar voiced
  w: w approximant glide labial velar rounded voiced
  l: l approximant liquid coronal alveolar lateral voiced
  ɫ: lg approximant liquid coronal alveolar lateral velarised voiced
  ɭ: lr approximant liquid coronal retroflex lateral voiced
  ʎ: ly approximant liquid dorsal palatal lateral voiced
  ʟ: lk approximant liquid dorsal velar lateral voiced

marks:
  ː: long
  ʰ: aspirated
  ʱ: aspirated
  ʲ: palatalised
  ʷ: rounded
  ˠ: velarised
  ˤ: pharyngealised
  ʼ: ejective
  ˞: rhotic
  "\u0303": nasalised
  "\u0329": syllabic
  "\u032A": dental

# Other spellings of the letters, among them the ASCII that espeak-ng lets slip.
respellings:
  {g: ɡ, ε: ɛ, ʦ: ts, ʣ: dz, ʧ: tʃ, ʤ: dʒ, ":": ː, S: ʃ, Z: ʒ, N: ŋ, X: χ, A: ɑ, "?": ʔ, "@": ə}
