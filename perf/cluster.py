#!/usr/bin/env python3
"""Time single searches, and twenty starts, on one one-thread worker and on two, with a real nats-server on loopback."""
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

CASES: dict[str, list[Word]] = {"standard": [], "thorough": ["--strategy", "thorough"], "starts": ["--starts", 20]}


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
    parser.add_argument("--alignment", default="1288")
    parser.add_argument("--cases", nargs="*", choices=list(CASES), default=list(CASES))
    args = parser.parse_args()
    measure.prepare(args)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    shared: list[Word] = ["--nats", f"nats://127.0.0.1:{port}"]
    search: list[Word] = [args.phylo, "search", "--json", "--msa", args.data / f"{args.alignment}.phy", *shared]
    runs: dict[str, list[measure.Timed]] = {case: [] for case in args.cases}
    with contextlib.ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        stack.enter_context(
            running(shutil.which("nats-server") or "/usr/sbin/nats-server", "-js", "-sd", folder, "-a", "127.0.0.1", "-p", port)
        )
        for _ in range(2):
            stack.enter_context(running(args.phylo, "worker", "--threads", 1, *shared))

            # Workers outlive many searches, so each has compiled its code before the clock runs.
            measure.timed(search)
            for case in args.cases:
                runs[case].append(measure.timed([*search, *CASES[case]]))
    measure.print_table(
        f"One-thread workers on {args.alignment}",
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
