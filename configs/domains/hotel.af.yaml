# A hotel's reservation line. The wording is model-written, and no native speaker has reviewed it.
language: af
pause_after: [duisend]

fillers:
  date: {kind: date, min: 2026-01-01, max: 2035-12-31}
  nights: {kind: number, min: 1, max: 30, say: <n> nagte, special: {1: een nag}}
  guests: {kind: number, min: 1, max: 12, say: <n> gaste, special: {1: een gas}}
  room_number: {kind: number, min: 1, max: 999}
  points: {kind: number, max: 10000}
  price: {kind: amount, min: 1, max: 10000, say: <n> rand, cents: {say: en <n> sent}}
  reference: {kind: digits, groups: [3, 3]}
  phone: {kind: digits, groups: [3, 3, 4]}
  card: {kind: digits, groups: [4]}
  city:
    kind: list
    values:
      {Cape Town: Kaapstad, Durban: Durban, Johannesburg: Johannesburg, Pretoria: Pretoria,
       Stellenbosch: Stellenbosch}
  room:
    kind: list
    values:
      {single: "'n enkelkamer", double: "'n dubbelkamer", family: "'n gesinskamer",
       suite: "'n suite"}
  meals:
    kind: list
    values: {none: sonder etes, breakfast: met ontbyt, dinner: met ontbyt en aandete}

prompts:
  welcome:
    text: Welkom by die hotel se besprekingslyn.
    note: The first thing that a caller hears.
  menu:
    text: Wil u 'n bespreking maak, verander, of kanselleer?
    note: After the welcome.
  ask_city:
    text: In watter stad wil u bly?
    note: The first question of a new booking.
  ask_arrival:
    text: Op watter datum kom u aan?
    note: The city is known.
  ask_nights:
    text: Hoeveel nagte gaan u bly?
    note: The date of arrival is known.
  ask_guests:
    text: Hoeveel gaste sal daar wees?
    note: The dates are known.
  ask_room:
    text: Wil u 'n enkelkamer, 'n dubbelkamer, 'n gesinskamer, of 'n suite hê?
    note: The caller picks one of these.
  ask_meals:
    text: Moet ek ontbyt byvoeg, of ontbyt en aandete?
    note: The room is chosen.
  ask_phone:
    text: Sleutel asseblief 'n telefoonnommer in waar ons u kan bereik.
    note: The caller has accepted the price.
  ask_card:
    text: Sleutel asseblief u kaartnommer in, gevolg deur die hutsteken.
    note: The last step of a booking.
  ask_reference:
    text: Sleutel asseblief u verwysingsnommer in.
    note: The caller wants to change or cancel a booking.
  confirm_arrival:
    text: U kom aan op <date>. Is dit reg?
    note: Checks what the caller has just said.
  confirm_stay:
    text: Dit is <nights> vir <guests>. Is dit reg?
    note: Checks what the caller has just said.
  confirm_phone:
    text: Ek het u nommer as <phone>. Is dit reg?
    note: Reads back what the caller keyed in.
  offer:
    text: Ons hotel in <city> het <room> <meals>. Die prys per nag is <price>.
    note: Good news, after a search.
  full:
    text: Ek is jammer, ons hotel in <city> is vol. Die volgende oop datum is <date>.
    note: Bad news, after a search.
  charge:
    text: Die totaal is <price>. Moet ek die kaart gebruik wat eindig op <card>?
    note: Asks for consent to pay.
  booked:
    text: U bespreking is bevestig. U verwysingsnommer is <reference>.
    note: The caller is writing the number down.
  room_ready:
    text: U bly in kamer <room_number>.
    note: For a guest who calls on the day of arrival.
  balance:
    text: U saldo van lojaliteitspunte is <points>.
    note: After a booking, for a member.
  cancelled:
    text: U bespreking is gekanselleer. Ons sal <price> terugbetaal.
    note: The caller has confirmed the cancellation.
  not_understood:
    text: Jammer, ek het nie verstaan nie. Sê dit asseblief weer.
    note: After any answer that was not recognised. Patient, not apologetic.
  no_answer:
    text: Ek het niks gehoor nie. Is u nog daar?
    note: After a silence.
  wait:
    text: Net 'n oomblik, asseblief.
    note: Before a search.
  transfer:
    text: Hou asseblief aan terwyl ek u na ontvangs deurskakel.
    note: After three failures, or when the caller asks.
  goodbye:
    text: Dankie vir u oproep. Totsiens.
    note: The last thing that a caller hears.
