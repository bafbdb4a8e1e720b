# Changes in percent, from one Spanish actor's recordings (Calzada Defez 2016).
quality:
  jitter: -20
  shimmer: -45
  hammarberg: -70
  pe1000: 220
