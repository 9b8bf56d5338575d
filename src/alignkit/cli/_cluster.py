"""The `--scheduler` option, which sends a command's work to a Dask cluster."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from alignkit.cli._io import notice
from alignkit.core._errors import AlignkitError, MissingDependencyError

CONNECT_SECONDS = 10

scheduler_option = click.option(
    "--scheduler",
    metavar="ADDRESS",
    help="Run on the workers of this Dask scheduler, such as tcp://10.0.0.1:8786. The output is the same.",
)


@contextmanager
def cluster(address: str | None) -> Iterator[Any]:
    """The `executor` for a `--scheduler` value: a Dask client, or None if there is no address."""
    if address is None:
        yield None
        return
    # Given an empty address, Dask would start a cluster of its own.
    if not address.strip():
        raise click.BadParameter("give an address such as tcp://10.0.0.1:8786", param_hint="--scheduler")
    try:
        import distributed
    except ImportError:
        raise MissingDependencyError("--scheduler needs Dask: pip install 'alignkit[dask]'") from None

    import logging
    from concurrent.futures import CancelledError

    # Dask logs a traceback for each error that it also raises.
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address.strip(), timeout=CONNECT_SECONDS, set_as_default=False)
    except (ValueError, TypeError) as error:
        raise click.BadParameter(f"{address!r} is no address: {error}", param_hint="--scheduler") from None
    except (OSError, RuntimeError) as error:
        raise AlignkitError(
            f"cannot reach a Dask scheduler at {address} ({error}); start one with `dask scheduler`"
        ) from None
    try:
        _check_workers(client, address)
        yield client
    except distributed.KilledWorker:
        raise AlignkitError(
            "one task has brought down several workers in a row; they may need more memory"
        ) from None
    except Exception as error:
        # A client that has lost its scheduler refuses new work, in older versions with a bare Exception.
        is_lost = isinstance(error, CancelledError | distributed.comm.CommClosedError)
        if not (is_lost or (client.status != "running" and not isinstance(error, AlignkitError))):
            raise
        raise AlignkitError(f"lost the Dask scheduler at {address}; the output is incomplete") from None
    finally:
        client.close()


def _check_workers(client: Any, address: str) -> None:
    """Wait for a worker, and refuse those that could give other answers than this machine."""
    from alignkit import __version__

    def installed_version() -> str:  # nested, so that it is sent whole and not by name
        import alignkit

        return alignkit.__version__

    if not client.nthreads():
        notice(f"the scheduler at {address} has no workers yet; waiting for `dask worker {address}`")
        client.wait_for_workers(1)
    for worker, found in client.run(installed_version, on_error="return").items():
        if found != __version__ and not isinstance(found, OSError):  # a worker that has just left is no harm
            has = f"alignkit {found}" if isinstance(found, str) else "no alignkit"
            raise AlignkitError(f"the worker {worker} has {has}; install alignkit {__version__} there")
