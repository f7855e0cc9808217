#!/usr/bin/env python3
"""Show how the time and memory of reading grow with the size of the input.

usage: perf/read_scaling.py PHYLO

Runs `phylo check` on random FASTA files of 50 and 500 MB and on ladder trees of 10,000, 100,000 and
1,000,000 taxa. Growth is the ratio to the row above, less what a tiny input costs. Debian's
Biopython, where it is installed, reads the same files.
"""
from __future__ import annotations

import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

PEER = "/usr/bin/python3"
PEER_READS = """
import sys
from Bio import AlignIO, Phylo
AlignIO.read(sys.argv[1], 'fasta')
for tree in sys.argv[2:]:
    Phylo.read(tree, 'newick')
"""
BASES = bytes(b"ACGT"[byte % 4] for byte in range(256))


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def measure(command: list[str]) -> Cost | None:
    """The least processor time and peak memory of three runs, or None if the command fails."""
    costs = []
    for _ in range(3):
        child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
        if status != 0:
            return None
        costs.append(Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6))
    return Cost(min(cost.seconds for cost in costs), min(cost.megabytes for cost in costs))


def write_inputs(folder: Path, taxa: int, sites: int, ladder: bool) -> list[str]:
    rng = random.Random(1)
    alignment, tree = folder / "in.fasta", folder / "in.nwk"
    with alignment.open("wb") as out:
        for taxon in range(taxa):
            row = rng.randbytes(sites).translate(BASES)
            out.write(b">t%d\n%s\n" % (taxon, b"\n".join(row[at:at + 80] for at in range(0, sites, 80))))
    if not ladder:
        return [str(alignment)]
    with tree.open("w") as text:
        text.write("(" * (taxa - 1) + "t0:0.1")
        text.writelines(f",t{taxon}:0.1):0.1" for taxon in range(1, taxa))
        text.write(";\n")
    return [str(alignment), str(tree)]


def check(phylo: str, files: list[str]) -> Cost:
    command = [phylo, "check", *(word for pair in zip(["--msa", "--tree"], files) for word in pair)]
    return measure(command) or sys.exit(f"failed: {' '.join(command)}")


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    phylo = sys.argv[1]
    series = [
        ("FASTA", False, [(1_000, 50_000), (10_000, 50_000)]),
        ("ladder", True, [(10_000, 40), (100_000, 40), (1_000_000, 40)]),
    ]
    print("input\ttaxa\tsites\tfile MB\tseconds\tpeak MB\ttime growth\tmemory growth\tBiopython's time / ours")
    with tempfile.TemporaryDirectory() as scratch:
        tiny = check(phylo, write_inputs(Path(scratch), 4, 40, True))
        print(f"tiny\t4\t40\t0\t{tiny.seconds:.2f}\t{tiny.megabytes:.0f}")
        for name, ladder, sizes in series:
            before: list[float] = []
            for taxa, sites in sizes:
                files = write_inputs(Path(scratch), taxa, sites, ladder)
                cost = check(phylo, files)
                peer = measure([PEER, "-c", PEER_READS, *files]) if os.path.exists(PEER) and taxa <= 100_000 else None
                net = [max(ours - base, 0.01) for ours, base in zip(cost, tiny)]
                growth = [f"{now / then:.1f}" for now, then in zip(net, before)] or ["", ""]
                size = sum(map(os.path.getsize, files)) / 1e6
                print(name, taxa, sites, f"{size:.0f}", f"{cost.seconds:.2f}", f"{cost.megabytes:.0f}",
                      *growth, f"{peer.seconds / cost.seconds:.1f}" if peer else "", sep="\t", flush=True)
                before = net


if __name__ == "__main__":
    main()
