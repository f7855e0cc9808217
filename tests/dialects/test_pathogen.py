"""Near-identical genomes under IQ-TREE's command line."""
import random
import re

import pytest

from reading import equal_command, number, sh, text, write_fasta
from test_iqtree import SCORE

SPARSE = "The sparse engine runs"


def outbreak(samples):
    rng = random.Random(1)
    rows = ["".join(rng.choices("ACGT", k=5000))]
    for _ in range(samples - 1):
        row, site = rng.choice(rows), rng.randrange(5000)
        rows.append(row[:site] + rng.choice("ACGT") + row[site + 1:])
    write_fasta("g.fasta", {f"s{i}": row for i, row in enumerate(rows)})


@pytest.mark.parametrize("flags, said", [
    ("-s g.fasta --pathogen", SPARSE), ("-s g.fasta -m GTR", None),
    ("-s g.fasta -m HKY+G --pathogen", "lacks something"),
    ("-s dna.fasta -m JC --pathogen", "too divergent"), ("-s dna.fasta -m JC --pathogen-force", SPARSE),
])
def test_the_sparse_engine_runs_where_it_is_asked_and_can(flags, said):
    outbreak(12)
    sh(f"iqtree3 {flags} -pre ours")
    assert (SPARSE in text("ours.log")) == (said == SPARSE)
    assert (said or "") in text("ours.log")


def test_its_report_counts_sites_as_the_dense_engine_does_and_has_about_its_standard_error():
    outbreak(60)
    sh("iqtree3 -s g.fasta -m GTR --pathogen -pre sparse")
    sh("iqtree3 -s g.fasta -m GTR -fast -pre dense")
    sparse, dense = text("sparse.iqtree"), text("dense.iqtree")
    counts = r"(?m)^(?:Input data|Number of).*"
    assert re.findall(counts, sparse) == re.findall(counts, dense) != []
    assert number("(s.e.", sparse) == pytest.approx(number("(s.e.", dense), rel=0.02)


def test_many_genomes_go_to_it_unasked_and_their_tree_is_binary_unless_it_is_collapsed():
    outbreak(500)
    sh("iqtree3 -s g.fasta -m GTR --ninit 2 -n 2 --epsilon 0.05 -T 1 --redo -o s7 -pre ours")
    assert SPARSE in text("ours.log")
    assert text("ours.treefile").count("(") == 498 and text("ours.treefile").startswith("(s7:")
    score = number(SCORE, text("ours.iqtree"))
    assert equal_command(text("ours.log"))["logLikelihood"] == pytest.approx(score, abs=1e-3)
    sh("iqtree3 -s g.fasta -m GTR -n 2 -czb --sprta -pre few")
    shares = [float(share) for share in re.findall(r"\[&sprta=([0-9.]+)\]", text("few.treefile.nex"))]
    assert len(shares) == text("few.treefile").count("(") - 1 < 300
    assert 0.9 < sum(shares) / len(shares) <= 1
