# Changes in percent, from one Spanish actor's recordings (Calzada Defez 2016).
quality:
  hammarberg: -60
  pe1000: 110
