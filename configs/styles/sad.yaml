# Changes in percent, from one Spanish actor's recordings (Calzada Defez 2016).
quality:
  jitter: -45
  shimmer: 90
  hammarberg: 655
  pe1000: -75
