"""The errors that are the user's to mend. Any other exception is a bug of ours."""

from collections.abc import Mapping


class InputError(Exception):
    """A fault the user can mend by changing a file or an option.

    The message says where, what, and what to do.
    """


class NewerFormatError(InputError):
    """A file from a later release. Its arguments are where, what, its format, and our newest."""

    def __str__(self) -> str:
        place, kind, found, known = self.args
        return (
            f"{place}: this {kind} has format {found}, and this Voicewright reads up to {known}. "
            "Upgrade Voicewright."
        )


class LimitError(InputError):
    """A voice whose ``scores`` pass a limit that was set on them."""

    def __init__(self, message: str, scores: Mapping[str, float | None] | None = None) -> None:
        super().__init__(message)
        self.scores = dict(scores or {})


class NothingAlignedError(InputError):
    """A corpus in which no recording fits its text."""


class NothingToSayError(InputError):
    """A text in which the voice finds no word."""

    def __str__(self) -> str:
        return "The text has no word to say. Give some words."


class SsmlError(InputError):
    """Its arguments are a line of the document, and what is wrong there."""

    def __str__(self) -> str:
        return "Line {} of the SSML: {}".format(*self.args)
