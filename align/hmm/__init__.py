"""The GMM-HMM aligner: its model, training, adaptation and decoding."""
