# A year is read digit by digit, and a count is not.
count_before: ^(?! ?年)
to: 到
time: "{count}点[{rest}分]"
unit_names: {concentr-percent: "百分之{}"}
numbers: {year: {0: 零, 1: "{n}", 10/10: "{count:year}{rest:year}"}}
