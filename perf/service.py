#!/usr/bin/env python3
"""Measure the service on loopback, through the Python client (which needs grpcio and protobuf).

latency  Evaluate on an uploaded alignment, beside an empty call and beside a whole `phylo evaluate` process
load     many clients that call as fast as they can beside a running search; fails on any error but RESOURCE_EXHAUSTED
"""
from __future__ import annotations

import argparse
import contextlib
import re
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Callable, Iterator

import measure

sys.path.insert(0, str(measure.CHECKOUT / "clients/python/src"))
from phylo_compute import BusyError, Client  # noqa: E402

MODEL = "GTR{1.3/4.1/0.8/1.1/5.2/1}+FU{0.3/0.2/0.22/0.28}+G4{0.6}"


@contextlib.contextmanager
def server(phylo: Path) -> Iterator[tuple[str, int]]:
    with tempfile.TemporaryDirectory() as folder, subprocess.Popen(
            [phylo, "serve", "--listen", "127.0.0.1:0", "--data", folder, "--until-stdin-closes"],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        assert process.stdout is not None and process.stdin is not None
        try:
            yield process.stdout.readline().split()[-1], process.pid
        finally:
            process.stdin.close()
            process.wait()


def milliseconds(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return 1000 * (time.perf_counter() - start)


def percentiles(times: list[float]) -> list[str]:
    return [f"{statistics.median(times):.2f}", f"{statistics.quantiles(times, n=100, method='inclusive')[98]:.2f}"]


def latency(args: argparse.Namespace) -> None:
    msa, tree = args.data / f"{args.set}.phy", args.data / f"{args.set}.nwk"
    with server(args.phylo) as (address, _), Client(address) as client:
        uploaded, newick = client.upload(msa), tree.read_text()
        calls: dict[str, Callable[[], object]] = {
            "Evaluate, uploaded": lambda: client.evaluate(uploaded, newick, MODEL),
            "Evaluate, alignment in the request": lambda: client.evaluate(msa, newick, MODEL),
            "GetInfo, which computes nothing": client.info,
        }

        # The calls take turns, so that a drift of the machine meets them all. The first half warms the server up.
        rounds = [[milliseconds(call) for call in calls.values()] for _ in range(2 * args.calls)][args.calls:]
    times = {name: list(column) for name, column in zip(calls, zip(*rounds))}
    command: list[measure.Word] = [args.phylo, "evaluate", "--msa", msa, "--tree", tree, "--model", MODEL]
    times["a `phylo evaluate` process"] = [1000 * measure.timed(command).seconds for _ in range(10)]
    unit = statistics.median(times["Evaluate, uploaded"])
    measure.print_table(f"One client, {args.set}", ["call", "median, ms", "99th percentile, ms", "ratio"], [
        [name, *percentiles(column), f"{statistics.median(column) / unit:.2f}"] for name, column in times.items()])


def resident_mb(pid: int) -> float:
    return int(re.findall(r"VmRSS:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[0]) / 1024


def load(args: argparse.Namespace) -> None:
    newick = (args.data / f"{args.set}.nwk").read_text()
    with server(args.phylo) as (address, pid), Client(address) as owner, ThreadPoolExecutor(args.clients) as pool:
        uploaded = owner.upload(args.data / f"{args.set}.phy")
        expected = owner.evaluate(uploaded, newick, MODEL).log_likelihood
        search = owner.submit(args.data / f"{args.search}.phy", "GTR+G4", starts=100_000)
        end = time.monotonic() + args.seconds

        def hammer(_: int) -> tuple[list[float], int]:
            times, exhausted = [], 0
            with Client(address, patience=0) as client:
                while time.monotonic() < end:
                    try:
                        start = time.perf_counter()
                        if client.evaluate(uploaded, newick, MODEL).log_likelihood != expected:
                            raise RuntimeError("A score changed under load.")
                        times.append(1000 * (time.perf_counter() - start))
                    except BusyError:
                        exhausted += 1
            return times, exhausted

        clients = pool.map(hammer, range(args.clients))
        memory = []
        while time.monotonic() < end:
            time.sleep(args.seconds / 120)
            memory.append(resident_mb(pid))
        outcomes = list(clients)
        job = owner.job(search)
    if job.state != "running":
        sys.exit(f"The search is {job.state}. {job.message.error}")
    times = [one for own, _ in outcomes for one in own]
    quarters = [statistics.median(memory[i * len(memory) // 4:(i + 1) * len(memory) // 4]) for i in range(4)]
    measure.print_table(
        f"{args.clients} clients for {args.seconds} s beside a search of {args.search}, which reached start "
        f"{job.message.progress.start}",
        ["calls/s", "exhausted", "median, ms", "99th percentile, ms", "server's MB by quarter"],
        [[f"{len(times) / args.seconds:.0f}", sum(count for _, count in outcomes), *percentiles(times),
          ", ".join(f"{quarter:.0f}" for quarter in quarters)]])


def main() -> None:
    parser = measure.arguments(__doc__)
    parser.add_argument("part", nargs="?", choices=["latency", "load"], help="default: both")
    parser.add_argument("--set", default="prim", help="the alignment to evaluate")
    parser.add_argument("--search", default="150", help="the alignment to search meanwhile")
    parser.add_argument("--calls", type=int, default=2000)
    parser.add_argument("--clients", type=int, default=50)
    parser.add_argument("--seconds", type=int, default=120)
    args = parser.parse_args()
    measure.prepare(args)
    for part in (latency, load):
        if args.part in (None, part.__name__):
            part(args)


if __name__ == "__main__":
    main()
