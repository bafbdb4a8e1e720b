# All of Asterisk's English prompts: the demo's voice.
source: asterisk
voice: hsmm
corpus:
  speaker: allison
  credit: Allison Smith, for Asterisk's core sounds
  licence: CC BY-SA 3.0
max: {mcd: 6.7, f0: 262, voicing: 8.4, duration: 36}
