to: bis
ratio: zu
and: und
per: pro
to_the: hoch
capital_nouns: true
scales: tausend million millionen milliarde milliarden billion billionen billiarde billiarden mio. mrd.
short_scales: {mio.: Millionen, mrd.: Milliarden}
word_ends: "(?:hundert|tausend)\u00ad(?!ste)"
feminine: (?i)(?:e|ung|heit|keit|schaft|ion|ionen|ät|uhr|person|frau|nacht|stunden|minuten|sekunden)$

numbers:
  ordinal-e: {0: "{n:ordinal}"}
  day: {0: "{n:ordinal-r}"}
  part: {0: nulltel, 1: eintel, 2: halb, 3: "{n:ordinal}l"}
  parts: {0: "{n:part}", 2: halbe, 3: "{n:part}"}
  regnal: {0: "der {n:ordinal}"}
  power: {0: "hoch {n}"}
mixed_parts: {2: einhalb}
ordinal_forms: {te: ordinal, ter: ordinal-r, ten: ordinal-n, tes: ordinal-s, tem: ordinal-m}
ordinal_after:
  ordinal-n: >-
    am|im|zum|zur|vom|beim|den|dem|des|(?:mein|dein|sein|ihr|unser|ein|dies|jed)e[mnrs]|(?:in|an|auf|von|mit|bei|nach|aus|seit|vor|zu|ab) der
  ordinal-e: der|die|das|ins|(?:mein|dein|sein|ihr|unser|ein|dies|jed)e

dates: {ymd: "{day:day} {month} {year:year}", md: "{day:day} {month}", ym: "{month} {year:year}"}
time: "{count:cardinal-neuter} Uhr [{rest}]"
clock_words: Uhr
year_after: (?i)\b(?:jahre?s?|anno|seit) $
count_before: ^ (?!Uhr)[A-ZÄÖÜ]\w+(?:e|en|er|s|o)\b

money: {USD: [Dollar, Dollar], GBP: [Pfund, Pfund, Penny, Pence], JPY: [Yen, Yen]}
cents: [Cent, Cent]
symbols: {"&": und, "+": plus, "=": gleich, "%": Prozent, "§": Paragraf, "/": Schrägstrich, "@": ät}
in_addresses: {".": Punkt, "-": Bindestrich, "_": Unterstrich, ":": Doppelpunkt}

abbreviations:
  {z. B.: zum Beispiel, d. h.: das heißt, u. a.: unter anderem, v. Chr.: vor Christus,
   n. Chr.: nach Christus, usw.: und so weiter, bzw.: beziehungsweise, ca.: circa, Dr.: Doktor,
   Prof.: Professor, Hr.: Herr, Nr.: Nummer, Str.: Straße, St.: Sankt, evtl.: eventuell,
   ggf.: gegebenenfalls, inkl.: inklusive, vgl.: vergleiche}
numbered: kapitel teil band akt szene artikel nummer seite platz raum gleis linie
starters: >
  Der Die Das Den Dem Ein Eine Ich Du Er Sie Es Wir Ihr Man Und Aber Oder Dann Danach Da Dort Hier
  Im In Am An Auf Mit Bei Nach Von Vor Zu Für Was Wer Wie Wo Wann Warum Wenn Als Auch Doch So Nun
  Jetzt Heute Dies Diese Dieser Bitte Ja Nein Nicht Noch Nur
