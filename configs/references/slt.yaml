# The voice behind the headline figures. Its source is a folder under DATA.
source: arctic-slt
voice: hsmm
corpus:
  speaker: slt
  credit: CMU ARCTIC, John Kominek and Alan W Black
  licence: That of CMU ARCTIC
max: {mcd: 6.7, f0: 132, voicing: 7.7, duration: 30.5}
