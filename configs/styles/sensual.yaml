# Changes in percent, from one Spanish actor's recordings (Calzada Defez 2016).
quality:
  shimmer: 85
  hnr: -50
  hammarberg: 155
  pe1000: -50
