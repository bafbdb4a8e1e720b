# A voice that speaks with pieces of the recordings themselves.

kind: units
only_corrected: false   # take units from the utterances in corrections/ alone
joins: smoothed         # of filter and residual, by LP-PSOLA; or crossfade
pitch: joined           # recorded, joined (no jumps at joins), smoothed, compressed or predicted
durations: recorded     # or predicted
model: null             # that gives the predictions: neural or hsmm. null is hsmm if `targets` is set
targets:                # changes to the hsmm recipe, if that is the model
  trees: 3
  global_variance: 1
