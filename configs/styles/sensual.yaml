# Changes in percent, from one Spanish actor's recordings (Calzada Defez 2016).
quality:
  shimmer: 85
  hnr: -50
  hammarberg: 155
  pe1000: -50
# Half of what EmoDB's actors do for boredom, which is as calm (Burkhardt et al. 2005).
pitch: -0.5
pitch_range: 1.05
duration: 1.1
# A louder voice has a flatter spectrum, so the level follows pe1000, decibel for decibel.
volume: -3
