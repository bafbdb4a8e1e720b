# A hotel's reservation line. The wording is model-written, and no native speaker has reviewed it.
language: xh
split_final_words: true

# The counted nouns are of class 10, whose numerals differ from class 8's only where listed.
fillers:
  date: {kind: date, min: 2026-01-01, max: 2035-12-31}
  nights:
    kind: number
    min: 1
    max: 30
    say: iintsuku <n>
    form: class_8
    special:
      {1: usuku olunye, 2: iintsuku ezimbini, 3: iintsuku ezintathu, 5: iintsuku ezintlanu,
       6: iintsuku ezintandathu}
  guests:
    kind: number
    min: 1
    max: 12
    say: iindwendwe <n>
    form: class_8
    special:
      {1: undwendwe olunye, 2: iindwendwe ezimbini, 3: iindwendwe ezintathu,
       5: iindwendwe ezintlanu, 6: iindwendwe ezintandathu}
  room_number: {kind: number, min: 1, max: 999}
  points: {kind: number, max: 10000}
  price:
    kind: amount
    min: 1
    max: 10000
    say: iirandi <n>
    form: class_8
    special:
      {1: irandi enye, 2: iirandi ezimbini, 3: iirandi ezintathu, 5: iirandi ezintlanu,
       6: iirandi ezintandathu}
    cents:
      say: neesenti <n>
      form: class_8
      special:
        {1: nesenti enye, 2: neesenti ezimbini, 3: neesenti ezintathu, 5: neesenti ezintlanu,
         6: neesenti ezintandathu}
  reference: {kind: digits, groups: [3, 3]}
  phone: {kind: digits, groups: [3, 3, 4]}
  card: {kind: digits, groups: [4]}
  city:
    kind: list
    values:
      {Cape Town: yaseKapa, Durban: yaseThekwini, Johannesburg: yaseRhawutini,
       Pretoria: yasePitoli, Stellenbosch: yaseStelenboshi}
  room:
    kind: list
    values:
      {single: igumbi lomntu omnye, double: igumbi labantu ababini, family: igumbi losapho,
       suite: igumbi elikhulu}
  meals:
    kind: list
    values:
      {none: ngaphandle kokutya, breakfast: kunye nesidlo sakusasa,
       dinner: kunye nesidlo sakusasa nesangokuhlwa}

prompts:
  welcome:
    text: Wamkelekile kumnxeba wokubhukisha ehotele.
    note: The first thing that a caller hears.
  menu:
    text: Ufuna ukubhukisha, ukutshintsha, okanye ukurhoxisa?
    note: After the welcome.
  ask_city:
    text: Ufuna ukuhlala kwesiphi isixeko?
    note: The first question of a new booking.
  ask_arrival:
    text: Uza kufika ngawuphi umhla?
    note: The city is known.
  ask_nights:
    text: Uza kuhlala iintsuku ezingaphi?
    note: The date of arrival is known.
  ask_guests:
    text: Ziza kuba ngaphi iindwendwe?
    note: The dates are known.
  ask_room:
    text: Ufuna igumbi lomntu omnye, igumbi labantu ababini, igumbi losapho, okanye igumbi elikhulu?
    note: The caller picks one of these.
  ask_meals:
    text: Ndongeze isidlo sakusasa, okanye isidlo sakusasa nesangokuhlwa?
    note: The room is chosen.
  ask_phone:
    text: Nceda ufake inombolo yomnxeba esinokukufumana kuyo.
    note: The caller has accepted the price.
  ask_card:
    text: Nceda ufake inombolo yekhadi lakho, uze ucofe iheshi.
    note: The last step of a booking.
  ask_reference:
    text: Nceda ufake inombolo yakho yesalathiso.
    note: The caller wants to change or cancel a booking.
  confirm_arrival:
    text: Umhla wakho wokufika, <date>. Ingaba kunjalo?
    note: Checks what the caller has just said.
  confirm_stay:
    text: Ubhukishela <guests> <nights>. Ingaba kunjalo?
    note: Checks what the caller has just said.
  confirm_phone:
    text: Inombolo yakho ithi <phone>. Ingaba kunjalo?
    note: Reads back what the caller keyed in.
  offer:
    text: Ihotele yethu <city> inalo <room> <meals>. Ngobusuku uza kuhlawula <price>.
    note: Good news, after a search.
  full:
    text: Uxolo, ihotele yethu <city> igcwele. Umhla olandelayo okhoyo, <date>.
    note: Bad news, after a search.
  charge:
    text: Iyonke uza kuhlawula <price>. Ndisebenzise ikhadi eliphela ngokuthi <card>?
    note: Asks for consent to pay.
  booked:
    text: Ukubhukisha kwakho kuqinisekisiwe. Inombolo yakho yesalathiso ithi <reference>.
    note: The caller is writing the number down.
  room_ready:
    text: Inombolo yegumbi lakho ithi <room_number>.
    note: For a guest who calls on the day of arrival.
  balance:
    text: Inani lamanqaku akho lithi <points>.
    note: After a booking, for a member.
  cancelled:
    text: Ukubhukisha kwakho kurhoxisiwe. Siza kukubuyisela <price>.
    note: The caller has confirmed the cancellation.
  not_understood:
    text: Uxolo, andiqondanga. Nceda uphinde.
    note: After any answer that was not recognised. Patient, not apologetic.
  no_answer:
    text: Andivanga nto. Ingaba usekhona?
    note: After a silence.
  wait:
    text: Nceda ulinde kancinci.
    note: Before a search.
  transfer:
    text: Nceda ubambe ngelixa ndikudlulisela kwindawo yolwamkelo.
    note: After three failures, or when the caller asks.
  goodbye:
    text: Enkosi ngokusitsalela umnxeba. Sala kakuhle.
    note: The last thing that a caller hears.
