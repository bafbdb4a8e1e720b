"""What the engine's DLL and this process say to each other, in 32-bit little-endian integers.

We begin with the sample rate. The engine then sends SPEAK, the rate, the number of fragments and
each fragment; or NEXT, for one reply of three numbers, which samples follow if it is AUDIO. To stop
it just asks for no more, so neither side needs a thread.
"""

import struct
import traceback
from collections.abc import Iterator
from typing import BinaryIO

from ... import api
from .speech import END, Fragment, Reply, speak

_NEXT, _SPEAK = range(2)


def serve(voice: api.Voice, requests: BinaryIO, replies: BinaryIO) -> None:
    """Raises EOFError when the engine has gone."""

    def read(n_bytes: int) -> bytes:
        if len(content := requests.read(n_bytes)) < n_bytes:
            raise EOFError
        return content

    def numbers(count: int) -> tuple[int, ...]:
        return struct.unpack(f"<{count}i", read(4 * count))

    def fragment() -> Fragment:
        *state, length = numbers(len(Fragment._fields))
        return Fragment._make([*state, read(2 * length).decode("utf-16-le", "replace")])

    voice.speak("1")
    replies.write(struct.pack("<i", voice.rate_hz))
    waiting: Iterator[Reply] = iter(())
    while True:
        replies.flush()
        if numbers(1) == (_SPEAK,):
            rate, n_fragments = numbers(2)
            waiting = speak(voice, [fragment() for _ in range(n_fragments)], rate)
            continue
        try:
            reply = next(waiting, Reply(END))
        except Exception:
            # One text that trips us must not leave a screen reader mute.
            traceback.print_exc()
            reply = Reply(END)
        replies.write(struct.pack("<3i", *reply[:3]) + reply.samples)
