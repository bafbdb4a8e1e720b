to: tot
and: en
per: per
scales: duizend miljoen miljard biljoen
word_ends: "(?:honderd|duizend)\u00ad(?!ste)"
ordinal_endings: e de ste
numbers: {part: {0: "{n:ordinal}", 2: half, 3: "{n:ordinal}", 4: kwart, 5: "{n:ordinal}"}}
time: "{count} uur [{rest}]"
clock_words: uur
money: {USD: [dollar, dollar], GBP: [pond, pond, penny, pence]}
symbols: {"&": en, "+": plus, "=": is, "%": procent, "@": apenstaartje}
in_addresses: {".": punt, "-": streepje, "_": liggend streepje, ":": dubbele punt}
abbreviations:
  {bijv.: bijvoorbeeld, enz.: enzovoort, o.a.: onder andere, d.w.z.: dat wil zeggen, nr.: nummer,
   dhr.: de heer, mevr.: mevrouw, dr.: dokter}
