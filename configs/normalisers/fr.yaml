to: à
ratio: à
and: et
of: de
not_of: pour cent|\bmille \S+$
per: par
over: sur
to_the: puissance
pairs_decimals: true
scales: mille million millions milliard milliards billion billions billiard billiards trillion trillions
feminine: ^(?:heure|minute|seconde|livre|tonne|personne|femme|fille|page|semaine|année|nuit|fois|place|voiture|chambre|roupie|\w+[ts]ion|\w+té)s?$
not_nouns: pour

numbers:
  # CLDR's "dix-neuf cent" is dated.
  year: {0: "{n}"}
  second: {0: second}
  seconde: {0: seconde}
  day: {0: "{n}", 1: premier, 2: "{n}"}
  hours: {0: "{n:cardinal-feminine} heure", 2: "{n:cardinal-feminine} heures"}
  part: {0: "sur {n}", 2: demi, 3: tiers, 4: quart, 5: "{n:ordinal}"}
  parts: {0: "sur {n}", 2: "{n:part}s", 3: tiers, 4: "{n:part}s"}
  regnal: {0: "{n:day}"}
  power: {0: "puissance {n}", 2: au carré, 3: au cube, 4: "puissance {n}"}
mixed_parts: {2: demi, 4: quart}
roman_ordinals: true
ordinal_forms:
  {er: ordinal-masculine, ers: ordinal-masculine, nd: second, nde: seconde,
   ème: ordinal, eme: ordinal, è: ordinal, ᵉ: ordinal, èmes: ordinal, ᵉʳ: ordinal-masculine,
   ère: ordinal-feminine, ʳᵉ: ordinal-feminine}

months_or_words: sept
dates: {ymd: "{day:day} {month} {year}", md: "{day:day} {month}", ym: "{month} {year}"}
time: "{count:hours} [{rest:cardinal-feminine}]"

money: {USD: [dollar, dollars, cent, cents], GBP: [livre, livres, penny, pence], JPY: [yen, yens]}
cents: [centime, centimes]
symbols: {"&": et, "+": plus, "=": égale, "%": pour cent, "/": barre oblique, "@": arobase}
in_addresses: {".": point, "-": tiret, "_": tiret bas, ":": deux points}

abbreviations:
  {M.: monsieur, MM.: messieurs, Mme: madame, Mlle: mademoiselle, Dr: docteur, etc.: et cetera,
   n°: numéro, N°: numéro, p. ex.: par exemple, av. J.-C.: avant Jésus-Christ,
   apr. J.-C.: après Jésus-Christ, St: saint, Ste: sainte}
numbered: chapitre tome partie acte scène article livre volume numéro page
not_numerals: dix mi ci
starters: Le La Les Un Une Je Tu Il Elle On Nous Vous Ils Elles Ce Et Mais En Dans Puis Alors Après Pour
