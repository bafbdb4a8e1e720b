# Small neural networks, spoken through a source-filter vocoder that learns with them.

kind: neural
steps: 20000            # the most; it takes no more than the speech can teach
minutes: null           # what --minutes chose `steps` for. It changes nothing by itself
base: default           # the shipped base, a neural voice's file, or none; --base sets it
width: 192              # of the largest network. Setting it means no base, unless you name one
clean: null             # of noise and reverberation, if they are strong; null is with the shipped base
shards: 2               # the parts of each step's speech, a thread each; raise it with more cores
device: auto            # with no base, a GPU if torch finds one; or cpu, cuda or mps
seed: 0
speaks: null            # a language that the speaker never recorded, or base for the base's own
positions: absolute     # categorical adds the kind of place that each phone, syllable and word has
mixing: read            # talk is marked, and the voice speaks as read, spontaneous or switched
labels: lexicon         # the rest are as in the hsmm recipe
only_corrected: false
global_variance: 1.3
phone_bonus: 1.0
syntax: {features: [], parser: null, files: []}
filler_vowel: own
reduction: 0
reduction_method: words
disfluency: 0
