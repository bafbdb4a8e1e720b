"""The private characters by which the normaliser tells the tokeniser what it has found."""

LETTER_MARK, LITERAL_MARK = "\ue000", "\ue001"
# Words that begin with this join the word before them.
JOINED = "\ue004"


def letters(text: str, suffix: str = "") -> str:
    """Mark each letter as one to say by its name."""
    names = [char for char in text if char.isalpha()]
    names[-1] += suffix
    return " ".join(f"{LETTER_MARK}{name}{LETTER_MARK}" for name in names)


def literal(text: str) -> str:
    """Mark a text as one word, whatever it holds."""
    return f"{LITERAL_MARK}{text}{LITERAL_MARK}"
