# Changes in percent, from one Spanish actor's recordings (Calzada Defez 2016).
quality:
  jitter: -20
  shimmer: -45
  hammarberg: -70
  pe1000: 220
# Half of what EmoDB's actors do for anger (Burkhardt et al. 2005).
pitch: 4.4
pitch_range: 1.05
duration: 1.04
# A louder voice has a flatter spectrum, so the level follows pe1000, decibel for decibel.
volume: 5
