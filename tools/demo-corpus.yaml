format: 1
language: en-us
speaker: allison
credit: Allison Smith, for Asterisk's core sounds
licence: CC BY-SA 3.0
