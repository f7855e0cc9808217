"""The asyncio client."""
from __future__ import annotations

import asyncio
import contextlib
import functools
import inspect
import threading
from concurrent.futures import Future
from typing import TYPE_CHECKING, Any, AsyncIterator, Callable, Coroutine, TypeVar

from ._channel import Scope
from ._inputs import PathLike
from .client import Client
from .results import Job

if TYPE_CHECKING:
    from typing_extensions import Concatenate, ParamSpec
    P = ParamSpec("P")
T = TypeVar("T")


def _threaded(method: Callable[Concatenate[Client, P], T]
              ) -> Callable[Concatenate[AsyncClient, P], Coroutine[Any, Any, T]]:
    """A method of `Client` as a coroutine, which by default shows no progress bar."""
    quiet = {"progress": False} if "progress" in inspect.signature(method).parameters else {}

    @functools.wraps(method)
    async def call(self: AsyncClient, *args: Any, **options: Any) -> Any:
        return await self._run(lambda: getattr(self._client, method.__name__)(*args, **quiet | options))

    return call


class AsyncClient:
    """The methods of `Client`, as coroutines. Cancelling one stops its call, and cancelling a search cancels its job.

    Reading, hashing and parsing would block the loop as much as waiting does, so each call runs whole on a
    thread of its own. A `progress` function is called on that thread.
    """

    def __init__(self, address: str | Client | None = None, *, token: str | None = None, ca: PathLike | None = None,
                 patience: float = 600) -> None:
        self._client = (address if isinstance(address, Client)
                        else Client(address, token=token, ca=ca, patience=patience))

    @classmethod
    async def local(cls, command: PathLike | None = None, **flags: Any) -> AsyncClient:
        return cls(await asyncio.to_thread(lambda: Client.local(command, **flags)))

    async def __aenter__(self) -> AsyncClient:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def close(self) -> None:
        await asyncio.to_thread(self._client.close)

    async def watch(self, job: Job | str) -> AsyncIterator[Job]:
        scope, changes = Scope(), self._client.watch(job)
        try:
            while (now := await self._run(lambda: next(changes, None), scope)) is not None:
                yield now
        finally:
            scope.stop()

    infer = _threaded(Client.infer)
    search = _threaded(Client.search)
    add = _threaded(Client.add)
    genes = _threaded(Client.genes)
    concordance = _threaded(Client.concordance)
    optimize = _threaded(Client.optimize)
    evaluate = _threaded(Client.evaluate)
    models = _threaded(Client.models)
    compare = _threaded(Client.compare)
    ancestors = _threaded(Client.ancestors)
    rates = _threaded(Client.rates)
    support = _threaded(Client.support)
    check = _threaded(Client.check)
    simulate = _threaded(Client.simulate)
    consensus = _threaded(Client.consensus)
    distances = _threaded(Client.distances)
    draw = _threaded(Client.draw)
    run = _threaded(Client.run)
    submit = _threaded(Client.submit)
    wait = _threaded(Client.wait)
    job = _threaded(Client.job)
    jobs = _threaded(Client.jobs)
    save = _threaded(Client.save)
    cancel = _threaded(Client.cancel)
    delete = _threaded(Client.delete)
    upload = _threaded(Client.upload)
    alignments = _threaded(Client.alignments)
    prune = _threaded(Client.prune)
    usage = _threaded(Client.usage)
    info = _threaded(Client.info)

    async def _run(self, work: Callable[[], T], shared: Scope | None = None) -> T:
        # Not the loop's executor: its few threads would all be taken by searches that wait for hours.
        scope = shared or Scope()
        future: Future[T] = Future()
        future.set_running_or_notify_cancel()

        def run() -> None:
            self._client._channel.scope = scope
            try:
                future.set_result(work())
            except BaseException as error:
                future.set_exception(error)

        threading.Thread(target=run, daemon=True).start()
        outcome = asyncio.wrap_future(future)
        try:
            return await asyncio.shield(outcome)
        except asyncio.CancelledError:
            scope.stop()
            with contextlib.suppress(Exception):
                await asyncio.wait_for(outcome, 5)
            raise
