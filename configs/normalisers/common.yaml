# What the normaliser knows of all languages. Beside this file, a table named for a language adds
# what CLDR lacks. All the tables are model-written. Every key of a table is optional:
#
#   abbreviations, numbers, and the keys of `figures`   as in a language file
#   numbers       also the sets `day`, `part` and `parts` (denominators), `regnal` and `power`
#   dates         patterns for ymd, md and ym; `date_links` are the words between their fields
#   and, of, per, over, ratio, to_the, before_cents   joining words; `not_of` is where `of` is left out
#   money, cents  everyday names: the singular and the plural, then those of the hundredth part
#   units, unit_names, currency_signs, short_scales, symbols, in_addresses   more of each
#   ordinal_forms, ordinal_after   the set of rules for each ending, or after each pattern of words
#   feminine      a pattern of the nouns that are; a number agrees with any word but `not_nouns`
#   first_year, year_after, count_after, count_before, code   where four digits are a year, a count,
#                 or to be read one by one
#   numbered      the words after which a Roman numeral is a number; with `roman_ordinals` it may
#                 have an ordinal's ending, and `numbered_as` is its set of rules
#   starters      the words that show that a new sentence has begun
#   clock_words, half_days, half_day_time   what follows a time, and its pattern before a.m. or p.m.
#   capital_nouns, pairs_decimals   whether nouns have capitals, and decimals are read as numbers
#   word_ends     where a long compound numeral is cut

# espeak-ng reads digits better than it reads these scripts' words.
read_by_espeak: ar he ja my th

# In the Latin spellings of these, a digit after a syllable is its tone.
tone_digits: hak yue zh

# These write 3rd as "3."
dotted_ordinals: bs cs da de et eu fi fo hbs hr hu is lb lv nb no pl sk sl sr tr

# CLDR's names. `a:b` is a prefix and a unit, `a*b` a product and `a/b` a quotient.
units:
  {"%": concentr-percent, ‰: concentr-permille, °: angle-degree, °C: temperature-celsius,
   °F: temperature-fahrenheit, ° C: temperature-celsius, ° F: temperature-fahrenheit,
   ºC: temperature-celsius, ºF: temperature-fahrenheit,
   km: length-kilometer, m: length-meter, dm: length-decimeter, cm: length-centimeter,
   mm: length-millimeter, µm: length-micrometer, μm: length-micrometer, nm: length-nanometer,
   mi: length-mile, yd: length-yard, ft: length-foot,
   km²: area-square-kilometer, km2: area-square-kilometer, m²: area-square-meter,
   m2: area-square-meter, cm²: area-square-centimeter, cm2: area-square-centimeter,
   mi²: area-square-mile, ft²: area-square-foot, ha: area-hectare,
   km³: volume-cubic-kilometer, m³: volume-cubic-meter, m3: volume-cubic-meter,
   cm³: volume-cubic-centimeter, cm3: volume-cubic-centimeter, hl: volume-hectoliter,
   l: volume-liter, L: volume-liter, dl: volume-deciliter, cl: volume-centiliter,
   ml: volume-milliliter, mL: volume-milliliter,
   t: mass-tonne, kg: mass-kilogram, g: mass-gram, mg: mass-milligram, µg: mass-microgram,
   μg: mass-microgram, lb: mass-pound, lbs: mass-pound, oz: mass-ounce,
   h: duration-hour, min: duration-minute, s: duration-second, sec: duration-second,
   ms: duration-millisecond, µs: duration-microsecond, μs: duration-microsecond,
   ns: duration-nanosecond,
   km/h: speed-kilometer-per-hour, kph: speed-kilometer-per-hour, m/s: speed-meter-per-second,
   mph: speed-mile-per-hour, m/s²: acceleration-meter-per-square-second,
   rpm: angle-revolution/duration-minute, mpg: consumption-mile-per-gallon,
   Hz: frequency-hertz, kHz: frequency-kilohertz, MHz: frequency-megahertz,
   GHz: frequency-gigahertz,
   mW: power-milliwatt, W: power-watt, kW: power-kilowatt, MW: power-megawatt, GW: power-gigawatt,
   hp: power-horsepower, Wh: power-watt*duration-hour, kWh: energy-kilowatt-hour,
   MWh: power-megawatt*duration-hour, GWh: power-gigawatt*duration-hour,
   J: energy-joule, kJ: energy-kilojoule, MJ: "mega:energy-joule", cal: energy-calorie,
   kcal: energy-kilocalorie, eV: energy-electronvolt, Nm: torque-newton-meter,
   kN: "kilo:force-newton", mV: "milli:electric-volt", V: electric-volt, kV: "kilo:electric-volt",
   mA: electric-milliampere, A: electric-ampere, Ah: electric-ampere*duration-hour,
   mAh: electric-milliampere*duration-hour, Ω: electric-ohm, kΩ: "kilo:electric-ohm",
   Pa: pressure-pascal, hPa: pressure-hectopascal, kPa: pressure-kilopascal,
   MPa: pressure-megapascal, mbar: pressure-millibar, atm: pressure-atmosphere,
   mmHg: pressure-millimeter-ofhg, mol: concentr-mole, mmol: "milli:concentr-mole", lm: light-lumen,
   kB: digital-kilobyte, MB: digital-megabyte, GB: digital-gigabyte, TB: digital-terabyte,
   PB: digital-petabyte, kbit: digital-kilobit, Mbit: digital-megabit, Gbit: digital-gigabit,
   kbps: digital-kilobit/duration-second, Mbps: digital-megabit/duration-second,
   Gbps: digital-gigabit/duration-second, px: graphics-pixel}
any_case: km kg cm ml mph kph km/h rpm Hz kHz MHz GHz kW kWh mV kV mAh hPa kB MB GB TB kbps Mbps Gbps
# Each language's own abbreviations of these are known too.
abbreviated_units: >
  length-kilometer length-centimeter length-millimeter mass-kilogram mass-milligram
  volume-milliliter duration-hour duration-minute duration-second speed-kilometer-per-hour
  speed-meter-per-second power-kilowatt frequency-hertz digital-megabyte digital-gigabyte
periods: {d: duration-day, wk: duration-week, mo: duration-month, yr: duration-year}

currencies:
  {$: USD, US$: USD, €: EUR, £: GBP, ¥: JPY, ₹: INR, Rs: INR, rs: INR, ₩: KRW, ₽: RUB, ₺: TRY,
   ₴: UAH, ₪: ILS, ₫: VND, ฿: THB, ₦: NGN, ₱: PHP, R$: BRL, A$: AUD, C$: CAD, CA$: CAD, NZ$: NZD,
   HK$: HKD, MX$: MXN, zł: PLN, Kč: CZK}
# Those that are not words or acronyms too.
codes: >
  AED ARS AUD AWG BDT BGN BRL CAD CHF CLP CNY CZK DKK EGP EUR GBP GTQ HKD HNL HUF IDR ILS INR ISK
  JPY KES KRW MXN MYR NGN NIO NOK NZD PKR PLN PYG RUB SEK SGD THB TWD UAH USD UYU VND ZAR
small_codes: brl chf cny czk dkk eur gbp hkd huf inr jpy krw mxn nzd pln sgd usd

# Of domains and of files.
file_endings: >
  com org net edu gov io info dev app ai co uk de fr es it nl pt br za eu ca au ch local
  txt md pdf doc docx xls xlsx ppt pptx csv tsv json xml yaml yml toml ini cfg conf log html htm
  css js ts py rb rs go java c cpp h sh exe dll zip gz tar png jpg jpeg gif svg wav mp3 mp4 flac
  ogg epub php
spelled_parts: www io ai uk de fr es nl pt br za eu ca au ch md js ts py rb rs sh ini url usr ftp pdf

# A lone I, V or X after one of these is a numeral, and any numeral is an ordinal.
rulers: >
  Albert Alexander Alfonso Anne Benedict Benedetto Benoît Carlo Carlos Catherine Charles Christian
  Clement Constantine David Edward Elizabeth Elisabeth Felipe Ferdinand Fernando Francis François
  Frederick Friedrich George Gregory Gustav Heinrich Henri Henry Innocent Isabel Ivan James João
  John Juan Karl Leo Leopold Louis Ludwig Luis Mary Napoleon Napoléon Nicholas Otto Pablo Paolo Paul
  Pedro Peter Philip Pius Ramesses Richard Robert Urban Victor Wilhelm William
