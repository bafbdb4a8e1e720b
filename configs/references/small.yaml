# Every fourth of Asterisk's English prompts. It is small enough for CI.
source: asterisk
every: 4
voice: hsmm
corpus:
  speaker: allison
  credit: Allison Smith, for Asterisk's core sounds
  licence: CC BY-SA 3.0
  held_out_percent: 15
max: {mcd: 7.2, f0: 290, voicing: 9.5, duration: 37}
