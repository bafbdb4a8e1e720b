# A five-state hidden semi-Markov voice, spoken through the WORLD vocoder.

kind: hsmm
labels: lexicon         # each word's nearest dictionary form; `spoken` is the aligner's own phones
only_corrected: false   # learn from the utterances in corrections/ alone
monophone_passes: 2     # re-estimations before the first trees
clusterings: 2          # how often the trees are grown afresh
tied_passes: 1          # re-estimations between clusterings
trees: 5                # for each state and stream; their Gaussians are averaged
tree_minutes: 180       # the most speech that shapes the trees; all of it gives their Gaussians
boundary_slack_ms: 15   # how far re-estimation may move the aligner's boundaries
mdl_factors:            # the price of a split: a higher one gives smaller trees
  {spectrum: 0.25, pitch: 2.0, aperiodicity: 2.0, duration: 0.7}
min_leaf_phones: 4      # the fewest examples that a leaf may hold
smoothing_frames: 25    # pulls each leaf towards its parent with the weight of so many frames
global_variance: 1.3    # 0 leaves spectra over-smoothed; 1 restores the speaker's spread
