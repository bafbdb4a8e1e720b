# Changes in percent, from one Spanish actor's recordings (Calzada Defez 2016).
quality:
  jitter: -45
  shimmer: 90
  hammarberg: 655
  pe1000: -75
# Half of what EmoDB's actors do for sadness (Burkhardt et al. 2005).
pitch: -1.4
pitch_range: 0.81
duration: 1.37
# A louder voice has a flatter spectrum, so the level follows pe1000, decibel for decibel.
volume: -6
