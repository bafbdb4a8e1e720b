# Every setting, with its default. corpus.yaml and --set override these.

language: en-us
variety: null         # tells pooled corpora of one language apart; null is the language's code
speaker: default      # the name given to recordings whose source names no speaker
unnamed_speaker: null # a stand-in name, which voices do not record
credit: ""            # who speaks; copied into each voice
licence: ""           # the terms for using the voice; copied into each voice
domain: null          # a dialogue, by file or as `hotel`, that voices keep for `say --prompt`
held_out_percent: 4   # the share of sentences kept out of training, for `evaluate`

align:
  engine: hmm                 # hmm, dtw or mfa
  start: auto                 # starter, dtw or flat; auto is starter
  model: null                 # a kept aligner model to use as it is, instead of training
  reference: null             # a voice for DTW to warp; null is espeak-ng
  mfa_model: null             # an acoustic model for MFA; null has it train one
  variants: true              # choose among a word's dictionary forms
  rules: true                 # apply the language's rewrite rules, and those of rules.yaml
  without_rules: []           # names of rules to leave out
  learn_probabilities: true   # of variants, rules and pauses
  min_pause_ms: 40            # a shorter silence goes to its neighbours
  normalise_power: true       # give the vowels of every take the same power
  trim_silence_ms: null       # train on only so much of each silence
  adapt_speakers: true        # fit a feature transform for each speaker
  refine: true                # move boundaries to acoustic landmarks
  prior_frames: 50            # how many frames each Gaussian of the starter counts for
  rounds: 2                   # without the starter: how often training starts afresh
  mixtures: [1, 2, 3, 5, 8]   # without the starter: Gaussians for each state, stage by stage
  passes: 2                   # without the starter: re-estimations in each stage
  training_minutes: 20        # the most speech that the aligner trains on
  long_seconds: 30            # a longer take is cut into sentences

condition:              # for features, and for `export --conditioned`; takes stay as they came
  level_db: -26         # the level of each utterance's speech, in dBFS; null leaves it
  high_pass_hz: null    # 50 takes out rumble and mains hum
  denoise: false        # subtract each utterance's steady noise; `room` its reverberation too
  trim_margin_ms: 150   # the silence left at each end of an export; null leaves all

features:
  sample_rate_hz: null   # null keeps the recordings' rate, within 16 to 48 kHz
  coefficients: 60       # mel-cepstral coefficients, c0 included
  pitch_floor_hz: null   # null finds each speaker's range
  pitch_ceiling_hz: null

voices: {}   # recipes by name; see recipes/
