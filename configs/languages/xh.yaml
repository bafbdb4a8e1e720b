# Xhosa, written in IPA. Tone is not spelled, so it is not given. This file is model-written, and
# no native speaker has reviewed it.

# Each click is plain, aspirated, voiced, nasal, breathy nasal or glottalised nasal.
phones: >
  a ɛ i ɔ u aː ɛː iː ɔː uː
  pʼ pʰ b ɓ tʼ tʰ d cʼ cʰ ɟ kʼ kʰ ɡ tsʼ tsʰ dz tʃʼ tʃʰ dʒ tɬʼ dɮ kxʼ
  f v s z ʃ ɬ ɮ x ɣ h ɦ m m̩ n ɲ ŋ l r j w
  ǀ ǀʰ ɡǀ ŋǀ ŋǀʱ ŋǀʼ
  ǃ ǃʰ ɡǃ ŋǃ ŋǃʱ ŋǃʼ
  ǁ ǁʰ ɡǁ ŋǁ ŋǁʱ ŋǁʼ

onsets: any
stress: penultimate

letter_classes:
  vowel: a e i o u
  consonant: b c d f g h j k l m n p q r s t v w x y z

rules:
  - a -> a
  - e -> ɛ
  - i -> i
  - o -> ɔ
  - u -> u
  - aa -> aː
  - ee -> ɛː
  - ii -> iː
  - oo -> ɔː
  - uu -> uː
  # Dental clicks
  - c -> ǀ
  - ch -> ǀʰ
  - gc -> ɡǀ
  - nc -> ŋǀ
  - nch -> ŋ ǀʰ
  - ngc -> ŋǀʱ
  - nkc -> ŋǀʼ
  # Postalveolar clicks
  - q -> ǃ
  - qh -> ǃʰ
  - gq -> ɡǃ
  - nq -> ŋǃ
  - nqh -> ŋ ǃʰ
  - ngq -> ŋǃʱ
  - nkq -> ŋǃʼ
  # Lateral clicks
  - x -> ǁ
  - xh -> ǁʰ
  - gx -> ɡǁ
  - nx -> ŋǁ
  - nxh -> ŋ ǁʰ
  - ngx -> ŋǁʱ
  - nkx -> ŋǁʼ
  # Stops. A voiceless one is ejective unless h follows.
  - p -> pʼ
  - ph -> pʰ
  - b -> ɓ / ^ u m _
  - b -> b / m _
  - b -> ɓ
  - bh -> b
  - t -> tʼ
  - th -> tʰ
  - d -> d
  - ty -> cʼ
  - tyh -> cʰ
  - dy -> ɟ
  - k -> kʼ
  - kh -> kʰ
  - g -> ɡ
  # Affricates
  - ts -> tsʼ
  - ths -> tsʰ
  - dz -> dz
  - tsh -> tʃʼ / n _
  - tsh -> tʃʰ
  - thsh -> tʃʰ
  - j -> dʒ
  - kr -> kxʼ
  # Laterals
  - l -> l
  - hl -> ɬ
  - tl -> tɬʼ
  - dl -> dɮ / n _
  - dl -> ɮ
  # Fricatives
  - f -> f
  - v -> v
  - s -> s
  - z -> dz / n _
  - z -> z
  - sh -> ʃ
  - rh -> x
  - gr -> ɣ
  - h -> h
  - hh -> ɦ
  # Nasals. The m of the prefix um- is a syllable, also before a labial.
  - m -> m̩ / ^ u _ [consonant]
  - m -> m / _ [vowel]|b|p|f|v|'
  - m -> m̩
  - mh -> m / ^ _ [vowel]
  - nh -> n
  - n -> ŋ / _ k|g
  - n -> ɲ / _ ty|dy|tsh|j
  - n -> n
  - ng' -> ŋ
  - ny -> ɲ
  - nyh -> ɲ
  # The rest
  - r -> r
  - w -> w
  - wh -> w
  - y -> j
  - yh -> j

# No Xhosa word is spelled so. These are read as English, so that their c, q and x are no clicks.
foreign:
  - b|c|d|f|g|h|j|k|l|n|p|q|r|s|t|v|w|x|y|z $
  - ck|ct|cs|cl|cr|cc|cy|sc|xt|xp|xy|ll|ss|tt|ff|pp|rr|gh|tion

# English sounds, as Xhosa borrows them.
from_espeak:
  {p: pʰ, t: tʰ, k: kʰ, tʃ: tʃʰ, θ: tʰ, ð: d, ʒ: ʃ, ɹ: r, ɾ: tʰ, ʔ: tʰ, n̩: ɛ n, æ: ɛ, ə: ɛ, ɚ: a, ɐ: a,
   ʌ: a, ɑ: ɔ, ɜ: ɛ, ɪ: i, ᵻ: i, ʊ: u, o: ɔ, oʊ: ɔ, eɪ: ɛ j i, aɪ: a j i, ɔɪ: ɔ j i, aʊ: a w u}

# Names and loans that look like Xhosa but break its rules, and two vowels that stay apart.
lexicon: |
  africa ˈa f r i kʰ a
  america a m ˈɛ r i kʰ a
  cape kʰ ˈɛ j i pʰ
  ecape ɛ kʰ ˈɛ j i pʰ
  visa v ˈi z a
  wifi w a j i f ˈa j i
  iwifi i w a j i f ˈa j i
  februwari f ɛ b r u w ˈa r i
  kafebruwari kʼ a f ɛ b r u w ˈa r i
  kaagasti kʼ a a ɡ ˈa s tʼ i

# The concords of numerals and of dates.
prefixes:
  i: nye thoba shumi khulu waka
  isi: bini thathu ne hlanu thandathu xhenxe bhozo gidi
  izi: gidi
  ama: bini thathu ne hlanu thandathu shumi khulu waka
  asi: xhenxe bhozo
  ali: thoba shumi khulu waka
  angama: shumi khulu waka
  elina: nye
  elinesi: bini thathu ne hlanu thandathu xhenxe bhozo
  eline: thoba shumi khulu
  elinama: shumi khulu
  ana: nye
  anesi: bini thathu ne hlanu thandathu xhenxe bhozo
  ane: thoba shumi khulu
  anama: shumi khulu
  ezi: ne mbini ntathu ntlanu ntandathu
  ezisi: xhenxe bhozo
  ezili: thoba shumi khulu waka
  ezingama: shumi khulu waka
  wesi: bini thathu ne hlanu thandathu xhenxe bhozo thoba
  we: shumi khulu waka
  wama: shumi khulu waka
  lesi: bini thathu ne hlanu thandathu xhenxe bhozo thoba
  ulwesi: bini thathu ne hlanu
  ka: januwari februwari matshi epreli meyi juni julayi agasti septemba okthobha novemba disemba

# Numbers are nouns. Each part is joined to the one before it by that noun's concord and na-.
numbers:
  cardinal:
    {0: unothi, 1: inye, 2: "isi{n:root}", 9: "i{n:prefixed}", 20: "ama{n:prefixed}",
     100: "i{n:prefixed}", 200: "ama{n:prefixed}", 1000: "i{n:prefixed}", 2000: "ama{n:prefixed}",
     1000000: "isi{n:prefixed}", 2000000: "izi{n:prefixed}"}
  root: {1: nye, 2: bini, 3: thathu, 4: ne, 5: hlanu, 6: thandathu, 7: xhenxe, 8: bhozo, 9: thoba}
  # What follows a prefix, as in ezingama-32.
  prefixed:
    {0: nothi, 1: "{n:root}", 7: "si{n:root}", 9: thoba,
     10: "shumi [eli{rest:and}]", 20: "shumi {count:class_6} [a{rest:and}]",
     100: "khulu [eli{rest:and}]", 200: "khulu {count:class_6} [a{rest:and}]",
     1000: "waka [eli{rest:and}]", 2000: "waka {count:class_6} [a{rest:and}]",
     1000000: "gidi [esi{rest:and}]", 2000000: "gidi {count:class_8} [ezi{rest:and}]"}
  and:
    {1: nanye, 2: "nesi{n:root}", 9: "ne{n:prefixed}", 20: "nama{n:prefixed}",
     100: "ne{n:prefixed}", 200: "nama{n:prefixed}", 1000: "ne{n:prefixed}",
     2000: "nama{n:prefixed}"}
  class_6:
    {2: "ama{n:root}", 7: "asi{n:root}", 9: "ali{n:prefixed}", 20: "angama{n:prefixed}",
     100: "ali{n:prefixed}", 200: "angama{n:prefixed}"}
  class_8:
    {2: ezibini, 3: "ezi{n:prefixed}", 9: "ezili{n:prefixed}", 20: "ezingama{n:prefixed}",
     100: "ezili{n:prefixed}", 200: "ezingama{n:prefixed}", 1000: "ezili{n:prefixed}",
     2000: "ezingama{n:prefixed}", 1000000: "ezisi{n:prefixed}", 2000000: "ezizi{n:prefixed}"}
  class_10:
    {0: ezingunothi, 1: enye, 2: ezimbini, 3: ezintathu, 4: ezine, 5: ezintlanu, 6: ezintandathu,
     7: "{n:class_8}"}
  # These agree with umhla, the day, and unyaka, the year.
  ordinal:
    {0: kanothi, 1: wokuqala, 2: "wesi{n:root}", 10: "we{n:prefixed}", 20: "wama{n:prefixed}",
     100: "we{n:prefixed}", 200: "wama{n:prefixed}", 1000: "we{n:prefixed}",
     2000: "wama{n:prefixed}", 1000000: "wesi{n:prefixed}", 2000000: "wezi{n:prefixed}"}

dates:
  weekdays: [uMvulo, uLwesibini, uLwesithathu, uLwesine, uLwesihlanu, uMgqibelo, iCawa]
  months: [Januwari, Februwari, Matshi, Epreli, Meyi, Juni, Julayi, Agasti, Septemba, Okthobha,
           Novemba, Disemba]
  full: "{weekday}, umhla {day:ordinal} ka{month}, ngonyaka {year:ordinal}"
  short: "umhla {day:ordinal} ka{month} ngonyaka {year:ordinal}"

figures:
  thousands_mark: ","
  point: ichaphaza
  minus: thabatha
  currencies:
    R: "iirandi {count:class_10} [neesenti {rest:class_10}]"
    $: "iidola {count:class_10} [neesenti {rest:class_10}]"

abbreviations:
  {woku-1: wokuqala, yoku-1: yokuqala, loku-1: lokuqala, uMnu.: uMnumzana, uNksk.: uNkosikazi,
   uGqr.: uGqirha, njl.: njalo njalo, umz.: umzekelo, km: iikhilomitha, "%": iipesenti,
   "&": kunye, "+": dibanisa}
