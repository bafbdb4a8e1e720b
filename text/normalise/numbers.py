"""English numbers as words."""

import re

_MAX_CARDINAL_DIGITS = 15
_PARTS = {2: ("half", "halves"), 4: ("quarter", "quarters")}


def cardinal(number: int) -> str:
    return _spell(number, "cardinal")


def ordinal(number: int) -> str:
    return _spell(number, "ordinal")


def digits(text: str) -> str:
    """Read each digit by itself."""
    return " ".join(cardinal(int(char)) for char in text if char.isdecimal())


def decimal(text: str) -> str:
    """Read ``1,234.50``. Leading zeros, and lengths past the trillions, go digit by digit."""
    whole, _, part = text.replace(",", "").partition(".")
    by_digit = not whole or len(whole) > _MAX_CARDINAL_DIGITS or re.match(r"0\d", whole)
    words = digits(whole) if by_digit else cardinal(int(whole))
    return f"{words} point {digits(part)}".strip() if part else words


def two_digits(number: int) -> str:
    """Read the minutes of a time or the end of a year: ``oh five``, ``fifteen``."""
    return f"oh {cardinal(number)}" if number < 10 else cardinal(number)


def year(number: int) -> str:
    century, rest = divmod(number, 100)
    if century % 10 == 0 and rest < 10:
        return cardinal(number)
    return f"{cardinal(century)} {two_digits(rest) if rest else 'hundred'}"


def fraction(numerator: int, denominator: int) -> str:
    name = ordinal(denominator).removeprefix("one ")
    singular, several = _PARTS.get(denominator, (name, f"{name}s"))
    return f"{cardinal(numerator)} {singular if numerator == 1 else several}"


def plural(words: str) -> str:
    """Make ``nineteen eighty`` into ``nineteen eighties``."""
    return re.sub(r"x$", "xe", re.sub(r"y$", "ie", words)) + "s"


def roman(numeral: str) -> int:
    values = [{"I": 1, "V": 5, "X": 10, "L": 50}[letter] for letter in numeral]
    following = [*values[1:], 0]
    return sum(-v if v < after else v for v, after in zip(values, following, strict=True))


def _spell(number: int, kind: str) -> str:
    from num2words import num2words

    # American readers leave out the "and" of "one hundred and one".
    return " ".join(re.findall(r"\w+", num2words(number, to=kind).replace(" and ", " ")))
