# A five-state hidden semi-Markov voice, spoken through a vocoder of WORLD's features.

kind: hsmm
labels: lexicon         # each word's nearest dictionary form; `spoken` is the aligner's own phones
only_corrected: false   # learn from the utterances in corrections/ alone
positions: absolute     # counts from both ends; relational is a percentage, categorical a kind of place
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

syntax:
  features: []          # constituency, dependency or both
  parser: null          # a model of spaCy's, such as en_core_web_sm
  files: []             # parses in CoNLL-U or brackets, which win over the parser's

# Conversation. conversational.yaml has recipes that use these.
filler_vowel: own       # of "uh" and "um": own, plain (as in "cup"), schwa, or made (a held schwa)
mixing: pooled          # of read speech and talk; or marked, and spoken as read, spontaneous or
                        # switched; or adapted from one part to-read or to-spontaneous
reduction: 0            # these three are the voice's defaults for the options of `say`
reduction_method: words
disfluency: 0
phone_bonus: 1.0        # what each phone of a form adds to its log probability, by the method `phones`

# Several speakers. adaptive.yaml has recipes that use these.
train_on: speaker       # or everyone of this corpus's `variety`, or `all`
corpora: []             # the folders of more corpora, from this one's
normalise: speaker      # who has a transform in training; or speaker-and-variety, or none
shared_trees: false     # every split must leave some of each speaker on both sides
variety_questions: false

# Adaptation.
base: null              # a voice to start from, instead of training; --base sets it
adapt_to: []            # variety and speaker, in the order given; with a base, the speaker
adaptation:
  transform: cmllr      # constrained MLLR, which moves variances too; or mllr
  streams: [spectrum, pitch, aperiodicity, duration]
  classes:              # the most regression classes
    {spectrum: 8, pitch: 1, aperiodicity: 2, duration: 4}
  min_class_labels: 50  # the fewest states that a class may have heard
  prior_frames: 20      # pulls a class towards its parent, with so many frames for each dimension
  passes: 2             # how often states are placed and transforms fitted
  transform_minutes: 10 # the most speech that gives the transforms
  map_frames: 25        # the weight of the transformed model in the MAP step; null skips that
mapping:                # to speak as the base does, and not as the recordings do
  rule: none            # data, structural or common-phone
  source: trained       # the model of the recordings: trained on them, or the base `adapted`
  source_voice: null    # or this voice, of the corpus's language
  structure_weight: null   # of the rule `structural`; null tries 0.5 to 1
