# CLDR has no Czech ordinals. These are masculine and nominative.
numbers:
  ordinal:
    {0: nultý, 1: první, 2: druhý, 3: třetí, 4: čtvrtý, 5: pátý, 6: šestý, 7: sedmý, 8: osmý,
     9: devátý, 10: desátý, 11: "{n}ý", 20: "{count:tens} [{rest:ordinal}]",
     100: "stý [{rest:ordinal}]", 200: "{n}"}
  tens:
    {2: dvacátý, 3: třicátý, 4: čtyřicátý, 5: padesátý, 6: šedesátý, 7: sedmdesátý, 8: osmdesátý,
     9: devadesátý}
