"""The Dask client behind --scheduler."""

from contextlib import AbstractContextManager, nullcontext
from typing import Any

from mqap._support.extras import require


def connect(scheduler: str | None) -> AbstractContextManager[Any]:
    if scheduler is None:
        return nullcontext()
    if not scheduler.strip():
        raise ValueError("--scheduler needs an address, such as tcp://HOST:8786")
    distributed = require("distributed", "dask")
    try:
        client: AbstractContextManager[Any] = distributed.Client(scheduler, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ConnectionError(f"cannot reach a Dask scheduler at {scheduler}: {error}") from error
    return client
