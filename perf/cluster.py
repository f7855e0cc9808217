#!/usr/bin/env python3
"""Time one search, and twenty starts, on one worker and on two, with a real nats-server on loopback."""
from __future__ import annotations

import contextlib
import shutil
import socket
import subprocess
import tempfile
import time
from typing import Iterator

import measure
from measure import Word


@contextlib.contextmanager
def running(*command: Word) -> Iterator[None]:
    process = subprocess.Popen([str(word) for word in command], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    try:
        time.sleep(1.5)
        yield
    finally:
        process.terminate()
        process.wait()


def main() -> None:
    parser = measure.arguments(__doc__)
    parser.add_argument("--single", default="1288", help="the alignment for one search")
    parser.add_argument("--many", default="101", help="the alignment for twenty starts")
    args = parser.parse_args()
    measure.prepare(args)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    shared: list[Word] = ["--threads", 1, "--nats", f"nats://127.0.0.1:{port}"]
    cases: dict[str, list[Word]] = {
        f"one search of {args.single}": ["--msa", args.data / f"{args.single}.phy"],
        f"20 starts on {args.many}": ["--msa", args.data / f"{args.many}.phy", "--starts", 20],
    }
    runs: dict[str, list[measure.Timed]] = {case: [] for case in cases}
    with contextlib.ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        stack.enter_context(
            running(shutil.which("nats-server") or "/usr/sbin/nats-server", "-js", "-sd", folder, "-a", "127.0.0.1", "-p", port)
        )
        for _ in range(2):
            stack.enter_context(running(args.phylo, "worker", *shared))

            # Workers outlive many searches, so each has compiled its code before the clock runs.
            measure.timed([args.phylo, "search", "--msa", args.data / f"{args.many}.phy", "--starts", 2, *shared])
            for case, flags in cases.items():
                runs[case].append(measure.timed([args.phylo, "search", "--json", *flags, *shared]))
    measure.print_table(
        "One-thread workers",
        ["work", "one, s", "two, s", "speed-up", "same result"],
        [
            [
                case,
                f"{one.seconds:.1f}",
                f"{two.seconds:.1f}",
                f"{one.seconds / two.seconds:.2f}",
                "yes" if measure.result_of(one) == measure.result_of(two) else "NO",
            ]
            for case, (one, two) in runs.items()
        ],
    )


if __name__ == "__main__":
    main()
