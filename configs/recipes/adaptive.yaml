# Recipes that pool speakers or start from another voice. hsmm.yaml explains the keys.

# A base for other voices, from every speaker.
average: {extends: hsmm, train_on: all, shared_trees: true}

# One speaker of one variety, helped by others (Toman 2016).
sd-dd: {extends: hsmm}
si-dd: {extends: hsmm, train_on: variety, adapt_to: [speaker]}
si-sn: {extends: hsmm, train_on: all, adapt_to: [speaker]}
si-sdn: {extends: si-sn, normalise: speaker-and-variety}
si-sdnc: {extends: si-sdn, variety_questions: true}
dhn: {extends: si-sn, adapt_to: [variety, speaker]}

# Each of these needs a base.
cross-variety: {extends: hsmm, mapping: {rule: common-phone}}
accent-reduced: {extends: cross-variety, mapping: {source: adapted}}
fast-durations: {extends: hsmm, adapt_to: [speaker], adaptation: {streams: [duration]}}

# The speaker's sound with the base's pronunciation. neural.yaml explains the keys.
neural-cross-variety: {extends: neural, speaks: base}
neural-accent-reduced: {extends: neural-cross-variety}
