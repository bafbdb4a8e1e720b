# The readings of English homographs, between which homographs.model chooses. Each word's are in the
# order of its training data. Those named noun, verb or adjective share what is learned of that part
# of speech. After changing more than phones, run `make homograph-model`.

abstract: {adjective: AE1 B S T R AE2 K T, verb: AE0 B S T R AE1 K T}
abuse: {noun: AH0 B Y UW1 S, verb: AH0 B Y UW1 Z}
abuses: {noun: AH0 B Y UW1 S IH0 Z, verb: AH0 B Y UW1 Z IH0 Z}
addict: {noun: AE1 D IH0 K T, verb: AH0 D IH1 K T}
advocate: {noun: AE1 D V AH0 K AH0 T, verb: AE1 D V AH0 K EY2 T}
affect: {noun: AE1 F EH2 K T, verb: AH0 F EH1 K T}
affiliate: {noun: AH0 F IH1 L IY0 AH0 T, verb: AH0 F IH1 L IY0 EY2 T}
aged: {adjective: EY1 JH IH0 D, years: EY1 JH D}
aggregate: {adjective: AE1 G R AH0 G AH0 T, verb: AE1 G R AH0 G EY2 T}
alternate: {adjective: AO1 L T ER0 N AH0 T, verb: AO1 L T ER0 N EY2 T}
analyses: {noun: AH0 N AE1 L AH0 S IY2 Z, verb: AE1 N AH0 L AY2 Z IH0 Z}
animate: {adjective: AE1 N AH0 M AH0 T, verb: AE1 N AH0 M EY2 T}
appropriate: {adjective: AH0 P R OW1 P R IY0 AH0 T, verb: AH0 P R OW1 P R IY0 EY2 T}
approximate: {adjective: AH0 P R AA1 K S AH0 M AH0 T, verb: AH0 P R AA1 K S AH0 M EY2 T}
articulate: {adjective: AA0 R T IH1 K Y AH0 L AH0 T, verb: AA0 R T IH1 K Y AH0 L EY2 T}
associate: {adjective: AH0 S OW1 S IY0 AH0 T, verb: AH0 S OW1 S IY0 EY2 T}
attribute: {noun: AE1 T R AH0 B Y UW2 T, verb: AH0 T R IH1 B Y UW2 T}
august: {adjective: AO0 G AH1 S T, month: AA1 G AH0 S T, name: AW1 G UH2 S T}
axes: {axis: AE1 K S IY2 Z, axe: AE1 K S IH2 Z}
bass: {music: B EY1 S, fish: B AE1 S}
blessed: {adjective: B L EH1 S IH0 D, verb: B L EH1 S T}
bologna: {city: B AH0 L OW1 N Y AH0, sausage: B AH0 L OW1 N IY0}
bow: {knot: B OW1, ship: B AW1}
buffet: {noun: B AH0 F EY1, verb: B AH1 F AH0 T}
celtic: {team: S EH1 L T IH0 K, people: K EH1 L T IH0 K}
close: {adjective: K L OW1 S, verb: K L OW1 Z}
combine: {noun: K AA1 M B AY0 N, verb: K AH0 M B AY1 N}
compact: {adjective: K AA1 M P AE0 K T, verb: K AH0 M P AE1 K T}
compound: {noun: K AA1 M P AW0 N D, verb: K AH0 M P AW1 N D}
compress: {noun: K AA1 M P R EH0 S, verb: K AH0 M P R EH1 S}
conduct: {noun: K AA1 N D AH0 K T, verb: K AH0 N D AH1 K T}
confines: {noun: K AA1 N F AY2 N Z, verb: K AH0 N F AY1 N Z}
conflict: {noun: K AA1 N F L IH0 K T, verb: K AH0 N F L IH1 K T}
conglomerate: {adjective: K AH0 N G L AA1 M ER0 AH0 T, verb: K AH0 N G L AA1 M ER0 EY2 T}
conjugate: {adjective: K AA1 N JH AH0 G AH0 T, verb: K AA1 N JH AH0 G EY2 T}
conscript: {noun: K AA1 N S K R IH2 P T, verb: K AH0 N S K R IH1 P T}
console: {noun: K AA1 N S OW0 L, verb: K AH0 N S OW1 L}
consort: {noun: K AA1 N S AO2 R T, verb: K AH0 N S AO1 R T}
construct: {noun: K AA1 N S T R AH0 K T, verb: K AH0 N S T R AH1 K T}
consummate: {adjective: K AA1 N S AH0 M AH0 T, verb: K AA1 N S AH0 M EY2 T}
content: {adjective: K AH0 N T EH1 N T, noun: K AA1 N T EH0 N T}
contest: {noun: K AA1 N T EH0 S T, verb: K AH0 N T EH1 S T}
contract: {noun: K AA1 N T R AE2 K T, verb: K AH0 N T R AE1 K T}
contrast: {noun: K AA1 N T R AE0 S T, verb: K AH0 N T R AE1 S T}
converse: {adjective: K AA1 N V ER0 S, verb: K AH0 N V ER1 S}
convert: {noun: K AA1 N V ER0 T, verb: K AH0 N V ER1 T}
convict: {noun: K AA1 N V IH0 K T, verb: K AH0 N V IH1 K T}
coordinate: {adjective: K OW0 AO1 R D AH0 N AH0 T, verb: K OW0 AO1 R D AH0 N EY2 T}
correlate: {noun: K AO1 R AH0 L AH0 T, verb: K AO1 R AH0 L EY2 T}
decrease: {noun: D IY1 K R IY2 S, verb: D IH0 K R IY1 S}
defect: {noun: D IY1 F EH0 K T, verb: D IH0 F EH1 K T}
degenerate: {adjective: D IH0 JH EH1 N ER0 AH0 T, verb: D IH0 JH EH1 N ER0 EY2 T}
delegate: {noun: D EH1 L AH0 G AH0 T, verb: D EH1 L AH0 G EY2 T}
deliberate: {adjective: D IH0 L IH1 B ER0 AH0 T, verb: D IH0 L IH1 B ER0 EY2 T}
desert: {noun: D EH1 Z ER0 T, verb: D IH0 Z ER1 T}
deviate: {noun: D IY1 V IY0 AH0 T, verb: D IY1 V IY0 EY2 T}
diagnoses: {noun: D AY2 AH0 G N OW1 S IY0 Z, verb: D AY2 AH0 G N OW1 S IH0 Z}
diffuse: {adjective: D IH0 F Y UW1 S, verb: D IH0 F Y UW1 Z}
discard: {noun: D IH1 S K AA2 R D, verb: D IH0 S K AA1 R D}
discharge: {noun: D IH1 S CH AA2 R JH, verb: D IH0 S CH AA1 R JH}
discount: {noun: D IH1 S K AW0 N T, verb: D IH0 S K AW1 N T}
document: {noun: D AA1 K Y AH0 M AH0 N T, verb: D AA1 K Y AH0 M EH2 N T}
dove: {noun: D AH1 V, verb: D OW1 V}
duplicate: {adjective: D UW1 P L AH0 K AH0 T, verb: D UW1 P L AH0 K EY2 T}
elaborate: {adjective: IH0 L AE1 B R AH0 T, verb: IH0 L AE1 B ER0 EY2 T}
entrance: {noun: EH1 N T R AH0 N S, verb: IH0 N T R AE1 N S}
escort: {noun: EH1 S K AO0 R T, verb: EH0 S K AO1 R T}
estimate: {noun: EH1 S T AH0 M AH0 T, verb: EH1 S T AH0 M EY2 T}
excuse: {noun: IH0 K S K Y UW1 S, verb: IH0 K S K Y UW1 Z}
expatriate: {noun: EH0 K S P EY1 T R IY0 AH0 T, verb: EH0 K S P EY1 T R IY0 EY2 T}
exploit: {noun: EH1 K S P L OY2 T, verb: EH2 K S P L OY1 T}
export: {noun: EH1 K S P AO0 R T, verb: IH0 K S P AO1 R T}
expose: {noun: EH2 K S P OW0 Z EY1, verb: IH0 K S P OW1 Z}
extract: {noun: EH1 K S T R AE2 K T, verb: IH0 K S T R AE1 K T}
fragment: {noun: F R AE1 G M AH0 N T, verb: F R AE0 G M EH1 N T}
frequent: {adjective: F R IY1 K W AH0 N T, verb: F R IY0 K W EH1 N T}
graduate: {adjective: G R AE1 JH UW0 W AH0 T, verb: G R AE1 JH UW0 EY2 T}
house: {noun: HH AW1 S, verb: HH AW1 Z}
impact: {noun: IH1 M P AE0 K T, verb: IH2 M P AE1 K T}
implant: {noun: IH1 M P L AE2 N T, verb: IH2 M P L AE1 N T}
implement: {noun: IH1 M P L AH0 M AH0 N T, verb: IH1 M P L AH0 M EH2 N T}
import: {noun: IH1 M P AO2 R T, verb: IH2 M P AO1 R T}
incense: {noun: IH1 N S EH2 N S, verb: IH2 N S EH1 N S}
incline: {noun: IH1 N K L AY0 N, verb: IH2 N K L AY1 N}
increase: {noun: IH1 N K R IY2 S, verb: IH0 N K R IY1 S}
increment: {noun: IH1 N K R AH0 M AH0 N T, verb: IH1 N K R AH0 M EH2 N T}
initiate: {noun: IH0 N IH1 SH IY0 AH0 T, verb: IH2 N IH1 SH IY0 EY2 T}
insert: {noun: IH1 N S ER2 T, verb: IH2 N S ER1 T}
instrument: {noun: IH1 N S T R AH0 M AH0 N T, verb: IH1 N S T R AH0 M EH2 N T}
insult: {noun: IH1 N S AH2 L T, verb: IH2 N S AH1 L T}
interchange: {noun: IH1 N T ER0 CH EY2 N JH, verb: IH2 N T ER0 CH EY1 N JH}
intimate: {adjective: IH1 N T AH0 M AH0 T, verb: IH1 N T AH0 M EY2 T}
intrigue: {noun: IH1 N T R IY0 G, verb: IH2 N T R IY1 G}
invalid: {adjective: IH2 N V AE1 L AH0 D, noun: IH1 N V AH0 L AH0 D}
invert: {adjective: IH1 N V ER0 T, verb: IH2 N V ER1 T}
invite: {noun: IH1 N V AY2 T, verb: IH2 N V AY1 T}
isolate: {noun: AY1 S AH0 L AH0 T, verb: AY1 S AH0 L EY2 T}
jesus: {english: JH IY1 Z AH0 S, spanish: HH EY2 S UW1 S}
job: {name: JH OW1 B, work: JH AA1 B}
laminate: {noun: L AE1 M AH0 N AH0 T, verb: L AE1 M AH0 N EY2 T}
lead: {metal: L EH1 D, guide: L IY1 D}
learned: {adjective: L ER1 N IH0 D, verb: L ER1 N D}
live: {adjective: L AY1 V, verb: L IH1 V}
lives: {noun: L AY1 V Z, verb: L IH1 V Z}
mate: {drink: M AA1 T EY2, friend: M EY1 T}
minute: {adjective: M AY0 N UW1 T, noun: M IH1 N AH0 T}
misuse: {noun: M IH0 S Y UW1 S, verb: M IH0 S Y UW1 Z}
mobile: {moving: M OW1 B AH0 L, city: M OW0 B IY1 L, art: M OW1 B IY2 L}
moderate: {adjective: M AA1 D ER0 AH0 T, verb: M AA1 D ER0 EY2 T}
moped: {noun: M OW1 P EH0 D, verb: M OW1 P T}
mouth: {noun: M AW1 TH, verb: M AW1 DH}
nestle: {name: N EH1 S L IY1, verb: N EH1 S AH0 L}
object: {noun: AA1 B JH EH0 K T, verb: AH0 B JH EH1 K T}
ornament: {noun: AO1 R N AH0 M AH0 N T, verb: AO1 R N AH0 M EH2 N T}
overthrow: {noun: OW1 V ER0 TH R OW2, verb: OW2 V ER0 TH R OW1}
pasty: {adjective: P EY1 S T IY0, noun: P AE1 S T IY0}
perfect: {adjective: P ER1 F IH0 K T, verb: P ER0 F EH1 K T}
perfume: {noun: P ER1 F Y UW2 M, verb: P ER0 F Y UW1 M}
permit: {noun: P ER1 M IH2 T, verb: P ER0 M IH1 T}
pervert: {noun: P ER1 V ER0 T, verb: P ER0 V ER1 T}
pigment: {noun: P IH1 G M AH0 N T, verb: P IH0 G M EH1 N T}
polish: {people: P OW1 L IH0 SH, shine: P AA1 L IH0 SH}
postulate: {noun: P AA1 S CH AH0 L AH0 T, verb: P AA1 S CH AH0 L EY2 T}
precipitate: {adjective: P R IH0 S IH1 P IH0 T AH0 T, verb: P R IH0 S IH1 P IH0 T EY2 T}
predicate: {noun: P R EH1 D IH0 K AH0 T, verb: P R EH1 D AH0 K EY2 T}
present: {adjective: P R EH1 Z AH0 N T, verb: P R IY0 Z EH1 N T}
produce: {noun: P R OW1 D UW0 S, verb: P R AH0 D UW1 S}
progress: {noun: P R AA1 G R EH2 S, verb: P R AH0 G R EH1 S}
project: {noun: P R AA1 JH EH0 K T, verb: P R AH0 JH EH1 K T}
protest: {noun: P R OW1 T EH2 S T, verb: P R AH0 T EH1 S T}
ravel: {name: R AH0 V EH1 L, verb: R AE1 V AH0 L}
reading: {text: R IY1 D IH0 NG, town: R EH1 D IH0 NG}
read: {past: R EH1 D, present: R IY1 D}
rebel: {noun: R EH1 B AH0 L, verb: R IH0 B EH1 L}
record: {noun: R EH1 K ER0 D, verb: R IH0 K AO1 R D}
recount: {noun: R IY1 K AW2 N T, verb: R IY2 K AW1 N T}
refund: {noun: R IY1 F AH2 N D, verb: R IH0 F AH1 N D}
refuse: {noun: R EH1 F Y UW2 S, verb: R IH0 F Y UW1 Z}
reject: {noun: R IY1 JH EH0 K T, verb: R IH0 JH EH1 K T}
rerelease: {noun: R IY1 R IH0 L IY2 S, verb: R IY2 R IH0 L IY1 S}
resume: {noun: R EH1 Z AH0 M EY2, verb: R IH0 Z UW1 M}
retard: {noun: R IY1 T AA2 R D, verb: R IH0 T AA1 R D}
rodeo: {street: R OW0 D EY1 OW2, sport: R OW1 D IY0 OW2}
row: {line: R OW1, quarrel: R AW1}
sake: {drink: S AA1 K EY2, purpose: S EY1 K}
separate: {adjective: S EH1 P ER0 IH0 T, verb: S EH1 P ER0 EY2 T}
sow: {noun: S AW1, verb: S OW1}
subject: {adjective: S AH1 B JH IH0 K T, verb: S AH0 B JH EH1 K T}
subordinate: {adjective: S AH0 B AO1 R D AH0 N AH0 T, verb: S AH0 B AO1 R D AH0 N EY2 T}
supplement: {noun: S AH1 P L AH0 M AH0 N T, verb: S AH1 P L AH0 M EH2 N T}
suspect: {adjective: S AH1 S P EH2 K T, verb: S AH0 S P EH1 K T}
syndicate: {noun: S IH1 N D IH0 K AH0 T, verb: S IH1 N D AH0 K EY2 T}
tear: {noun: T IH1 R, verb: T EH1 R}
transform: {noun: T R AE1 N S F AO0 R M, verb: T R AE0 N S F AO1 R M}
transplant: {noun: T R AE1 N S P L AE2 N T, verb: T R AE0 N S P L AE1 N T}
transport: {noun: T R AE1 N S P AO0 R T, verb: T R AE0 N S P AO1 R T}
upset: {noun: AH1 P S EH2 T, verb: AH0 P S EH1 T}
uses: {noun: Y UW1 S AH0 Z, verb: Y UW1 Z AH0 Z}
use: {noun: Y UW1 S, verb: Y UW1 Z}
wind: {noun: W IH1 N D, verb: W AY1 N D}
winds: {noun: W IH1 N D Z, verb: W AY1 N D Z}
wound: {noun: W UW1 N D, verb: W AW1 N D}
