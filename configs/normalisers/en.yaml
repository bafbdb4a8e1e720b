# How written English is read aloud. A pair is the singular and the plural.

# Before a name. Their full stop never ends a sentence.
titles:
  {mr: mister, mrs: missus, ms: miz, dr: doctor, st: saint, prof: professor, capt: captain,
   col: colonel, gen: general, lt: lieutenant, sgt: sergeant, rev: reverend, gov: governor,
   sen: senator, rep: representative, hon: honorable, mt: mount, ft: fort, pres: president}

# After a name.
places: {dr: drive, st: street, rd: road, ave: avenue, blvd: boulevard, ln: lane, hwy: highway}

# Never words, so read in full with or without a full stop.
abbreviations:
  {etc: et cetera, vs: versus, jr: junior, sr: senior, dept: department, approx: approximately,
   ltd: limited, inc: incorporated, corp: corporation, bros: brothers, govt: government,
   misc: miscellaneous, e.g: for example, i.e: that is, ok: okay, cf: compare}

# Abbreviations only when a number follows.
before_number:
  {"no": number, nos: numbers, fig: figure, vol: volume, ch: chapter, p: page, pp: pages,
   ext: extension, apt: apartment, tel: telephone, sec: section}

months: January February March April May June July August September October November December
weekdays: {mon: Monday, tue: Tuesday, tues: Tuesday, wed: Wednesday, thu: Thursday,
           thurs: Thursday, fri: Friday, sat: Saturday, sun: Sunday}

# Capitals that are said letter by letter although the dictionary has them as words.
initialisms: US UN EU UK IT ID AI IP OS LA ER IRA WHO SAT ETA API CEO URL USA IOU

# A Roman numeral after one of these is a cardinal; after a name it is an ordinal.
numbered: chapter part volume book act scene section war phase stage type class article

currencies:
  $: [dollar, dollars, cent, cents]
  £: [pound, pounds, penny, pence]
  €: [euro, euros, cent, cents]
  ¥: [yen, yen, sen, sen]
  ₹: [rupee, rupees, paisa, paise]

scales: {k: thousand, m: million, b: billion, bn: billion}

units:
  "%": [percent, percent]
  ¢: [cent, cents]
  °C: [degree Celsius, degrees Celsius]
  °F: [degree Fahrenheit, degrees Fahrenheit]
  °: [degree, degrees]
  km/h: [kilometer per hour, kilometers per hour]
  mph: [mile per hour, miles per hour]
  km: [kilometer, kilometers]
  cm: [centimeter, centimeters]
  mm: [millimeter, millimeters]
  m: [meter, meters]
  mi: [mile, miles]
  ft: [foot, feet]
  kg: [kilogram, kilograms]
  mg: [milligram, milligrams]
  g: [gram, grams]
  lb: [pound, pounds]
  lbs: [pound, pounds]
  oz: [ounce, ounces]
  ml: [milliliter, milliliters]
  ms: [millisecond, milliseconds]
  sec: [second, seconds]
  min: [minute, minutes]
  hr: [hour, hours]
  hrs: [hour, hours]
  Hz: [hertz, hertz]
  kHz: [kilohertz, kilohertz]
  MHz: [megahertz, megahertz]
  GHz: [gigahertz, gigahertz]
  dB: [decibel, decibels]
  kW: [kilowatt, kilowatts]
  KB: [kilobyte, kilobytes]
  kB: [kilobyte, kilobytes]
  MB: [megabyte, megabytes]
  GB: [gigabyte, gigabytes]
  TB: [terabyte, terabytes]

symbols:
  {"&": and, "+": plus, "=": equals, "@": at, "%": percent, "*": star, "#": pound, "$": dollar,
   "£": pound, "€": euro, "×": times, "÷": divided by, "°": degrees, "§": section,
   "©": copyright, "±": plus or minus, "<": less than, ">": greater than, "/": slash}

fractions: {½: 1/2, ⅓: 1/3, ⅔: 2/3, ¼: 1/4, ¾: 3/4, ⅛: 1/8}
