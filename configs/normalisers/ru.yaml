point: запятая
feminine: ^(?:тысяч|минут|секунд|тонн|мил[яиь]|копе|недел)
scales: тысяча тысячи тысяч миллион миллиона миллионов миллиард миллиарда миллиардов
dates:
  ymd: "{day:ordinal-masculine-genitive} {month} {year:ordinal-masculine-genitive}"
  md: "{day:ordinal-masculine-genitive} {month}"
currency_signs: {руб: RUB}
