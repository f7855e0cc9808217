"""The asyncio client."""
from __future__ import annotations

import asyncio
import contextlib
import threading
from concurrent.futures import Future
from typing import Any, AsyncIterator, Callable, Iterable, TypeVar

from . import messages_pb2 as pb
from ._channel import Scope
from ._inputs import Msa, PathLike, Trees
from ._progress import Progress
from .client import Client
from .results import Job, Result, Simulation

T = TypeVar("T")


class AsyncClient:
    """The methods of `Client`, as coroutines. Cancelling one stops its call, and cancelling a search cancels its job.

    Reading, hashing and parsing would block the loop as much as waiting does, so each call runs whole on a
    thread of its own. A `progress` function is called on that thread.
    """

    def __init__(self, address: str | Client | None = None, *, token: str | None = None, ca: PathLike | None = None,
                 patience: float = 600) -> None:
        self._client = address if isinstance(address, Client) else Client(address, token=token, ca=ca, patience=patience)

    @classmethod
    async def local(cls, command: PathLike | None = None, **flags: Any) -> AsyncClient:
        return cls(await asyncio.to_thread(lambda: Client.local(command, **flags)))

    async def __aenter__(self) -> AsyncClient:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def close(self) -> None:
        await asyncio.to_thread(self._client.close)

    async def infer(self, msa: Msa, model: str | None = None, *, progress: Progress = False, **options: Any) -> Result:
        return await self._run(lambda: self._client.infer(msa, model, progress=progress, **options))

    async def search(self, msa: Msa, model: str | None = None, *, tree: Trees = None, name: str = "", progress: Progress = False,
                     **options: Any) -> Result:
        return await self._run(lambda: self._client.search(msa, model, tree=tree, name=name, progress=progress, **options))

    async def optimize(self, msa: Msa, tree: Trees, model: str | None = None, **options: Any) -> Result:
        return await self._run(lambda: self._client.optimize(msa, tree, model, **options))

    async def evaluate(self, msa: Msa, tree: Trees, model: str | None = None, *, per_site: bool = False,
                       **options: Any) -> Result:
        return await self._run(lambda: self._client.evaluate(msa, tree, model, per_site=per_site, **options))

    async def models(self, msa: Msa, tree: Trees = None, model: str | None = None, **options: Any) -> pb.ChooseModelResponse:
        return await self._run(lambda: self._client.models(msa, tree, model, **options))

    async def compare(self, msa: Msa, trees: Trees, model: str | None = None, **options: Any) -> Result:
        return await self._run(lambda: self._client.compare(msa, trees, model, **options))

    async def ancestors(self, msa: Msa, tree: Trees, model: str | None = None, **options: Any) -> Result:
        return await self._run(lambda: self._client.ancestors(msa, tree, model, **options))

    async def rates(self, msa: Msa, tree: Trees, model: str | None = None, **options: Any) -> Result:
        return await self._run(lambda: self._client.rates(msa, tree, model, **options))

    async def support(self, tree: Trees, trees: Trees, metric: str | None = None, *, outgroup: str | Iterable[str] | None = None,
                      midpoint: bool = False) -> str:
        return await self._run(lambda: self._client.support(tree, trees, metric, outgroup=outgroup, midpoint=midpoint))

    async def check(self, msa: Msa, tree: Trees = None, model: str | None = None, **options: Any) -> pb.CheckResponse:
        return await self._run(lambda: self._client.check(msa, tree, model, **options))

    async def simulate(self, taxa: int, sites: int, model: str | None = None, **options: Any) -> Simulation:
        return await self._run(lambda: self._client.simulate(taxa, sites, model, **options))

    async def consensus(self, trees: Trees, rule: str | None = None) -> str:
        return await self._run(lambda: self._client.consensus(trees, rule))

    async def distances(self, trees: Trees) -> pb.TreeDistances:
        return await self._run(lambda: self._client.distances(trees))

    async def submit(self, msa: Msa, model: str | None = None, **options: Any) -> Job:
        return await self._run(lambda: self._client.submit(msa, model, **options))

    async def wait(self, job: Job | str, *, progress: Progress = False) -> Result:
        return await self._run(lambda: self._client.wait(job, progress=progress))

    async def watch(self, job: Job | str) -> AsyncIterator[Job]:
        scope, changes = Scope(), self._client.watch(job)
        try:
            while (now := await self._run(lambda: next(changes, None), scope)) is not None:
                yield now
        finally:
            scope.stop()

    async def job(self, job: Job | str) -> Job:
        return await self._run(lambda: self._client.job(job))

    async def jobs(self) -> list[Job]:
        return await self._run(self._client.jobs)

    async def cancel(self, job: Job | str) -> Job:
        return await self._run(lambda: self._client.cancel(job))

    async def delete(self, what: Job | pb.Alignment | str) -> None:
        await self._run(lambda: self._client.delete(what))

    async def upload(self, msa: Msa) -> pb.Alignment:
        return await self._run(lambda: self._client.upload(msa))

    async def alignments(self) -> list[pb.Alignment]:
        return await self._run(self._client.alignments)

    async def info(self) -> pb.Info:
        return await self._run(self._client.info)

    async def _run(self, work: Callable[[], T], shared: Scope | None = None) -> T:
        # Not the loop's executor: its few threads would all be taken by searches that wait for hours.
        scope = shared or Scope()
        future: Future[T] = Future()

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
