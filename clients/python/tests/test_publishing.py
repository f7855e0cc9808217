import asyncio
from xml.etree import ElementTree

import pytest

import phylo_compute as phylo
from phylo_compute import AsyncClient


def test_infer_gives_a_rooted_tree_with_its_model_support_and_methods(client, sample):
    result = client.infer(
        sample.sequences, outgroup=["t1"], criterion="aic", bootstrap=5, metric="transfer", ultrafast=200
    )
    assert list(result.support) == ["alrt", "ultrafast", "transfer"]
    assert result.choices[0].candidates[0].model in result.methods and "Akaike" in result.methods
    tree = result.to_biopython()
    assert result.diagnostics.tree_length == pytest.approx(tree.total_branch_length())
    assert tree.rooted and result.to_dendropy().is_rooted and tree.root.clades[0].name == "t1"
    labels = [clade.name for clade in tree.get_nonterminals() if clade.name]
    texts = [text.text for text in ElementTree.fromstring(phylo.draw(result)).iter("{http://www.w3.org/2000/svg}text")]
    assert all(f"){label}:" in tree.format("newick") for label in labels)
    for place, kind in enumerate(result.support):
        clades = [clade for clade in result.to_biopython(kind).get_nonterminals() if clade.support]
        assert [clade.confidence for clade in clades] == [float(label.split("/")[place]) for label in labels]
        assert all(clade.name is None and clade.support[kind] == clade.confidence for clade in clades)
    assert len(labels) == 9 and all(label.count("/") == 2 and label in texts for label in labels)
    replicates = list(result.message.support.bootstrap_trees)
    assert client.support(result, replicates, "transfer") == result.support["transfer"]


def test_a_constraint_and_the_automatic_bootstrap_are_options_of_a_search(client, sample):
    clear = client.simulate(6, 3000, "JC", seed=1, mean_branch_length=0.2)
    result = client.search(clear.sequences, "JC", bootstrap="auto", midpoint=True)
    kind = result.message.support.kinds[0]
    assert kind.converged and kind.replicates == 50
    assert sum(clade.confidence is not None for clade in result.to_biopython().get_nonterminals()) >= 3
    held = client.search(
        sample.sequences, "JC", constraint="((t1,t2,t3),t4,t5,t6,t7,t8,t9,t10,t11,t12);", outgroup="t1,t2,t3"
    )
    assert {tip.name for tip in held.to_biopython().root.clades[0].get_terminals()} == {"t1", "t2", "t3"}
    with pytest.raises(phylo.InputError, match="t99"):
        client.search(sample.sequences, "JC", constraint="((t1,t99),t4,t5);")


def test_models_tests_ancestors_and_rates_come_from_both_clients(client, sample, tmp_path):
    (tmp_path / "true.model").write_text(sample.model + "\n")
    wrong = sample.newick.replace("t1:", "x:").replace("t2:", "t1:").replace("x:", "t2:")

    async def ask():
        other = AsyncClient(client)
        return await asyncio.gather(
            other.models(sample.sequences, sample.newick),
            other.compare(sample.sequences, [wrong, sample.newick], "K80+G4", replicates=1000),
            other.ancestors(
                sample.sequences, sample.newick, str(tmp_path / "true.model"), as_given=True, midpoint=True
            ),
            other.rates(sample.sequences, sample.newick, "K80+G4"),
            other.support(sample.newick, [sample.newick]))

    models, tests, ancestors, rates, mapped = asyncio.run(ask())
    assert models.model == "K80+G4"
    assert tests.log_likelihood == tests.log_likelihoods[1]
    assert tests.message.trees[0].au < 0.05 < tests.message.trees[1].au
    assert ancestors.ancestral_probabilities().shape == (11, 300, 4)
    assert ancestors.ancestral_probabilities().sum(axis=2) == pytest.approx(1, abs=1e-5)
    assert all(
        name + ":" in ancestors.newick or name + ";" in ancestors.newick for name in ancestors.ancestral_sequences()
    )
    assert sum(rates.site_rates().values()) / 300 == pytest.approx(1, abs=0.1)
    assert mapped.count(")100") == 9
    assert client.wait(client.submit(sample.sequences, "K80+G4", tree=sample.newick, kind="rates")) == rates
    with pytest.raises(phylo.PhyloError, match="ancestors"):
        rates.ancestral_sequences()
