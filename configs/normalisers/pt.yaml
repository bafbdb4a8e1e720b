to: a
ratio: a
and: e
of: de
not_of: por cento|\bmil \S+$
per: por
over: sobre
before_cents: e
to_the: elevado a
scales: mil milhão milhões bilhão bilhões bilião biliões trilhão trilhões
feminine: ^(?!dias?$|\w+(?:ema|ama|oma)s?$|gramas?$|mapas?$)\w*(?:as?|ção|ções|dades?|vez|vezes|noites?|mulher|mulheres)$
not_nouns: por para com que entre até contra sobre era está estava cada uma das nas esta pela

numbers:
  day: {0: "{n}", 1: primeiro, 2: "{n}"}
  hours: {0: "{n} horas", 1: uma hora, 2: "{n:cardinal-feminine} horas"}
  part:
    {0: "sobre {n}", 2: meio, 3: terço, 4: "{n:ordinal}", 11: "{n} avos", 100: "{n:ordinal}",
     101: "{n} avos", 1000: "{n:ordinal}", 1001: "{n} avos"}
  parts:
    {0: "sobre {n}", 2: "{n:part}s", 11: "{n} avos", 100: "{n:part}s", 101: "{n} avos",
     1000: "{n:part}s", 1001: "{n} avos"}
  regnal: {0: "{n:ordinal}", 11: "{n}"}
  power: {0: "elevado a {n}", 2: ao quadrado, 3: ao cubo, 4: "elevado a {n}"}
mixed_parts: {2: meio}
ordinal_forms: {º: ordinal, ª: ordinal-feminine}

date_links: de
months_or_words: mar dez
dates: {ymd: "{day:day} de {month} de {year}", md: "{day:day} de {month}", ym: "{month} de {year}"}
time: "{count:hours} [e {rest}]"
clock_words: h

money:
  {USD: [dólar, dólares], BRL: [real, reais], EUR: [euro, euros, cêntimo, cêntimos],
   GBP: [libra, libras, pêni, pence], JPY: [iene, ienes]}
cents: [centavo, centavos]
symbols: {"&": e, "+": mais, "=": igual a, "%": por cento, "/": barra, "@": arroba}
in_addresses: {".": ponto, "-": traço, "_": sublinhado, ":": dois pontos}

abbreviations:
  {Sr.: senhor, Sra.: senhora, Dr.: doutor, Dra.: doutora, Prof.: professor, etc.: etcétera,
   a. C.: antes de Cristo, d. C.: depois de Cristo, n.º: número, nº: número, Av.: avenida}
numbered: século séculos capítulo tomo parte ato artigo livro volume número página
not_numerals: vi li mil
starters: O A Os As Um Uma Eu Ele Ela Nós É Em E Mas Não No Na Por Com Para Depois Que Hoje
