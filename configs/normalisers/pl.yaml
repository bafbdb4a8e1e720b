# CLDR has no Polish ordinals. These are masculine and nominative.
numbers:
  ordinal:
    {0: zerowy, 1: pierwszy, 2: drugi, 3: trzeci, 4: czwarty, 5: piąty, 6: szósty, 7: siódmy,
     8: ósmy, 9: dziewiąty, 10: dziesiąty, 11: jedenasty, 12: dwunasty, 13: trzynasty,
     14: czternasty, 15: piętnasty, 16: szesnasty, 17: siedemnasty, 18: osiemnasty,
     19: dziewiętnasty, 20: "{count:tens} [{rest:ordinal}]", 100: "[sto {rest:ordinal}|setny]",
     200: "{n}"}
  tens:
    {2: dwudziesty, 3: trzydziesty, 4: czterdziesty, 5: pięćdziesiąty, 6: sześćdziesiąty,
     7: siedemdziesiąty, 8: osiemdziesiąty, 9: dziewięćdziesiąty}
dates: {ymd: "{day:ordinal} {month} {year}", md: "{day:ordinal} {month}"}
