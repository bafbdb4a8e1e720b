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
labels: lexicon         # these four are as in the hsmm recipe
only_corrected: false
global_variance: 1.3
phone_bonus: 1.0
