# Afrikaans, written in IPA with espeak-ng's choice of letters. espeak-ng reads what the lexicon
# lacks. This file is model-written, and no native speaker has reviewed it.

espeak: af

# espeak-ng drops the n of "tien nagte". A word recorded so could serve no other prompt.
sandhi: false

# The last line is for loan words and names.
phones: >
  i iː y yː u uː ə ɛ ɛː eː æ æː œ œː ɔ ɔː ɐ ɑː ɑ̃ ẽ õ iə ʊə øə ɛɪ øy əʊ aɪ ɑɪ ɔɪ ʊɪ uɪ iu
  p b t d c k ɡ ʔ m n ŋ r f v s ʃ x h j w l
  z ʒ tʃ dʒ θ aʊ

# What espeak-ng says for foreign names and for some runs of vowels.
from_espeak:
  {ɪ: i, ʊ: u, a: ɐ, ʌ: ɐ, ɒ: ɔ, o: ɔ, e: ɛ, ɜ: œː, ɔ̃: õ, eɪ: ɛɪ, eə: ɛː, iəiə: i ə, ɛɪɛɪ: ɛɪ, əə: ə,
   ɹ: r, ʁ: r, ɾ: r, ð: d, β: b, ç: x, ɲ: n j}

# Words that espeak-ng gets wrong: the article 'n, vowels that meet, months, names and loans.
lexicon: |
  n ə
  ŉ ə
  dae d ˈɑː ə
  lae l ˈɑː ə
  vrae f r ˈɑː ə
  geleë x ə l ˈiə ə
  seë s ˈiə ə
  hoë h ˈʊə ə
  hoër h ˈʊə ə r
  oë ˈʊə ə
  asië ˈɑː s i ə
  australië əʊ s t r ˈɑː l i ə
  indië ˈə n d i ə
  italië i t ˈɑː l i ə
  namibië n ɐ m ˈə b i ə
  grond x r ˈɔ n t
  pond p ˈɔ n t
  junie j ˈy n i
  julie j ˈy l i
  gqeberha k ɛ b ˈɛ x ɐ
  knysna n ˈaɪ s n ɐ
  kwazulu k w ɐ z ˈu l u
  polokwane p ɔ l ɔ k w ˈɑː n ɛ
  shuttle ʃ ˈɐ t ə l
  suite s w ˈi t
  wifi w ˈaɪ f aɪ

suffixes:
  tig: twin der veer vyf ses sewen tag negen
  tien: der veer vyf ses sewen ag negen
  tiende: der veer vyf ses sewen ag negen
  tigste: twin der veer vyf ses sewen tag negen
  dag: maan dins woens donder vry sater son

# Each part of a number is a word of its own, whatever the spelling rules join.
numbers:
  cardinal:
    {0: nul, 1: een, 2: twee, 3: drie, 4: vier, 5: vyf, 6: ses, 7: sewe, 8: agt, 9: nege, 10: tien,
     11: elf, 12: twaalf, 13: dertien, 14: veertien, 15: vyftien, 16: sestien, 17: sewentien,
     18: agtien, 19: negentien, 20: "[{rest} en] {count:tens}",
     100: "{count} honderd [{rest:last}]", 1000: "{count} duisend [{rest:last}]",
     1000000: "{count} miljoen [{rest:last}]", 1000000000: "{count} miljard [{rest:last}]"}
  tens:
    {2: twintig, 3: dertig, 4: veertig, 5: vyftig, 6: sestig, 7: sewentig, 8: tagtig, 9: negentig}
  # "En" comes before a last part that has none of its own.
  last: {1: "en {n}", 20: "[|en] {n}", 100: "{n}"}
  ordinal:
    {0: "{n}de", 1: eerste, 2: tweede, 3: derde, 4: "{n}de", 7: sewende, 8: agtste, 9: negende,
     10: "{n}de", 20: "{n}ste", 100: "[{count} honderd {rest:last_ordinal}|{n}ste]",
     1000: "[{count} duisend {rest:last_ordinal}|{n}ste]",
     1000000: "[{count} miljoen {rest:last_ordinal}|{n}ste]"}
  last_ordinal: {1: "en {n:ordinal}", 20: "[|en] {n:ordinal}", 100: "{n:ordinal}"}
  year: {0: "{n}", 1100/100: "{count} {rest:in_century}", 2000: "{n}"}
  in_century: {0: honderd, 1: "honderd en {n}", 10: "{n}"}

dates:
  weekdays: [Maandag, Dinsdag, Woensdag, Donderdag, Vrydag, Saterdag, Sondag]
  months: [Januarie, Februarie, Maart, April, Mei, Junie, Julie, Augustus, September, Oktober,
           November, Desember]
  full: "{weekday}, die {day:ordinal} {month}, {year:year}"
  short: "{day} {month} {year:year}"

figures:
  point: komma
  minus: minus
  to: tot
  ordinal_endings: de ste e
  scales: duisend miljoen miljard biljoen
  time: "{count} uur [{rest}]"
  currencies:
    R: "{count} rand [en {rest} sent]"
    $: "{count} dollar [en {rest} sent]"
    €: "{count} euro [en {rest} sent]"
    £: "{count} pond [en {rest} pennies]"

abbreviations:
  {n.C.: na Christus, v.C.: voor Christus, bv.: byvoorbeeld, d.w.s.: dit wil sê, ens.: ensovoorts,
   nl.: naamlik, o.a.: onder andere, mnr.: meneer, Mnr.: meneer, mev.: mevrou, Mev.: mevrou,
   dr.: dokter, Dr.: dokter, km: kilometer, km²: vierkante kilometer, kg: kilogram, "%": persent,
   °C: grade Celsius, °: grade, "&": en, "+": plus}
