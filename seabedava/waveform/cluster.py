"""A Dask cluster as an executor. Dask is an optional extra."""

import logging
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager

from seabedava import __version__
from seabedava.errors import InputError

WAIT_S = 10.0


def own_version() -> str:
    """A worker imports this, so it answers with its own."""
    return __version__


@contextmanager
def cluster_executor(address: str, wait_s: float = WAIT_S) -> Iterator[Executor]:
    """Raises `InputError` before any work, unless the scheduler answers and its workers have this version."""
    try:
        from distributed import Client, KilledWorker
        from distributed.comm.addressing import get_address_host_port
    except ImportError as error:
        raise InputError(
            f"--scheduler {address}: this installation has no Dask. Install SeabedAVA from source with its extra, as "
            'pip install ".[cluster]", or leave --scheduler out to use this machine\'s cores.'
        ) from error
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # it would print tracebacks beside our message
    try:
        get_address_host_port(address)  # a client that fails on the address itself hangs as it is closed
        client = Client(address, timeout=wait_s, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"--scheduler {address}: no scheduler answers there. Start one with `dask scheduler` and give the address "
            "that it prints, such as tcp://127.0.0.1:8786, or leave --scheduler out to use this machine's cores."
        ) from error
    with client:
        try:
            client.wait_for_workers(1, timeout=wait_s)
        except TimeoutError as error:
            raise InputError(
                f"--scheduler {address}: the scheduler has no workers. Start some with `dask worker {address}`."
            ) from error
        try:
            versions = set(client.run(own_version).values())
        except (ImportError, AttributeError):
            versions = set()
        if versions != {__version__}:
            raise InputError(
                f"--scheduler {address}: not every worker has SeabedAVA {__version__}. Install that version where "
                "each runs, and start them again."
            )
        try:
            yield client.get_executor(pure=False)
        except (CancelledError, KilledWorker, ConnectionError) as error:
            raise InputError(
                f"--scheduler {address}: the cluster was lost, or its workers keep dying. The finished runs are kept: "
                "give the same command again, with or without --scheduler, to go on."
            ) from error
