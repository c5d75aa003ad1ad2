"""A Dask client: of the user's scheduler, or of processes started for this sweep."""

from __future__ import annotations

import logging
import subprocess
from contextlib import ExitStack, suppress
from importlib.util import find_spec
from tempfile import TemporaryDirectory
from typing import Any

from graphkit.errors import InputError
from graphkit.planning.processes import end_with_children, start_module

_LOOPBACK = "127.0.0.1"
_CONNECT_S = 10


def check_dask() -> None:
    if not find_spec("distributed"):
        raise InputError(
            'A sweep runs on Dask, which is an extra: run pip install ".[sweep]" in the project '
            "folder."
        )


class Cluster:
    """Connects at once. `stack` closes the client, and ends every process started here."""

    def __init__(self, stack: ExitStack, scheduler: str | None, workers: int) -> None:
        import distributed

        logger = logging.getLogger("distributed")
        stack.callback(logger.setLevel, logger.level)
        logger.setLevel(logging.CRITICAL)
        self._workers: subprocess.Popen[bytes] | None = None
        self.address = scheduler or self._start(stack, workers)
        try:
            client = distributed.Client(self.address, timeout=_CONNECT_S, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"No Dask scheduler answers at {self.address} ({error}). Start one with `dask "
                "scheduler` and give the address that it prints, or leave the address out."
            ) from None
        stack.callback(_close, client)
        self.client = client

    def threads(self) -> int:
        """How many cases can run at this moment."""
        if self._workers and self._workers.poll() is not None:
            raise InputError("The sweep's worker processes have ended. Run it again to resume.")
        with suppress(OSError):
            if self.client.status == "running":
                return sum(self.client.nthreads().values())
        raise InputError(
            f"The scheduler at {self.address} was lost. Run the sweep again to resume."
        )

    def _start(self, stack: ExitStack, workers: int) -> str:
        from distributed import LocalCluster

        local = LocalCluster(
            n_workers=0,
            host=_LOOPBACK,
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": f"{_LOOPBACK}:0"},
            silence_logs=False,
        )
        stack.callback(_close, local)
        scratch = stack.enter_context(TemporaryDirectory("graphkit", ignore_cleanup_errors=True))
        # LocalCluster's own workers would import the user's script again, and so run it again.
        command = ["distributed.cli.dask_worker", local.scheduler_address]
        command += [f"--nworkers={workers}", "--nthreads=1", "--memory-limit=0", "--no-dashboard"]
        command += [f"--host={_LOOPBACK}", f"--dashboard-address={_LOOPBACK}:0"]
        command += [f"--local-directory={scratch}", "--death-timeout=30"]
        # The workers end by being killed, so their solvers' files go where they are cleared away.
        self._workers = start_module(command, {"TMPDIR": scratch}, subprocess.DEVNULL)
        stack.callback(end_with_children, self._workers)
        return local.scheduler_address


def _close(connection: Any) -> None:
    with suppress(OSError):
        connection.close(timeout=2)
