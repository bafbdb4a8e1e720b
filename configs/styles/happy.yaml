# Changes in percent, from one Spanish actor's recordings (Calzada Defez 2016).
quality:
  hammarberg: -60
  pe1000: 110
# Half of what EmoDB's actors do for happiness (Burkhardt et al. 2005).
pitch: 3.1
pitch_range: 1.09
duration: 1.04
# A louder voice has a flatter spectrum, so the level follows pe1000, decibel for decibel.
volume: 3
