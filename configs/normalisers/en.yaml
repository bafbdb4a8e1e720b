# English figures. english.yaml has the readings that hang on the sentence.

thousands_mark: ","
to: to
ratio: to
and: and
per: per
before_cents: and
to_the: to the power of
ordinal_endings: st nd rd th
scales: thousand million billion trillion
short_scales: {k: thousand, m: million, mn: million, b: billion, bn: billion, tn: trillion}

numbers:
  two_digits: {0: "oh {n}", 10: "{n}"}
  hour: {0: "{n} hundred", 1: "{n} o'clock", 13: "{n} hundred"}
  part: {0: "{n:ordinal}", 1: over one, 2: half, 3: "{n:ordinal}", 4: quarter, 5: "{n:ordinal}"}
  parts: {0: over zero, 1: over one, 2: halves, 3: "{n:part}s"}
  regnal: {0: "the {n:ordinal}"}
  power: {0: "to the power of {n}", 2: squared, 3: cubed, 4: "to the power of {n}"}
over: over
mixed_parts: {2: a half, 3: a third, 4: a quarter, 8: an eighth}

months: January February March April May June July August September October November December
months_or_words: may march mar marc apri augu sep nov nove dec octo
date_links: of
dates:
  ymd: "{month} {day:ordinal} {year:year}"
  md: "{month} {day:ordinal}"
  ym: "{month} {year:year}"
  dmy: "the {day:ordinal} of {month} {year:year}"
  dm: "the {day:ordinal} of {month}"
time: "[{count} {rest:two_digits}|{count:hour}]"
half_day_time: "{count} [{rest:two_digits}]"

first_year: 1010
count_before: >-
  ^ (?:people|men|women|children|feet|(?:year|day|hour|time|mile|met(?:er|re)|acre|ton|tonne|page|word|point|dollar|pound|euro|member|student|soldier|troop|resident|inhabitant|household|vote|seat|unit|employee|worker|calorie|item|copie|step|person)s)\b|^ ?[*+×÷=]
count_after: >-
  (?i)(?:\b(?:divide|multiply|plus|minus|times|approximately|nearly|than|of over|total of|population (?:of|was|is))|[*+×÷=]) ?$
code: >-
  (?i)\d{7,}(?<!000)$|\b(?:pin|code|zip|id|isbn|pmid|oclc|(?-i:[A-Z]{2}))(?: is|:)? \d{5,}$|\b(?:pin|code|extension)(?: is|:)? \d{3,}$

money:
  USD: [dollar, dollars]
  GBP: [pound, pounds, penny, pence]
  EUR: [euro, euros]
  JPY: [yen, yen, sen, sen]
  KRW: [won, won]
  INR: [rupee, rupees, paisa, paise]
  RUB: [ruble, rubles, kopek, kopeks]
cents: [cent, cents]

# An empty one is no unit in English.
units:
  {A: "", J: "", t: "", ha: area-hectare, º: angle-degree, ¢: cent, dB: decibel, hr: duration-hour,
   hrs: duration-hour, mins: duration-minute, secs: duration-second, yr: duration-year,
   yrs: duration-year, kgs: mass-kilogram, kms: length-kilometer, yds: length-yard,
   sq ft: area-square-foot, sq mi: area-square-mile, sq km: area-square-kilometer,
   sq m: area-square-meter, cu ft: volume-cubic-foot, cc: volume-cubic-centimeter,
   fl oz: volume-fluid-ounce, gal: volume-gallon, qt: volume-quart, tsp: volume-teaspoon,
   tbsp: volume-tablespoon, mcg: mass-microgram, fps: frame/duration-second,
   bpm: beat/duration-minute, ppm: ppm}
unit_names:
  {concentr-percent: [percent, percent], cent: [cent, cents], decibel: [decibel, decibels],
   frame: [frame, frames], beat: [beat, beats], ppm: [part per million, parts per million]}

symbols:
  {"&": and, "+": plus, "=": equals, "@": at, "%": percent, "*": star, "#": hash, "$": dollar,
   "£": pound, "€": euro, "×": times, "÷": divided by, "°": degrees, "§": section,
   "©": copyright, "±": plus or minus, "<": less than, ">": greater than, "/": slash,
   "<=": less than or equal to, ">=": greater than or equal to, "!=": is not equal to, "→": to,
   "->": to, "≠": is not equal to, "^": caret, "\\": backslash, "™": trademark, "~": tilde}
abbreviations: {"C#": C sharp, "F#": F sharp}
in_addresses: {".": dot, "-": dash, "_": underscore, ":": colon, "?": question mark}

numbered: >
  chapter part volume vol book act scene section war phase stage type class article title appendix
  bowl level grade series episode division category mark psalm canto figure table schedule tier
not_numerals: mix div di mi li liv cd md dc mc cv
starters: >
  The A An I It He She We They You This That These There Then But And So If In On At Please What
  When Where Who Why How My Our His Her Their Do Is Are Now No Not Yes Here Some After As For To
  However Those Its Your Let Can Did Was Turn Go Call Thank Thanks
