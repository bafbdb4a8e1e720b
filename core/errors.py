"""The errors that are the user's to mend. Any other exception is a bug of ours."""


class InputError(Exception):
    """A fault the user can mend by changing a file or an option.

    The message says where, what, and what to do.
    """


class NothingAlignedError(InputError):
    """A corpus in which no recording fits its text."""


class NothingToSayError(InputError):
    """A text in which the voice finds no word."""
