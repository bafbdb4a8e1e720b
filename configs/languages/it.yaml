# Italian, read by espeak-ng.

espeak: it

# What each phone drifts towards when mumbled (Nicolao 2019). With no schwa, a vowel drifts towards
# its opposite. A geminate drifts towards its singleton.
competitors:
  {a: u, e: o, i: ɔ, o: e, u: a, ɛ: o, ɔ: e, j: ɔ, w: a,
   p: f, f: p, t: k, k: t, ts: s, s: ts, tʃ: s, ʃ: tʃ, b: d, d: b, v: b, dz: dʒ, dʒ: dz, ɡ: dʒ,
   z: ɡ, l: ʎ, ʎ: l, m: n, n: m, ɲ: m, r: m}
