to: a
ratio: a
and: "y"
of: de
not_of: \bmil \S+$|por ciento
per: por
over: sobre
before_cents: con
to_the: elevado a
pairs_decimals: true
scales: mil millón millones billón billones trillón trillones
feminine: ^(?!d[ií]as?$|\w+(?:ema|ama|oma)s?$|mapas?$|planetas?$)\w*(?:as?|ión|iones|dad|dades|vez|veces|noches?|mujer|mujeres)$
not_nouns: por para del con que entre hasta hacia contra sobre era está estaba cada una las esta

numbers:
  day: {0: "{n}", 1: primero, 2: "{n}"}
  part:
    {0: "sobre {n}", 2: medio, 3: tercio, 4: "{n:ordinal}", 11: onceavo, 12: doceavo, 13: treceavo,
     14: catorceavo, 15: quinceavo, 16: dieciseisavo, 17: "{n}avo", 20: veinteavo,
     21: veintiunavo, 22: veintidosavo, 23: veintitresavo, 24: "{n}avo", 30: "[sobre {n}|{n}vo]",
     100/100: "[sobre {n}|{n:ordinal}]", 1000: "[sobre {n}|{n:ordinal}]"}
  parts:
    {0: "sobre {n}", 2: "{n:part}s", 30: "[sobre {n}|{n:part}s]", 100/100: "[sobre {n}|{n:part}s]",
     1000: "[sobre {n}|{n:part}s]"}
  regnal: {0: "{n:ordinal}", 11: "{n}"}
  power: {0: "elevado a {n}", 2: al cuadrado, 3: al cubo, 4: "elevado a {n}"}
mixed_parts: {2: medio, 4: cuarto}
ordinal_forms:
  {er: ordinal-masculine-adjective, ro: ordinal, do: ordinal, to: ordinal, mo: ordinal,
   vo: ordinal, "no": ordinal, ra: ordinal-feminine, da: ordinal-feminine, ta: ordinal-feminine,
   ma: ordinal-feminine, va: ordinal-feminine, na: ordinal-feminine}

date_links: de del
months_or_words: mar
dates: {ymd: "{day:day} de {month} de {year}", md: "{day:day} de {month}", ym: "{month} de {year}"}
time: "{count:cardinal-feminine} [y {rest}]"
clock_words: h hs
half_days: {a: de la mañana, p: de la tarde}

money:
  {USD: [dólar, dólares], EUR: [euro, euros, céntimo, céntimos], JPY: [yen, yenes],
   GBP: [libra, libras, penique, peniques], INR: [rupia, rupias], MXN: [peso, pesos]}
cents: [centavo, centavos]
units: {seg: duration-second}
symbols: {"&": "y", "+": más, "=": igual a, "%": por ciento, "/": barra, "@": arroba}
in_addresses: {".": punto, "-": guion, "_": guion bajo, ":": dos puntos}

abbreviations:
  {Sr.: señor, Sra.: señora, Srta.: señorita, Dr.: doctor, Dra.: doctora, Ud.: usted,
   Uds.: ustedes, etc.: etcétera, p. ej.: por ejemplo, a. C.: antes de Cristo, a. c.: antes de Cristo,
   d. C.: después de Cristo, d. c.: después de Cristo, n.º: número, nº: número, pág.: página,
   Avda.: avenida, EE. UU.: Estados Unidos}
numbered: siglo siglos año capítulo tomo parte acto artículo volumen número página
not_numerals: mi di vi mil
starters: El La Los Las Un Una Yo Él Ella Es En Y Pero No Se Lo Por Con Para Luego Después Qué Hay Hoy
