import asyncio
import threading
from collections import Counter
from contextlib import suppress
from functools import partial

import pytest

from voicewright.web.speech.scheduler import BusyError, Scheduler, Slot

NEVER_S = 1000


def wait_for_loop(loop):
    """Wait until the event loop has passed on what this thread gave it, however busy the cores."""
    for _ in range(5):
        loop.call_soon_threadsafe((passed := threading.Event()).set)
        # The test may end, and its loop with it.
        while not (passed.wait(0.1) or loop.is_closed()):
            pass


class Work:
    """Turns that cost what they say, on a clock of their own."""

    def __init__(self, max_places=99):
        self.spent_s, self.log = 0.0, []
        self.turns = Scheduler(max_places, lambda: self.spent_s, long_turn_s=NEVER_S)

    async def request(self, name, cost_s, n_turns):
        def chunks():
            for _ in range(n_turns):
                # Lets the request before this one ask again.
                wait_for_loop(loop)
                self.spent_s += cost_s
                self.log.append(name)
                yield b""

        loop = asyncio.get_running_loop()
        with self.turns.place() as place:
            async for _ in self.turns.each(place, chunks()):
                pass

    async def until(self, n_turns):
        while len(self.log) < n_turns:
            await asyncio.sleep(0.001)


def test_requests_share_the_time_and_not_the_turns():
    async def main():
        costs_s = {"a": 1, "b": 1, "c": 1, "slow": 5}
        running = asyncio.gather(*(work.request(*own, 999) for own in costs_s.items()))
        await work.until(160)
        running.cancel()
        with suppress(asyncio.CancelledError):
            await running

    work = Work()
    asyncio.run(main())
    assert Counter(work.log[:160]) == pytest.approx({"a": 50, "b": 50, "c": 50, "slow": 10}, abs=6)


def test_a_newcomer_goes_ahead_of_those_who_have_had_more_than_their_share():
    async def main():
        held = threading.Event()
        places = [Slot(), *(Slot(due_s=1.0) for _ in range(19)), Slot()]
        works = [held.wait, *(partial(order.append, n) for n in range(1, 21))]
        running = asyncio.gather(*map(Scheduler(99, long_turn_s=NEVER_S).taken, places, works))
        await asyncio.sleep(0)
        held.set()
        await running

    order = []
    asyncio.run(main())
    assert order == [20, *range(1, 20)]


@pytest.mark.parametrize("options", [{}, {"n_cores": 2, "long_turn_s": NEVER_S}])
def test_a_turn_that_lasts_holds_nobody_up(options):
    async def main():
        held, turns = threading.Event(), Scheduler(9, **options)
        long = asyncio.create_task(turns.taken(Slot(), lambda: held.wait(60)))
        await asyncio.sleep(0)
        await turns.taken(Slot(), held.set)
        return await long

    assert asyncio.run(main())


def test_a_stream_of_newcomers_starves_nobody():
    async def newcomers():
        while len(work.log) < 100:
            await work.request("new", 1, 1)

    async def main():
        await asyncio.gather(work.request("book", 1, 40), *(newcomers() for _ in range(4)))

    work = Work()
    asyncio.run(main())
    assert work.log[:100].count("book") >= 15


def test_one_who_leaves_loses_turn_and_place():
    async def main():
        held = threading.Event()
        with work.turns.place() as place:
            first = asyncio.create_task(work.turns.taken(place, held.wait))
            second = asyncio.create_task(work.request("left", 1, 1))
            await asyncio.sleep(0)
            try:
                with pytest.raises(BusyError):
                    await work.request("refused", 1, 1)
                second.cancel()
                await asyncio.wait([second])
            finally:
                held.set()
            await asyncio.gather(first, work.request("next", 1, 1))

    work = Work(max_places=2)
    asyncio.run(main())
    assert work.log == ["next"]
