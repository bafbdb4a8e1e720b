# Small neural networks, spoken through a source-filter vocoder that learns with them.

kind: neural
steps: 20000            # of training; about 45 minutes on two cores
minutes: null           # what --minutes chose `steps` for. It changes nothing by itself
base: null              # a neural voice to fine-tune; --base sets it
width: 192              # of the largest network; a base keeps its own
shards: 2               # the parts of each step's speech, a thread each; raise it with more cores
device: auto            # a GPU if torch finds one; or cpu, cuda or mps
seed: 0
labels: lexicon         # these four are as in the hsmm recipe
only_corrected: false
global_variance: 1.3
phone_bonus: 1.0
