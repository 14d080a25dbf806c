"""Shares jobs between this process and forked helpers, which see its memory and so need nothing sent."""

import os
import signal
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, suppress
from itertools import chain
from multiprocessing import get_context
from multiprocessing.connection import Connection, Pipe
from typing import Any

from app.children import end_with_parent

Jobs = Sequence[Callable[[], Any]]
TICKET_BYTES = 2
MOST_TICKETS = 4096 // TICKET_BYTES  # what the smallest pipe holds


def shared_out(jobs: Jobs, helpers: int) -> dict[int, Any]:
    """The results by the jobs' indices. Those of a helper that could not start, failed or died are missing.

    Each helper begins with one of the first jobs, so those should be the longest. The others are tickets
    in a pipe, and whoever is free draws the next.
    """
    with ExitStack() as stack:
        tickets, filling = os.pipe()
        stack.callback(os.close, tickets)
        with os.fdopen(filling, "wb") as file:
            numbers = range(helpers, len(jobs))[:MOST_TICKETS]
            file.writelines(number.to_bytes(TICKET_BYTES) for number in numbers)
        answers = []
        with suppress(OSError):
            for first in range(min(helpers, len(jobs))):
                answers.append(_start(stack, jobs, chain([first], _drawn(tickets))))
        done = {index: jobs[index]() for index in _drawn(tickets)}
        for answer in answers:
            with suppress(EOFError, OSError):
                done |= answer.recv()
        return done


def _drawn(tickets: int) -> Iterator[int]:
    while ticket := os.read(tickets, TICKET_BYTES):
        yield int.from_bytes(ticket)


def _start(stack: ExitStack, jobs: Jobs, indices: Iterator[int]) -> Connection:
    answer, sending = Pipe(duplex=False)
    stack.enter_context(answer)

    def work() -> None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent hears Ctrl-C too, and ends this process
        end_with_parent()
        with suppress(Exception):  # the caller meets it again when it does the missing jobs itself
            sending.send({index: jobs[index]() for index in indices})

    helper = get_context("fork").Process(target=work)
    with sending:
        helper.start()
    stack.callback(helper.kill)
    return answer
