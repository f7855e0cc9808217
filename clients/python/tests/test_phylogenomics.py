import numpy
import pytest

from phylo_compute import InputError, PhyloError, PhyloWarning


def test_genes_lead_to_concordance(client, sample):
    genes = [{name: row[start:start + 100] for name, row in sample.sequences.items()} for start in (0, 100, 200)]
    seen = []
    with pytest.warns(PhyloWarning):
        found = client.genes([*genes, {"t1": "AC", "t2": "AG"}], "HKY", progress=seen.append)
        _ = client.run("genes", [{"t1": "AC", "t2": "AG"}, *genes], model="JC")
    assert list(found.trees) == ["gene1", "gene2", "gene3"] and list(found.skipped) == ["gene4"]
    assert seen[-1].state == "succeeded"
    first = found.trees["gene1"]
    assert client.evaluate(genes[0], first, first.model).log_likelihood == pytest.approx(first.log_likelihood)
    answer = client.concordance(first, found, sample.sequences)
    assert len(answer.branches) == 9
    assert all(branch.genes.concordant_count >= 1 and branch.genes.decisive == 3 for branch in answer.branches)


def test_site_frequencies_come_back_and_go_in_again(client):
    made = client.simulate(7, 50, "LG+C10", seed=2)
    fit = client.optimize(made.sequences, made.newick, "LG+C10+G4", pmsf=True)
    assert fit.site_frequencies().sum(axis=1) == pytest.approx(numpy.ones(50), abs=1e-5)
    again = client.evaluate(made.sequences, fit, fit.model, site_frequencies=fit.message.pmsf.site_frequencies)
    assert again.log_likelihood == pytest.approx(fit.log_likelihood, abs=1e-3)
    with pytest.raises(PhyloError, match="pmsf=True"):
        again.site_frequencies()


def test_merging_and_unlinked_branches(client, sample):
    parts = "DNA, a = 1-100\nDNA, b = 101-200\nDNA, c = 201-300"
    assert list(client.search(sample.sequences, partitions=parts, merge=True).scheme.values()) == [["a", "b", "c"]]
    assert len(client.search(sample.sequences, partitions=parts, branches="unlinked").message.partition_trees) == 3


def test_codons(client):
    made = client.simulate(5, 30, "GY{0.3/2}+FQ+CODON2", seed=3)
    result = client.ancestors(made.sequences, made.newick, "GY+F1X4", genetic_code=2)
    assert result.ancestral_probabilities().shape == (3, 30, 60)
    with pytest.raises(InputError, match="'a' has the stop codon TAG at codon 1"):
        client.check({"a": "TAG", "b": "TAC", "c": "TAT"}, data_type="codon")
