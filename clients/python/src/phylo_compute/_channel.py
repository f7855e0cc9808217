"""Makes calls by their names in the protos, tries again when the server is out of reach, and raises plain errors."""
from __future__ import annotations

import ipaddress
import math
import threading
import time
from pathlib import Path
from typing import Any, Callable, Iterator
from urllib.parse import urlsplit

import grpc

from . import messages_pb2 as pb
from ._inputs import PathLike
from .errors import CancelledError, InputError, PhyloError, UnreachableError, error_for

_METHODS = {method.name: method for service in pb.DESCRIPTOR.services_by_name.values() for method in service.methods}
_LOST = (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.CANCELLED)

# A server that has never answered more likely has a wrong address than a restart.
_FIRST_PATIENCE = 3.0


class Scope:
    """The calls of one thread, which another thread may stop."""

    def __init__(self) -> None:
        self.stopped = threading.Event()
        self._call: Any = None

    def stop(self) -> None:
        self.stopped.set()
        if self._call is not None:
            self._call.cancel()

    def adopt(self, call: Any) -> Any:
        self._call = call
        if self.stopped.is_set():
            call.cancel()
        return call


class Channel:
    def __init__(self, address: str, token: str | None, ca: PathLike | None, patience: float) -> None:
        self.address, self._patience, self._has_answered = address, patience, False
        self._metadata = [("authorization", f"Bearer {token.strip()}")] if token else []
        self._threads = threading.local()
        url = urlsplit(address if "://" in address else "//" + address)
        if url.scheme not in ("", "http", "https") or not url.hostname:
            raise InputError(f"{address!r} is not an address such as 127.0.0.1:50051 or https://host:50051.")
        options = [("grpc.max_receive_message_length", -1), ("grpc.initial_reconnect_backoff_ms", 200),
                   ("grpc.max_reconnect_backoff_ms", 2000), ("grpc.keepalive_time_ms", 60_000),
                   ("grpc.http2.max_pings_without_data", 0),
                   ("grpc.enable_http_proxy", int(not _is_loopback(url.hostname)))]
        if url.scheme == "http" or (not url.scheme and _is_loopback(url.hostname)):
            self._channel = grpc.insecure_channel(url.netloc if url.port else url.netloc + ":80", options)
        else:
            credentials = grpc.ssl_channel_credentials(Path(ca).read_bytes() if ca else None)
            self._channel = grpc.secure_channel(url.netloc, credentials, options)

    @property
    def scope(self) -> Scope:
        return getattr(self._threads, "scope", None) or Scope()

    @scope.setter
    def scope(self, scope: Scope) -> None:
        self._threads.scope = scope

    def close(self) -> None:
        self._channel.close()

    def call(self, name: str, request: Any, is_patient: bool = True) -> Any:
        """Every call is safe to repeat. For an upload, the request is a function that gives its messages anew."""
        def attempt(scope: Scope) -> Iterator[Any]:
            stub = self._stub(name, self._channel.stream_unary if callable(request) else self._channel.unary_unary)
            future = scope.adopt(stub.future(request() if callable(request) else request, metadata=self._metadata))
            try:
                yield future.result()
            finally:
                future.cancel()

        return list(self._persist(attempt, is_patient))[0]

    def stream(self, name: str, request: Any) -> Iterator[Any]:
        """After a lost connection the stream starts again from its beginning."""
        def attempt(scope: Scope) -> Iterator[Any]:
            call = scope.adopt(self._stub(name, self._channel.unary_stream)(request, metadata=self._metadata))
            try:
                yield from call
            finally:
                call.cancel()

        return self._persist(attempt)

    def _stub(self, name: str, kind: Callable[..., Any]) -> Any:
        method = _METHODS[name]
        return kind(f"/{method.containing_service.full_name}/{name}",
                    request_serializer=lambda message: message.SerializeToString(),
                    response_deserializer=getattr(pb, method.output_type.name).FromString)

    def _persist(self, attempt: Callable[[Scope], Iterator[Any]], is_patient: bool = True) -> Iterator[Any]:
        scope = self.scope
        lost_at: float | None = None
        while not scope.stopped.is_set():
            try:
                for message in attempt(scope):
                    self._has_answered, lost_at = True, None
                    yield message
                return
            except grpc.FutureCancelledError:
                break
            except grpc.RpcError as error:
                lost_at = lost_at or time.monotonic()
                self._raise_unless_worth_retrying(error, time.monotonic() - lost_at if is_patient else math.inf)
                scope.stopped.wait(min(2.0, 0.1 + (time.monotonic() - lost_at) / 4))
        raise CancelledError("The call was cancelled.")

    def _raise_unless_worth_retrying(self, error: Any, waited: float) -> None:
        failure: PhyloError
        if error.code() not in _LOST and "Stream removed" not in error.details():
            failure = error_for(error.code().value[0], error.details())
        elif waited >= (self._patience if self._has_answered else min(self._patience, _FIRST_PATIENCE)):
            failure = UnreachableError(f"No answer from {self.address}: {error.details()}")
        else:
            return
        raise failure from None


def _is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False
