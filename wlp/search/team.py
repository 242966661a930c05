"""Searching on several cores.

Each helper is a process with its own seed. At fixed points of its work, every member sends what
its pool has gained and takes in what was sent a few rounds earlier. So all work on one pool, a run
stays repeatable, and members seldom wait. Only the leader's clock ends the run.
"""

import contextlib
import os
import pickle
import queue
import random
import subprocess
import sys
import threading
from collections.abc import Iterator
from typing import IO, Any

from wlp.bound.schedule import Shares
from wlp.errors import note
from wlp.model.instance import Instance
from wlp.model.solution import Solution
from wlp.problem.budget import Budget
from wlp.problem.incumbent import Incumbent
from wlp.problem.problem import Problem
from wlp.search.driver import Driver
from wlp.search.restarts.restarts import Find, usual_cycle_work
from wlp.search.state.context import Context
from wlp.search.state.settings import Settings
from wlp.support.processes import ONE_THREAD, deaf_to_ctrl_c

MIN_ROUND_WORK = 4_000_000  # between exchanges, which are otherwise a cycle apart
DELAY = 3  # rounds from sending to taking in
WAIT_SECONDS = 0.01  # for a message, between looks at the clock
GONE = object()  # ends a link's writer
GREETING = b"wlp helper\n"  # whatever a start-up script prints comes before it
SERVE = "from wlp.search.team import serve; serve()"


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

    def receive(self, budget: Budget) -> Any:
        """The next message, or None if the other end has gone."""
        while not (self.closed and self._inbox.empty()):
            with contextlib.suppress(queue.Empty):
                return self._inbox.get(timeout=WAIT_SECONDS)
            budget.check()
        return None

    def _read(self, stream: IO[bytes]) -> None:
        try:
            with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError), stream:
                while (line := stream.readline()) and not line.endswith(GREETING):
                    pass
                while True:
                    self._inbox.put(pickle.load(stream))
        finally:
            self.closed = True
            self._outbox.put(GONE)

    def _write(self, stream: IO[bytes]) -> None:
        with contextlib.suppress(OSError), stream:
            stream.write(GREETING)
            stream.flush()
            while (message := self._outbox.get()) is not GONE:
                pickle.dump(message, stream, pickle.HIGHEST_PROTOCOL)
                stream.flush()


class Exchanger:
    """One member's side of the rounds; the search calls it after each cycle."""

    def __init__(
        self, links: list[Link], problem: Problem, incumbent: Incumbent, budget: Budget
    ) -> None:
        self._links, self._incumbent, self._budget = links, incumbent, budget
        self._round_work = max(MIN_ROUND_WORK, usual_cycle_work(problem, Settings()))
        self._problem = problem
        self._rounds = 0
        self._unsent: list[Find] = []

    def __call__(self, own: list[Find]) -> list[Find]:
        news: list[Find] = []
        self._unsent += own
        while self._budget.work >= (self._rounds + 1) * self._round_work:
            self._rounds += 1
            for link in self._links:
                link.send(self._unsent)
            self._unsent = []
            # A run cut while waiting must be the same as one cut at this iteration.
            self._budget.tick()
            for link in self._links if self._rounds > DELAY else ():
                news += link.receive(self._budget) or []
        problem = self._problem
        for _, plan in news:
            # Under single sourcing, the pools hold split plans.
            if not problem.single_source or len(problem.shipments(plan).stores) == problem.stores:
                self._incumbent.offer(plan)
        return news


@contextlib.contextmanager
def helpers(
    count: int, instance: Instance, seed: int, planned_work: float, initial: Solution | None
) -> Iterator[list[Link]]:
    """Start helpers, and end them on the way out. Those that are lost get a warning."""
    path = [str(entry) for entry in sys.path if isinstance(entry, str)]  # imports skip all others
    command = [sys.executable, "-c", f"import sys; sys.path[:] = {path!r}; {SERVE}"]
    processes, links, causes = [], [], []
    try:
        for number in range(1, count + 1):
            try:
                process = subprocess.Popen(
                    command,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=os.environ | ONE_THREAD,
                    **deaf_to_ctrl_c(),
                )
            except OSError as error:
                causes.append(f"could not be started ({error.strerror})")
                continue
            processes.append(process)
            assert process.stdin is not None and process.stdout is not None
            links.append(Link(process.stdout, process.stdin))
            links[-1].send((instance, f"{seed:x}/{number}", planned_work, initial))
        yield links
    finally:
        for process, link in zip(processes, links, strict=False):
            is_lost = link.closed or process.poll() is not None
            process.kill()
            process.wait()
            causes += [f"ended early with status {process.returncode}"] * is_lost
        if causes:
            note(
                f"{len(causes)} of {count} helpers {causes[0]}; the search went on with fewer "
                "threads, and will not replay"
            )


def serve() -> None:
    """A helper's life. It ends when its leader's pipe closes."""
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # so that nothing printed gets among the messages
    link = Link(incoming, outgoing)
    task = link.receive(Budget(0))
    if task is not None:
        instance, seed, planned_work, initial = task
        budget = Budget(planned_work, poll=lambda: link.closed)
        problem, incumbent = Problem(instance), Incumbent(instance)
        exchange = Exchanger([link], problem, incumbent, budget)
        settings = Settings(bound=Shares(usual=0))  # the leader sees to the bound
        context = Context(problem, settings, budget, random.Random(seed))
        Driver(context, incumbent, exchange).run(initial)
        # The leader goes on with its rounds, and needs a proven optimum.
        last = [] if incumbent.solution is None else [Find(0, incumbent.solution)]
        while not link.closed:
            link.send(last)
            link.receive(Budget(0))
