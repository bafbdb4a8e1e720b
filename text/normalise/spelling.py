"""A language file's rule-based number formats, which are a small form of CLDR's.

Numbers are spelled by named sets of rules. The rule with the greatest base that is not above the
number applies. It divides the number by the base's power of ten, or by what follows a slash, into
``{count}`` and ``{rest}``; ``{n}`` is the whole. Each is spelled by the set after its colon, or
else as a cardinal. ``[a|b]`` gives a if there is a rest and b if there is none.
"""

import re
from collections.abc import Callable, Mapping

from ...core.records import record

FIELD = re.compile(r"\{(\w+)(?::([\w-]+))?\}")
CHOICE = re.compile(r"\[([^][|]*)\|?([^][|]*)\]")
CARDINAL, ORDINAL, YEAR = "cardinal", "ordinal", "year"
_MAX_DEPTH = 60


@record
class Speller:
    """``fallback`` spells by the sets that are not among the ``sets``, if it can.

    The methods raise ValueError, with a remedy, if the rules give no words.
    """

    sets: Mapping[str, Mapping[str, str]]
    fallback: Callable[[int, str], str | None]

    def spell(self, n: int, kind: str = CARDINAL, depth: int = 0) -> str:
        if kind == YEAR and YEAR not in self.sets and CARDINAL in self.sets:
            kind = CARDINAL
        if kind not in self.sets and (words := self.fallback(n, kind)):
            return words
        rules = [(*base_and_divisor(key), text) for key, text in self.sets.get(kind, {}).items()]
        applicable = [rule for rule in rules if rule[0] <= n]
        if not applicable:
            raise ValueError(f"`numbers.{kind}` has no rule for {n}. Add one.")
        if depth > _MAX_DEPTH:
            raise ValueError(f"`numbers.{kind}` spells {n} by itself without end. Give it words.")
        _, divisor, text = max(applicable)
        return self.fill(text, {"n": n, "count": n // divisor, "rest": n % divisor}, depth)

    def fill(self, text: str, values: Mapping[str, int], depth: int = 0) -> str:
        """Put the words for ``values`` into a rule's text."""
        if unknown := {name for name, _ in FIELD.findall(text)} - values.keys():
            raise ValueError(f"`{min(unknown)}` is not a field here. Use {', '.join(values)}.")
        text = CHOICE.sub(lambda m: m[1] if values["rest"] else m[2], text)
        text = FIELD.sub(lambda m: self.spell(values[m[1]], m[2] or CARDINAL, depth + 1), text)
        return " ".join(text.split())


def base_and_divisor(key: str | int) -> tuple[int, int]:
    base, _, divisor = str(key).partition("/")
    return int(base), int(divisor or 10 ** (len(base) - 1))
