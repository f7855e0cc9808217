#!/usr/bin/env python3
"""Mixtures, PMSF, codons, genes and partition schemes, beside `iqtree2` and `codeml`, which must be on PATH.

mixture     LG+C20+F+G4 fitted on one tree of microsporidia-short.fa
pmsf        PMSF under that model with 1,000 ultrafast replicates. The peer is given the guide tree, and we find ours
whole       LG+C60+F+G4 with PMSF on all of microsporidia.fa.gz under --memory 1G, and where Encephalitozoon goes
codons      a search of rbp3.fa and of vwf.fa under GY+F3X4, and codeml's omega and kappa on the tree found
genes       a model, a tree and ultrafast support for each marsupial locus, with the peer on every 25th; concordance
merge       the scheme and tree of the 248 turtle genes, and of the first 30
partitions  the marsupial loci, and 200 short pieces of them, as partitions and as one

Times are of the whole process on one thread, once. With --stop-at, the peer's long runs are stopped at so many times
the ratio that is asked of them, and then have no score, or that of the genes that were done.
"""
from __future__ import annotations

import argparse
import gzip
import itertools
import math
import re
import shutil
import subprocess
import tarfile
from pathlib import Path
from statistics import fmean
from typing import Any

import measure
import peers
from infer import figure
from measure import Timed, Word

HEADER = ["", "ours, s", "IQ-TREE, s", "times faster", "our score", "IQ-TREE's"]
SCORE = "Log-likelihood of the tree"
PROFILES = "LG+C20+F+G4"


def ours(args: argparse.Namespace, *words: Word) -> Timed:
    return measure.timed([args.phylo, *words, "--threads", 1, "--json", "--quiet"])


def theirs(args: argparse.Namespace, name: str, *words: Word, bar: float | None = None) -> tuple[Timed, str]:
    """The run and its report. `bar` is the time that shows the ratio."""
    prefix = args.work / name
    limit = bar and args.stop_at and bar * args.stop_at
    flags: list[Word] = ["-T", 1, "--seed", 1, "--prefix", prefix, "--redo"]
    run = measure.timed(["iqtree2", *words, *flags], env=peers.FAIR, limit=limit)
    return run, "" if run.stopped else Path(f"{prefix}.iqtree").read_text()


def row(name: str, own: Timed, peer: tuple[Timed, str]) -> list[str]:
    (run, report), over = peer, "over " if peer[0].stopped else ""
    return [name, f"{own.seconds:.1f}", f"{over}{run.seconds:.0f}", f"{over}{run.seconds / own.seconds:.0f}",
            f"{own.json()['logLikelihood']:.2f}", f"{figure(report, SCORE):.2f}" if report else ""]


def saved(args: argparse.Namespace, name: str, text: str) -> Path:
    path: Path = args.work / name
    path.parent.mkdir(exist_ok=True)
    path.write_text(text)
    return path


def fasta(rows: dict[str, str]) -> str:
    return "".join(f">{name}\n{sequence}\n" for name, sequence in rows.items())


def interleaved(text: str) -> dict[str, str]:
    (taxa, _), *lines = map(str.split, filter(str.strip, text.splitlines()))
    rows = [list(itertools.chain(*lines[taxon::int(taxa)])) for taxon in range(int(taxa))]
    return {name: "".join(pieces) for name, *pieces in rows}


def short_with_guide(args: argparse.Namespace) -> tuple[Path, Path]:
    msa = args.data.parent / "models" / "microsporidia-short.fa"
    return msa, saved(args, "guide.nwk", ours(args, "search", "--msa", msa, "--model", "LG+F+G4").json()["newick"])


def mixture(args: argparse.Namespace) -> None:
    msa, tree = short_with_guide(args)
    own = ours(args, "optimize", "--msa", msa, "--tree", tree, "--model", PROFILES)
    peer = theirs(args, "mixture", "-s", msa, "-te", tree, "-m", PROFILES)
    measure.print_table("A mixture on one tree", HEADER, [row(PROFILES, own, peer)])


def pmsf(args: argparse.Namespace) -> None:
    msa, tree = short_with_guide(args)
    own = ours(args, "search", "--msa", msa, "--model", PROFILES, "--pmsf", "--ultrafast", 1000)
    peer = theirs(args, "pmsf", "-s", msa, "-ft", tree, "-m", PROFILES, "-B", 1000, bar=10 * own.seconds)
    measure.print_table("PMSF with ultrafast support", HEADER, [row(PROFILES, own, peer)])


def neighbours(newick: str, taxon: str) -> str:
    """The smaller of the two groups that a taxon joins."""
    stack: list[list[set[str]]] = [[]]
    everyone = set(re.findall(r"[(,]([^(),:]+)", newick))
    for token in re.findall(r"[()]|(?<=[(,])[^(),:]+", newick):
        if token == "(":
            stack.append([])
        elif token != ")":
            stack[-1].append({token})
        elif {taxon} in (groups := stack.pop()):
            sides = [group for group in [*groups, everyone.difference(*groups)] if group and group != {taxon}]
            sides.sort(key=len)
            return " ".join(sorted(sides[0]))
        else:
            stack[-1].append(set().union(*groups))
    raise ValueError(f"{taxon} is not in the tree")


def whole(args: argparse.Namespace) -> None:
    rows = []
    for model in ["LG+G4"], ["LG+C60+F+G4", "--pmsf"]:
        msa = args.data.parent / "models" / "microsporidia.fa.gz"
        run = ours(args, "infer", "--msa", msa, "--memory", "1G", "--model", *model)
        answer = run.json()
        rows.append([" ".join(model), f"{run.seconds:.0f}", f"{run.peak_mb:.0f}", f"{answer['logLikelihood']:.1f}",
                     neighbours(answer["newick"], "Encephalit")])
    measure.print_table("`infer --memory 1G`", ["model", "s", "peak, MB", "score", "beside Encephalitozoon"], rows)


def codeml(args: argparse.Namespace, msa: Path, newick: str) -> list[float]:
    """Omega and kappa. Its branch lengths start from ours."""
    shutil.copy(msa, args.work / "codons.fa")
    saved(args, "codons.nwk", re.sub(r":([^,)]+)", lambda length: f":{float(length[1]):.6f}", newick))
    settings = {"seqfile": "codons.fa", "treefile": "codons.nwk", "outfile": "codeml.out", "seqtype": 1, "model": 0,
                "NSsites": 0, "CodonFreq": 2, "fix_kappa": 0, "kappa": 2, "fix_omega": 0, "omega": 0.4,
                "fix_alpha": 1, "alpha": 0, "fix_blength": 1, "method": 1, "cleandata": 0}
    saved(args, "codeml.ctl", "".join(f"{key} = {value}\n" for key, value in settings.items()))
    subprocess.run(["codeml"], cwd=args.work, stdin=subprocess.DEVNULL, capture_output=True, check=False)
    report = (args.work / "codeml.out").read_text()
    return [float(re.findall(rf"{name} \(.*\) =\s+(\S+)", report)[0]) for name in ("omega", "kappa")]


def codons(args: argparse.Namespace) -> None:
    rows = []
    for name in "rbp3", "vwf":
        msa = args.data.parent / "models" / f"{name}.fa"
        own = ours(args, "search", "--msa", msa, "--model", "GY+F3X4")
        peer = theirs(args, name, "-s", msa, "-st", "CODON", "-m", "GY+F3X4", bar=10 * own.seconds)
        values = map(float, re.findall(r"GY\{(.*?)/(.*?)\}", own.json()["model"])[0])
        pairs = zip(values, codeml(args, msa, own.json()["newick"]))
        rows.append([*row(name, own, peer), *(f"{a:.4f}, {b:.4f}" for a, b in pairs)])
    measure.print_table("Codons", [*HEADER, "ω: ours, codeml's", "κ: ours, codeml's"], rows)


def loci(args: argparse.Namespace) -> list[Path]:
    folder = args.work / "loci"
    if not folder.exists():
        with tarfile.open(args.data.parent / "loci" / "marsupials.tar.xz") as archive:
            for member in archive:
                if file := archive.extractfile(member):
                    saved(args, f"loci/{Path(member.name).stem}.fa", fasta(interleaved(file.read().decode())))
    return sorted(folder.iterdir())


def rows_of(path: Path) -> dict[str, str]:
    """Without the taxa that have no data, which IQ-TREE refuses."""
    return {name: bases for name, bases in re.findall(r">(.*)\n(.*)", path.read_text()) if bases.strip("-?Nn")}


def genes(args: argparse.Namespace) -> None:
    files = loci(args)
    run = ours(args, "genes", "--msa", files[0].parent)
    found = {gene["gene"]: gene for gene in run.json()["genes"]}
    some = [file for file in files[::25] if file.stem in found]
    flags: list[Word] = ["-m", "MFP", "-B", 1000]
    own = run.seconds / len(found)
    runs: list[tuple[Timed, str]] = []
    for file in some:
        if not args.stop_at or sum(each.seconds for each, _ in runs) < args.stop_at * 30 * own * len(some):
            runs.append(theirs(args, "gene", "-s", saved(args, "gene.fa", fasta(rows_of(file))), *flags))
    peer, over = sum(each.seconds for each, _ in runs) / len(some), "over " if len(runs) < len(some) else ""
    some = some[:len(runs)]
    scores = [fmean(found[file.stem]["logLikelihood"] for file in some), fmean(figure(text, SCORE) for _, text in runs)]
    cells = [f"{own:.3f}", f"{over}{peer:.1f}", f"{over}{peer / own:.0f}", *(f"{score:.2f}" for score in scores)]
    title = f"{len(found)} genes of {len(files)} in {run.seconds:.0f} s; the scores are of {len(some)}"
    measure.print_table(title, HEADER, [["mean gene", *cells]])
    concordance(args, saved(args, "genes.nwk", "".join(gene["newick"] + "\n" for gene in found.values())))


def concatenation(args: argparse.Namespace, sites: int | None = None, count: int | None = None) -> tuple[Path, Path]:
    """The first sites of the first loci, with a partition for each."""
    parts = [{name: bases[:sites] for name, bases in rows.items()} for rows in map(rows_of, loci(args)) if rows][:count]
    lengths = [len(next(iter(part.values()))) for part in parts]
    taxa = sorted(set().union(*parts))
    joined = {name: "".join(part.get(name, "-" * length) for part, length in zip(parts, lengths)) for name in taxa}
    ranges = (f"DNA, g{i} = {sum(lengths[:i]) + 1}-{sum(lengths[:i + 1])}\n" for i in range(len(parts)))
    return saved(args, "joined.fa", fasta(joined)), saved(args, "joined.part", "".join(ranges))


def concordance(args: argparse.Namespace, trees: Path) -> None:
    msa, _ = concatenation(args)
    tree = saved(args, "species.nwk", ours(args, "search", "--msa", msa, "--strategy", "fast").json()["newick"])
    tables, seconds = [], []
    programs: list[list[Word]] = [[args.phylo, "as", "iqtree"], ["iqtree2"]]
    for program in programs:
        flags: list[Word] = ["--gcf", trees, "-s", msa, "--scf", 1000, "-T", 1, "--seed", 1, "--prefix", tree]
        seconds.append(f"{measure.timed([*program, '-t', tree, *flags]).seconds:.1f}")
        head, *lines = (line.split("\t") for line in Path(f"{tree}.cf.stat").read_text().splitlines() if line[0] != "#")
        tables.append({name: [float(line[head.index(name)]) for line in lines] for name in ("gCF", "sCF")})
    most = [f"{max(abs(a - b) for a, b in zip(tables[0][name], tables[1][name])):.2f}" for name in ("gCF", "sCF")]
    measure.print_table("Concordance", [*HEADER[1:3], "largest difference in gCF", "in sCF"], [[*seconds, *most]])


def bic(answer: Any) -> float:
    parameters = sum(subset["parameters"] for subset in answer["scheme"]) + 2 * answer["provenance"]["taxa"] - 3
    sites = sum(subset["sites"] for subset in answer["scheme"])
    return float(parameters * math.log(sites) - 2 * answer["logLikelihood"])


def merge(args: argparse.Namespace) -> None:
    folder, rows = args.data.parent / "loci", []
    msa = saved(args, "turtle.phy", gzip.decompress((folder / "turtle.phy.gz").read_bytes()).decode())
    sets = re.findall(r"charset .*;", (folder / "turtle.nex").read_text())
    for count in 30, len(sets):
        parts = saved(args, "turtle.nex", "\n".join(["#nexus", "begin sets;", *sets[:count], "end;\n"]))
        own = ours(args, "search", "--msa", msa, "--partitions", parts, "--merge", "--model", "auto")
        bar = 20 * own.seconds if count > 30 else None
        peer = theirs(args, "merge", "-s", msa, "-p", parts, "-m", "MFP+MERGE", bar=bar)
        scores = [f"{bic(own.json()):.1f}", f"{figure(peer[1], '(BIC) score'):.1f}" if peer[1] else ""]
        rows.append([*row(f"{count} genes", own, peer)[:4], *scores, str(len(own.json()["scheme"]))])
    measure.print_table("Merging", [*HEADER[:4], "our BIC", "IQ-TREE's", "our subsets"], rows)


def partitions(args: argparse.Namespace) -> None:
    rows = []
    for name, sites, count in ("whole loci", None, None), ("200 of 100 sites", 100, 200), ("200 of 10 sites", 10, 200):
        msa, parts = concatenation(args, sites, count)
        runs = [ours(args, "search", "--msa", msa, "--partitions", parts), ours(args, "search", "--msa", msa)]
        apart, joined = (run.seconds / run.json()["patterns"] for run in runs)
        rows.append([name, *(f"{run.seconds:.1f}" for run in runs), f"{apart / joined:.1f}"])
    measure.print_table("A search under GTR+FO+G4", ["", "partitions, s", "as one, s", "ratio for each pattern"], rows)


def main() -> None:
    parts = {part.__name__: part for part in (partitions, mixture, codons, merge, pmsf, genes, whole)}
    parser = measure.arguments(__doc__)
    parser.add_argument("--parts", nargs="+", choices=list(parts), default=list(parts))
    parser.add_argument("--stop-at", type=float, metavar="FACTOR", help="stop the peer at this times the ratio asked")
    args = parser.parse_args()
    measure.prepare(args)
    args.work = args.out / "phylogenomics"
    args.work.mkdir(exist_ok=True)
    for part in args.parts:
        parts[part](args)


if __name__ == "__main__":
    main()
