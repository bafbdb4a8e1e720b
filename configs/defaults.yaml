# Every setting, with its default. corpus.yaml and --set override these.

language: en-us
speaker: default      # the name given to recordings whose source names no speaker
credit: ""            # who speaks; copied into each voice
licence: ""           # the terms for using the voice; copied into each voice
held_out_percent: 4   # the share of sentences kept out of training, for `evaluate`

align:
  mixtures: [1, 2, 3, 5, 8]   # Gaussians for each state, stage by stage
  passes: 3                   # re-estimations in each stage
  training_minutes: 20        # the most speech that the aligner trains on

features:
  sample_rate_hz: null   # null keeps the recordings' rate, within 16 to 48 kHz
  coefficients: 60       # mel-cepstral coefficients, c0 included
  pitch_floor_hz: null   # null finds each speaker's range
  pitch_ceiling_hz: null

voices: {}   # recipes by name; see recipes/
