"""Searching on several cores. Each helper is a process with its own seed."""

import contextlib
import os
import subprocess
from collections.abc import Iterator

from wlp.errors import note
from wlp.solver.mechanisms import switched_off, without
from wlp.solver.problem.budget import Budget, Stop
from wlp.solver.problem.incumbent import incumbent_of
from wlp.solver.search.board import Board
from wlp.solver.search.coarse import search_coarse_to_fine
from wlp.solver.search.exchange import Exchange, Link
from wlp.support.processes import ONE_THREAD, deaf_to_ctrl_c, python_command

SERVE = "from wlp.solver.search.team import serve; serve()"


@contextlib.contextmanager
def helpers(count: int, board: Board, seed: str) -> Iterator[list[Link]]:
    """Start helpers, and end them on the way out. Those that are lost get a warning."""
    task = board.problem, board.params, board.budget.planned_work, board.initial, switched_off()
    processes, links, causes = [], [], []
    try:
        for number in range(1, count + 1):
            try:
                process = subprocess.Popen(
                    python_command(SERVE),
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
            links[-1].send((*task, f"{seed}/{number}"))
        yield links
    finally:
        for process, link in zip(processes, links, strict=False):
            is_lost = link.closed or process.poll() is not None
            process.kill()
            process.wait()
            if is_lost:
                causes.append(f"ended early with status {process.returncode}")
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
    if (task := link.receive()) is not None:
        problem, params, planned_work, initial, off, seed = task
        budget, incumbent = Budget(planned_work), incumbent_of(problem)
        board = Board(problem, params, budget, incumbent, initial, is_helper=True)
        with contextlib.suppress(Stop), without(off):
            search_coarse_to_fine(board, seed, Exchange([link]), lambda: link.closed)
