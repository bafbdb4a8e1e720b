"""Training an HSMM voice: re-estimation, tree clustering, adaptation and contrast."""
