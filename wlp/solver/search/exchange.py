"""Trading plans between threads.

At fixed points of its work, every thread sends its best plan and what its pool has gained, and
takes in what was sent a few rounds earlier. So a run stays repeatable, and threads seldom wait.
Only the first thread works on the bound, and it sends its guidance too.
"""

import contextlib
import pickle
import queue
import threading
from collections.abc import Sequence
from typing import IO, Any

from wlp.solver.bound.guidance import Guidance
from wlp.solver.mechanisms import Mechanism, uses
from wlp.solver.search.board import Board

ROUND_WORK = 4_000_000
DELAY = 3  # rounds from sending to taking in
WAIT_SECONDS = 0.01  # for a message, between looks at the clock
GREETING = b"wlp helper\n"  # whatever a start-up script prints comes before it


class Link:
    """A two-way channel whose ends never block each other."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self._inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._outbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self.closed = False
        for target, stream in ((self._read, incoming), (self._write, outgoing)):
            threading.Thread(target=target, args=(stream,), daemon=True).start()

    def send(self, message: object) -> None:
        if not self.closed:
            self._outbox.put(message)

    def receive(self, timeout: float | None = None) -> Any:
        """The next message, or None if the other end has gone; `queue.Empty` at `timeout`."""
        if (message := self._inbox.get(timeout=timeout)) is None:
            self._inbox.put(None)
        return message

    def _read(self, stream: IO[bytes]) -> None:
        try:
            with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError), stream:
                while (line := stream.readline()) and not line.endswith(GREETING):
                    pass
                while True:
                    self._inbox.put(pickle.load(stream))
        finally:
            self.closed = True
            self._inbox.put(None)
            self._outbox.put(None)

    def _write(self, stream: IO[bytes]) -> None:
        with contextlib.suppress(OSError), stream:
            stream.write(GREETING)
            stream.flush()
            while (message := self._outbox.get()) is not None:
                pickle.dump(message, stream, pickle.HIGHEST_PROTOCOL)
                stream.flush()


class Exchange:
    """One thread's side of the rounds."""

    def __init__(self, links: Sequence[Link] = ()) -> None:
        self._links, self._rounds = links, 0
        self._awaited: list[Link] = []
        self._messages: list[Any] = []
        self._shared_cost = float("inf")
        self._shared_guidance: Guidance | None = None

    def trade_if_due(self, board: Board) -> bool:
        """False while a message is awaited. The board changes only once all have come."""
        incumbent = board.incumbent
        if not self._awaited and board.budget.work >= (self._rounds + 1) * ROUND_WORK:
            self._rounds += 1
            best = incumbent.solution if incumbent.cost < self._shared_cost else None
            guidance = None if board.guidance is self._shared_guidance else board.guidance
            for link in self._links:
                link.send(
                    (best, board.sent, guidance)
                    if uses(Mechanism.TRADING)
                    else (None, [], guidance)
                )
            board.sent, self._shared_cost = [], incumbent.cost
            self._shared_guidance = board.guidance
            self._awaited = list(self._links) if self._rounds > DELAY else []
        while self._awaited:
            try:
                self._messages.append(self._awaited[-1].receive(WAIT_SECONDS))
            except queue.Empty:
                board.budget.check()
                return False
            self._awaited.pop()
        while self._messages:
            best, finds, guidance = self._messages.pop() or (None, [], None)
            board.received += finds
            if guidance is not None:
                board.guidance = self._shared_guidance = guidance
            if best is not None:
                incumbent.offer(best)
        return True
