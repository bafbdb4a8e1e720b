# Recipes for a corpus of read speech and talk (Dall 2017). hsmm.yaml explains the keys.

conversational:
  extends: hsmm
  positions: categorical
  filler_vowel: own
  mixing: switched
  reduction: 1

# This needs the extra `parser` and its model, for speaking too.
conversational-parsed:
  extends: conversational
  syntax: {features: [constituency, dependency], parser: en_core_web_sm}

neural-conversational: {extends: neural, positions: categorical, mixing: switched, reduction: 1}
neural-conversational-parsed:
  extends: neural-conversational
  syntax: {features: [constituency, dependency], parser: en_core_web_sm}
