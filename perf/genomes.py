#!/usr/bin/env python3
"""The sparse engine on pathogen genomes.

peer     a search of B.1.429 and AY.4.2.2 beside `cmaple`, which must be on PATH and also scores both trees.
         Their parsimony scores need NumPy
scale    a search of public-50k and public-364k, and the adding of the last 1,000 samples to a tree of the rest
bacteria a search of st258 on both engines under GTR+F; the dense one fits and scores both trees
truth    simulated genomes: the true branches that we and any `cmaple` find, and how often those of high SPRTA are true

Times are of the whole process on one thread, once.
"""
from __future__ import annotations

import argparse
import gzip
import random
import re
import shutil
import sys
from pathlib import Path

import measure
from measure import Timed, Word


def ours(args: argparse.Namespace, *words: Word) -> Timed:
    return measure.timed([args.phylo, *words, "--threads", 1, "--json", "--quiet"])


def saved(args: argparse.Namespace, name: str, text: str) -> Path:
    path: Path = args.out / name
    path.write_text(text)
    return path


def unpacked(args: argparse.Namespace, name: str) -> Path:
    return saved(args, f"{name}.maple", gzip.decompress((args.genomes / f"{name}.maple.gz").read_bytes()).decode())


def cmaple(msa: Path, *words: Word) -> tuple[Timed, Path]:
    return measure.timed(["cmaple", "-aln", msa, "--overwrite", *words]), Path(f"{msa}.treefile")


def judged(args: argparse.Namespace, msa: Path, newick: str) -> list[str]:
    """The parsimony score, and the peer's log-likelihood."""
    tree = saved(args, "judged.nwk", newick)
    steps = measure.timed([sys.executable, args.genomes / "parsimony", msa, tree]).output.strip()
    run, _ = cmaple(msa, "-t", tree, "--search", "FAST")
    return [steps, f"{float(re.findall(r'log likelihood: *(-[0-9.]+)', run.output)[-1]):.1f}"]


def peer(args: argparse.Namespace) -> None:
    rows = []
    for name in args.sets or ("B.1.429", "AY.4.2.2"):
        msa = unpacked(args, name)
        own, (other, tree) = ours(args, "search", "--msa", msa), cmaple(msa)
        for program, run, newick in ("ours", own, own.json()["newick"]), ("CMAPLE", other, tree.read_text()):
            rows.append([name, program, f"{run.seconds:.1f}", f"{run.peak_mb:.0f}", *judged(args, msa, newick)])
    measure.print_table("Beside CMAPLE", ["", "", "s", "peak, MB", "parsimony", "CMAPLE's log-likelihood"], rows)


def scale(args: argparse.Namespace) -> None:
    runs = {name: ours(args, "search", "--msa", unpacked(args, name)) for name in ("public-50k", "public-364k")}
    msa = args.out / "public-364k.maple"
    rest = saved(args, "rest.maple", msa.read_text().rsplit("\n>", 1000)[0] + "\n")
    runs["all but 1,000, `fast`"] = old = ours(args, "search", "--msa", rest, "--strategy", "fast")
    tree = saved(args, "rest.nwk", old.json()["newick"])
    runs["`add` none"], runs["`add` 1,000"] = (ours(args, "add", "--msa", each, "--tree", tree) for each in (rest, msa))
    rows = [[name, f"{run.seconds:.1f}", f"{run.peak_mb:.0f}"] for name, run in runs.items()]
    measure.print_table("At scale", ["", "s", "peak, MB"], rows)


def bacteria(args: argparse.Namespace) -> None:
    rows, data = [], ["--msa", args.genomes / "st258.fasta.xz", "--model", "GTR+F"]
    for seed in 1, 2, 3:
        for engine in "sparse", "dense":
            run = ours(args, "search", *data, "--engine", engine, "--seed", seed)
            fit = ours(args, "optimize", *data, "--tree", saved(args, "judged.nwk", run.json()["newick"])).json()
            rows.append([seed, engine, f"{run.seconds:.2f}", f"{run.peak_mb:.0f}", f"{fit['logLikelihood']:.2f}"])
    measure.print_table("413 bacterial isolates", ["seed", "engine", "s", "peak, MB", "log-likelihood"], rows)


def simulate(samples: int, sites: int, seed: int) -> tuple[str, set[frozenset[str]]]:
    """An outbreak, and its clades with a mutation. A few sites change often, and each sample lacks one stretch."""
    rng = random.Random(seed)
    reference = rng.choices("acgt", k=sites)
    hot = rng.sample(range(sites), sites // 100)
    genomes: list[dict[int, str]] = [{}]
    parents, changed = [0], [False]
    for node in range(1, samples):
        parents.append(rng.randrange(node))
        own = dict(genomes[parents[-1]])
        while rng.random() < 0.5:
            site = rng.choice(hot) if rng.random() < 0.2 else rng.randrange(sites)
            own[site] = rng.choice("acgt".replace(own.get(site, reference[site]), ""))
        changed.append(own != genomes[parents[-1]])
        genomes.append(own)
    below = [{f"s{node}"} for node in range(samples)]
    for node in range(samples - 1, 0, -1):
        below[parents[node]] |= below[node]
    text = [">reference", "".join(reference)]
    for node, own in enumerate(genomes):
        start, length = rng.randrange(sites - 300), rng.randrange(1, 300)
        lines = {site: f"{base}\t{site + 1}" for site, base in own.items()
                 if base != reference[site] and not start <= site < start + length}
        text += [f">s{node}", *(line for _, line in sorted({**lines, start: f"n\t{start + 1}\t{length}"}.items()))]
    clades = {frozenset(clade) for clade, is_seen in zip(below, changed) if is_seen and len(clade) > 1}
    return "\n".join(text) + "\n", clades


def branches(newick: str, sites: int) -> dict[frozenset[str], str]:
    """The label of each inner branch with half a substitution or more, by its side without s0."""
    stack: list[set[str]] = [set()]
    found = []
    for mark, word, length in re.findall(r"([(,)])([^(),:;]*)(?::([^(),;]+))?", newick):
        if mark == ")":
            clade = stack.pop()
            stack[-1] |= clade
            found += [(clade, word)] if float(length or 0) * sites >= 0.5 else []
        else:
            stack += [set()] if mark == "(" else []
            stack[-1] |= {word} if word else set()
    return {frozenset(stack[0] - clade if "s0" in clade else clade): label for clade, label in found}


def truth(args: argparse.Namespace) -> None:
    rows, sites = [], 30_000
    for seed in range(11, 21):
        text, true = simulate(2000, sites, seed)
        msa = saved(args, "simulated.maple", text)
        own = branches(ours(args, "infer", "--msa", msa).json()["newick"], sites)
        other = branches(cmaple(msa)[1].read_text(), sites).keys() if shutil.which("cmaple") else set()
        sure = {clade for clade, label in own.items() if float(label) >= 95}
        counted = true, true & own.keys(), true & other, own.keys() - true, other - true, sure, sure & true
        rows.append([len(each) for each in counted])
    header = ["true branches", "we find", "CMAPLE finds", "our false ones", "its", "SPRTA of 95 or more", "true"]
    measure.print_table("2,000 simulated genomes, and the sums", header, [*rows, [sum(each) for each in zip(*rows)]])


def main() -> None:
    parts = {part.__name__: part for part in (peer, scale, bacteria, truth)}
    parser = measure.arguments(__doc__)
    parser.add_argument("--parts", nargs="+", choices=list(parts), default=list(parts))
    parser.add_argument("--sets", nargs="+", help="other alignments for `peer`")
    args = parser.parse_args()
    measure.prepare(args)
    args.genomes = args.data.parent / "genomes"
    for part in args.parts:
        parts[part](args)


if __name__ == "__main__":
    main()
