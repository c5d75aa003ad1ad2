"""The `graphkit` command. Nothing heavy is imported until a command needs it."""

import atexit
import gc
import os
import sys
from contextlib import suppress

from graphkit.cli import clock, interrupts


def main() -> None:
    """Run the command line, and end the process with its status."""
    clock.start()
    gc.set_threshold(100_000)  # imports make many objects and little garbage
    interrupts.install()
    statuses: list[int] = []
    # Registered first, so it runs after every other clean-up. Taking the numerical libraries
    # apart afterwards would cost tenths of a second of the time limit.
    atexit.register(_leave, statuses)
    try:
        from graphkit.cli.app import run

        statuses.append(run(sys.argv[1:]))
    except KeyboardInterrupt:
        statuses.append(interrupts.report())
    finally:
        interrupts.hold()
    sys.exit(statuses[0])


def _leave(statuses: list[int]) -> None:
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError, AttributeError):
            stream.flush()
    if statuses:
        os._exit(statuses[0])
