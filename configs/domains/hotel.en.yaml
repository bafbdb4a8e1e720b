# A hotel's reservation line.
language: en-us
pause_after: [thousand]

fillers:
  date: {kind: date, min: 2026-01-01, max: 2035-12-31}
  nights: {kind: number, min: 1, max: 30, say: <n> nights, special: {1: one night}}
  guests: {kind: number, min: 1, max: 12, say: <n> guests, special: {1: one guest}}
  room_number: {kind: number, min: 1, max: 999}
  points: {kind: number, max: 10000}
  price:
    kind: amount
    min: 1
    max: 10000
    say: <n> rand
    cents: {say: and <n> cents, special: {1: and one cent}}
  reference: {kind: digits, groups: [3, 3]}
  phone: {kind: digits, groups: [3, 3, 4]}
  card: {kind: digits, groups: [4]}
  city: [Cape Town, Durban, Johannesburg, Pretoria, Stellenbosch]
  room:
    kind: list
    values: {single: a single room, double: a double room, family: a family room, suite: a suite}
  meals:
    kind: list
    values: {none: without meals, breakfast: with breakfast, dinner: with breakfast and dinner}

prompts:
  welcome:
    text: Welcome to the hotel reservation line.
    note: The first thing that a caller hears.
  menu:
    text: Would you like to make a booking, change one, or cancel one?
    note: After the welcome.
  ask_city:
    text: In which city would you like to stay?
    note: The first question of a new booking.
  ask_arrival:
    text: On which date will you arrive?
    note: The city is known.
  ask_nights:
    text: How many nights will you stay?
    note: The date of arrival is known.
  ask_guests:
    text: How many guests will there be?
    note: The dates are known.
  ask_room:
    text: Would you like a single room, a double room, a family room, or a suite?
    note: The caller picks one of these.
  ask_meals:
    text: Shall I add breakfast, or breakfast and dinner?
    note: The room is chosen.
  ask_phone:
    text: Please key in a telephone number where we can reach you.
    note: The caller has accepted the price.
  ask_card:
    text: Please key in your card number, followed by the hash key.
    note: The last step of a booking.
  ask_reference:
    text: Please key in your reference number.
    note: The caller wants to change or cancel a booking.
  confirm_arrival:
    text: You will arrive on <date>. Is that correct?
    note: Checks what the caller has just said.
  confirm_stay:
    text: That is <nights> for <guests>. Is that correct?
    note: Checks what the caller has just said.
  confirm_phone:
    text: I have your number as <phone>. Is that correct?
    note: Reads back what the caller keyed in.
  offer:
    text: Our hotel in <city> has <room> <meals>. The price per night is <price>.
    note: Good news, after a search.
  full:
    text: I am sorry, our hotel in <city> is full. The next free date is <date>.
    note: Bad news, after a search.
  charge:
    text: The total is <price>. Shall I charge the card that ends in <card>?
    note: Asks for consent to pay.
  booked:
    text: Your booking is confirmed. Your reference number is <reference>.
    note: The caller is writing the number down.
  room_ready:
    text: You will be in room <room_number>.
    note: For a guest who calls on the day of arrival.
  balance:
    text: Your balance of loyalty points is <points>.
    note: After a booking, for a member.
  cancelled:
    text: Your booking has been cancelled. We will refund <price>.
    note: The caller has confirmed the cancellation.
  not_understood:
    text: Sorry, I did not understand. Please say that again.
    note: After any answer that was not recognised. Patient, not apologetic.
  no_answer:
    text: I did not hear anything. Are you still there?
    note: After a silence.
  wait:
    text: One moment, please.
    note: Before a search.
  transfer:
    text: Please hold while I put you through to the front desk.
    note: After three failures, or when the caller asks.
  goodbye:
    text: Thank you for calling. Goodbye.
    note: The last thing that a caller hears.
