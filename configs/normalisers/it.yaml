to: a
ratio: a
and: e
of: di
not_of: percento|per cento
per: al
over: su
before_cents: e
to_the: elevato a
pairs_decimals: true
scales: mila milione milioni miliardo miliardi bilione bilioni
word_ends: "(?:cento|mila|mille)\u00ad(?!e?simo)"
feminine: ^(?!\w+(?:ema|amma)$)\w*(?:a|ione|notte)$
not_nouns: per percento alla della nella sulla dalla era una

numbers:
  day: {0: "{n}", 1: primo, 2: "{n}"}
  minutes: {0: "{n:cardinal-masculine} minuto", 2: "{n} minuti"}
  part: {0: "su {n}", 2: mezzo, 3: "{n:ordinal}"}
  parts: {0: "su {n}", 2: mezzi, 3: "{n:ordinal-masculine-plural}"}
  regnal: {0: "{n:ordinal}"}
  power: {0: "elevato a {n}", 2: al quadrato, 3: al cubo, 4: "elevato a {n}"}
mixed_parts: {2: mezzo}
numbered_as: ordinal
ordinal_forms: {°: ordinal}

dates: {ymd: "{day:day} {month} {year}", md: "{day:day} {month}", ym: "{month} {year}"}
months_or_words: mar set
time: "{count:cardinal-feminine} [e {rest:minutes}]"

money:
  {USD: [dollaro, dollari], GBP: [sterlina, sterline, penny, penny], JPY: [yen, yen],
   RUB: [rublo, rubli, copeco, copechi]}
cents: [centesimo, centesimi]
symbols: {"&": e, "+": più, "=": uguale, "%": per cento, "/": barra, "@": chiocciola}
in_addresses: {".": punto, "-": trattino, "_": trattino basso, ":": due punti}

abbreviations:
  {Sig.: signor, Sig.ra: signora, Dott.: dottor, Dr.: dottor, Prof.: professor, ecc.: eccetera,
   a. C.: avanti Cristo, d. C.: dopo Cristo, pag.: pagina, ad es.: ad esempio}
numbered: secolo capitolo tomo atto articolo libro volume numero
not_numerals: di mi ci vi li
starters: Il Lo La I Gli Le Un Una Io Lui Lei Noi E Ma Non In Per Con Poi Dopo Che Si Oggi
