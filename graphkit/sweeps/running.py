"""Hands the cases that are still to do to the workers, and gathers what comes back."""

import time
import warnings
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack
from typing import Any

import cloudpickle

from graphkit.api.study import load_study
from graphkit.sweeps.cases import Case
from graphkit.sweeps.cluster import Cluster
from graphkit.sweeps.store import Store
from graphkit.sweeps.task import FAILED, Failure, failure_of, plan_case
from graphkit.version import __version__

_POLL_S = 0.1


def run_cases(
    keys: dict[Case, str],
    store: Store,
    scheduler: str | None,
    workers: int,
    on_wait: Callable[[int], None],
) -> Generator[tuple[Case, bytes | Failure], None, None]:
    """Each case with its outcome, as it ends. `on_wait` gets the number of worker threads."""
    loaded = _loaded(keys, store)
    ready, cluster = next(loaded, None), None
    running: dict[Any, Case] = {}
    with ExitStack() as stack:
        while ready or running:
            if ready and isinstance(ready[1], Failure):
                yield ready
                ready = next(loaded, None)
                continue
            cluster = cluster or Cluster(stack, scheduler, min(workers, len(keys)))
            threads = cluster.threads()
            # One case to a thread: Dask blames a worker's death on all that was queued there.
            if ready and len(running) < max(threads, 1):
                running[_submit(cluster, ready[1])] = ready[0]
                ready = next(loaded, None)
            else:
                on_wait(threads)
                time.sleep(_POLL_S)
            for future in [future for future in running if future.done()]:
                yield running.pop(future), _outcome(future, cluster)


def _loaded(keys: dict[Case, str], store: Store) -> Iterator[tuple[Case, bytes | Failure]]:
    """Studies are read here, one at a time, so that only this machine needs their files."""
    for case, key in keys.items():
        job: bytes | Failure
        try:
            job = cloudpickle.dumps((load_study(case.study, case.overrides), case.settings))
            if store.key_of(case) != key:
                job = Failure(FAILED, "Its files changed during the sweep. Run the sweep again.")
        except Exception as error:
            job = failure_of(error)
        yield case, job


def _submit(cluster: Cluster, job: object) -> Any:
    # Data that is scattered instead, as Dask advises, is lost with the worker that holds it.
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        return cluster.client.submit(plan_case, __version__, job, pure=False)


def _outcome(future: Any, cluster: Cluster) -> bytes | Failure:
    from distributed import KilledWorker

    try:
        return future.result()
    except KilledWorker:
        return Failure(FAILED, "Every worker that took this case died. It may need more memory.")
    except Exception as error:
        cluster.threads()  # a lost scheduler is no fault of the case, and ends the sweep
        return failure_of(error)
