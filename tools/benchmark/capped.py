"""Runs a function in a process of its own, so that a peer cannot take the machine with it."""

import multiprocessing
import resource
import signal
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import Any


class ExceededError(Exception):
    """It says which cap the function went over, or how else it ended."""


def _serve(answer: Connection, gibibytes: float, work: Callable[[], object]) -> None:
    limit = int(gibibytes * 2**30)
    resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
    try:
        answer.send((work(), None))
    except Exception as error:
        is_memory = isinstance(error, MemoryError) or "bad_alloc" in str(error)
        answer.send((None, f"over {gibibytes:g} GiB" if is_memory else f"failed: {error!r}"))


def run_capped(work: Callable[[], object], seconds: float, gibibytes: float) -> Any:
    """What `work` returns. The cap on memory is on the address space."""
    context = multiprocessing.get_context("spawn")
    answer, theirs = context.Pipe(duplex=False)
    process = context.Process(target=_serve, args=(theirs, gibibytes, work))
    process.start()
    theirs.close()
    try:
        if not answer.poll(seconds):
            raise ExceededError(f"over {seconds:g} s")
        result, failure = answer.recv()
    except EOFError:
        process.join()
        code = process.exitcode or 0
        cause = signal.Signals(-code).name if code < 0 else f"status {code}"
        raise ExceededError(f"ended by {cause} under a cap of {gibibytes:g} GiB") from None
    finally:
        process.kill()
        process.join()
    if failure:
        raise ExceededError(failure)
    return result
