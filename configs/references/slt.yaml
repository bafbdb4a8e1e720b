# The voice behind the headline figures. Its source is a folder under DATA.
source: arctic-slt
voice: hsmm
corpus:
  speaker: slt
  credit: CMU ARCTIC, John Kominek and Alan W Black
  licence: That of CMU ARCTIC
max: {mcd: 99, f0: 999, voicing: 99, duration: 99}
