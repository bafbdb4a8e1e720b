# The readings of English that hang on the sentence.

# Before a name. Their full stop never ends a sentence.
titles:
  {mr: mister, mrs: missus, ms: miz, dr: doctor, st: saint, prof: professor, capt: captain,
   col: colonel, gen: general, lt: lieutenant, sgt: sergeant, rev: reverend, gov: governor,
   sen: senator, rep: representative, hon: honorable, mt: mount, ft: fort, pres: president}

# After a name.
places: {dr: drive, st: street, rd: road, ave: avenue, blvd: boulevard, ln: lane, hwy: highway,
         pkwy: parkway}
before_saints: Lady Lord Sir Madame Miss Mount Fort Port East West North South Visit Dear
ways: place court way terrace square
directions: {"N": north, S: south, E: east, W: west}

# Never words, so read in full with or without a full stop.
abbreviations:
  {etc: et cetera, vs: versus, jr: junior, sr: senior, dept: department, approx: approximately,
   ltd: limited, inc: incorporated, corp: corporation, bros: brothers, govt: government,
   misc: miscellaneous, e.g: for example, i.e: that is, ok: okay, cf: compare,
   lbs: pounds, kgs: kilograms, w/o: without}

# Abbreviations only when a number follows.
before_number:
  {"no": number, nos: numbers, fig: figure, vol: volume, ch: chapter, p: page, pp: pages,
   ext: extension, apt: apartment, tel: telephone, sec: section, rm: room, ste: suite}

weekdays: {mon: Monday, tu: Tuesday, tue: Tuesday, tues: Tuesday, wed: Wednesday, thu: Thursday,
           thurs: Thursday, fri: Friday, sat: Saturday, sun: Sunday}

# Capitals that are said letter by letter although the dictionary has them as words.
initialisms: US UN EU UK IT ID AI IP OS LA ER IRA WHO SAT ETA API CEO URL USA IOU CO EST PST CST
  MST EDT PDT

# Patterns of the words round a sum, and round 1/4.
before_sum: >-
  (?i)\b(?:what(?: is|'s)|how much is|calculate|compute|solve|evaluate):? [\d.,]+ ?$
after_sum: ' ?[\d.,]+ ?(?:=|equals)'
before_date: >-
  (?i)\b(?:on|due|until|till|since|before|after|starting|dated?|deadline|birthday|born|expires?|(?:mon|tues|wednes|thurs|fri|satur|sun)day|mon|tue?s?|wed|thu|thurs|fri|sat|sun)(?: is)?[.,:]? \(?$
after_date: >-
  (?i),? (?:at|@|from) \d|,? \d\d?(?::\d\d)? ?[ap]\.?m
before_fraction: >-
  (?i)\b(?:scored?|got|rated|about|only|than|nearly|is|equals) $|[-+*=] ?$
after_fraction: >-
  (?i) ?(?:of\b|[-+*=] ?\d|(?:cup|inch|mile|pound|tsp|tbsp|teaspoon|tablespoon|acre|hour|oz|lb|share|scale)(?:e?s)?\b|")

states:
  {AL: Alabama, AK: Alaska, AZ: Arizona, AR: Arkansas, CA: California, CO: Colorado,
   CT: Connecticut, DE: Delaware, FL: Florida, GA: Georgia, HI: Hawaii, ID: Idaho, IL: Illinois,
   IN: Indiana, IA: Iowa, KS: Kansas, KY: Kentucky, LA: Louisiana, ME: Maine, MD: Maryland,
   MA: Massachusetts, MI: Michigan, MN: Minnesota, MS: Mississippi, MO: Missouri, MT: Montana,
   NE: Nebraska, NV: Nevada, NH: New Hampshire, NJ: New Jersey, NM: New Mexico, NY: New York,
   NC: North Carolina, ND: North Dakota, OH: Ohio, OK: Oklahoma, OR: Oregon, PA: Pennsylvania,
   RI: Rhode Island, SC: South Carolina, SD: South Dakota, TN: Tennessee, TX: Texas, UT: Utah,
   VT: Vermont, VA: Virginia, WA: Washington, WV: West Virginia, WI: Wisconsin, WY: Wyoming}
