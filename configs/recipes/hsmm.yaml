# A five-state hidden semi-Markov voice, spoken through the WORLD vocoder.

kind: hsmm
labels: lexicon         # each word's nearest dictionary form; `spoken` is the aligner's own phones
only_corrected: false   # learn from the utterances in corrections/ alone
monophone_passes: 2     # re-estimations before the first trees
clusterings: 2          # how often the trees are grown afresh
tied_passes: 1          # re-estimations after each clustering
boundary_slack_ms: 50   # how far re-estimation may move the aligner's boundaries
mdl_factor: 1.0         # above 1 gives smaller trees, below 1 larger ones
min_leaf_phones: 5      # the fewest examples that a leaf may hold
smoothing_frames: 0     # pulls each leaf towards its parent with the weight of so many frames
global_variance: 1.0    # 0 leaves spectra over-smoothed; 1 restores the speaker's spread
