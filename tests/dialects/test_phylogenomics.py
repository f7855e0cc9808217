"""Genes, schemes, mixtures and codons in the dialects, with Debian's iqtree2 as the oracle."""
from pathlib import Path

import pytest

from reading import PHYLO, equal_command, installed, number, sequences, sh, splits, text, tree, write_fasta
from test_iqtree import SCORE, both, table

PARAMETERS = "(#branches + #model parameters):"


@pytest.mark.parametrize("name, flags", [
    ("dna", "-m HKY+G -Q parts"), ("aa", "-m LG+C10+G -mwopt"), ("aa", "-m EX2+G"), ("aa", "-m LG+C10+G -ft aa.nwk"),
    ("codons", "-st CODON -m GY+F3X4"), ("codons", "-st CODON11 -m MGK+F1X4"),
])
def test_a_model_means_the_same(name, flags):
    sh(f"{PHYLO} simulate --taxa 6 --sites 150 --model GY+FQ+G4 --prefix codons")
    real, ours = both(f"-s {name}.fasta -te {name}.nwk {flags}")
    assert number(SCORE, ours) == pytest.approx(number(SCORE, real), abs=0.3)

    # Under PMSF the real program counts 19 frequencies, though none is fitted.
    assert number(PARAMETERS, ours) == number(PARAMETERS, real) - (19 if "-ft" in flags else 0)
    assert equal_command(text("ours.log"))["logLikelihood"] == pytest.approx(number(SCORE, ours), abs=1e-4)


def test_a_partition_has_no_lengths_for_the_taxa_that_it_lacks():
    rows = sequences("dna.fasta")
    write_fasta("dna.fasta", rows | {"t1": "-" * 150 + rows["t1"][150:]})
    real, ours = both("-s dna.fasta -te dna.nwk -m HKY -Q parts")
    assert number(PARAMETERS, ours) == number(PARAMETERS, real)


def test_the_merged_scheme_is_one_that_the_real_program_reads():
    sh("iqtree2 -s dna.fasta -p parts -m MFP+MERGE -pre ours -seed 1")
    sh(f"{installed('iqtree2')} -s dna.fasta -p ours.best_scheme.nex -te ours.treefile -pre real")
    assert text("ours.best_scheme.nex").count("charset") == 1
    assert number(SCORE, text("ours.iqtree")) == pytest.approx(number(SCORE, text("real.iqtree")), abs=0.1)


def test_concordance_factors_are_the_same():
    Path("loci").mkdir()
    rows = sequences("dna.fasta")
    for gene in range(10):
        kept = {name: row[40 * gene:40 * gene + 40] for name, row in rows.items() if name != f"t{gene}"}
        write_fasta(f"loci/{gene}.fa", kept)
    sh("iqtree2 -S loci -m HKY -pre genes -seed 1")
    for program, prefix in (installed("iqtree2"), "real"), ("iqtree2", "ours"):
        sh(f"{program} -t dna.nwk --gcf genes.treefile -s dna.fasta --scf 5000 -pre {prefix} -seed 1")
    (head, *real), (own_head, *ours) = table("real.cf.stat"), table("ours.cf.stat")
    assert own_head == head and len(ours) == len(real) == 5
    for column, tolerance in ("gCF", 0.01), ("gDFP", 0.01), ("gN", 0), ("sCF", 2):
        at = head.index(column)
        assert [float(row[at]) for row in ours] == pytest.approx([float(row[at]) for row in real], abs=tolerance)


def test_raxml_ng_writes_each_partition_s_tree():
    Path("ng").write_text("HKY+G, first = 1-150\nHKY+G, second = 151-400\n")
    sh("raxml-ng --evaluate --msa dna.fasta --tree dna.nwk --model ng --brlen unlinked --prefix ng")
    for index, line in enumerate(text("ng.raxml.bestPartitionTrees").splitlines()):
        Path(f"{index}.nwk").write_text(line)
    first, second, mean = (splits(tree(path)) for path in ("0.nwk", "1.nwk", "ng.raxml.bestTree"))
    assert first != pytest.approx(second, abs=1e-3)
    assert mean == pytest.approx({split: (3 * first[split] + 5 * second[split]) / 8 for split in first}, abs=1e-5)
