import asyncio
import gzip
import io
import os
import subprocess
import sys
import threading
from pathlib import Path
from xml.etree import ElementTree

import dendropy
import pytest
from Bio import AlignIO, Phylo

import phylo_compute as phylo
from phylo_compute import AsyncClient, Client

ENDLESS = {"starts": 100_000}


def fasta(sequences):
    return "".join(f">{name}\n{row}\n" for name, row in sequences.items())


def test_a_search_of_a_file_gives_what_the_command_gives(client, sample, tmp_path, capsys):
    path = tmp_path / "genes.fasta"
    path.write_text(fasta(sample.sequences))
    with pytest.warns(phylo.PhyloWarning, match="GTR"):
        result = client.search(str(path), seed=3, strategy="fast", tree="random", progress=True)
    assert f"genes.fasta: succeeded, log-likelihood {result.log_likelihood:.3f}" in capsys.readouterr().err
    flags = "--seed 3 --strategy fast --tree random".split()
    command = [os.environ.get("PHYLO_COMMAND", "phylo"), "search", "--msa", path, *flags]
    assert subprocess.run(command, capture_output=True, text=True).stdout.strip() == result.newick
    assert client.evaluate(path, result, result.model).log_likelihood == pytest.approx(result.log_likelihood, abs=1e-4)


def test_every_form_of_alignment_and_tree_gives_the_same_score(client, sample, tmp_path):
    text = fasta(sample.sequences)
    (tmp_path / "a.fa.gz").write_bytes(gzip.compress(text.encode()))
    (tmp_path / "a.nwk").write_text(sample.newick)
    (tmp_path / "genes").mkdir()
    halves = [{name: row[part] for name, row in sample.sequences.items()} for part in (slice(100), slice(100, None))]
    for number, half in enumerate(halves):
        (tmp_path / f"genes/{number}.fasta").write_text(fasta(half))
    biopython = AlignIO.read(io.StringIO(text), "fasta")
    expected = client.evaluate(sample.sequences, sample.newick, sample.model)
    for msa in (text, text.encode(), tmp_path / "a.fa.gz", tmp_path / "genes", halves, biopython, list(biopython),
                dendropy.DnaCharacterMatrix.get(data=text, schema="fasta"), client.upload(text)):
        score = client.evaluate(msa, sample.newick, sample.model).log_likelihood
        assert score == pytest.approx(expected.log_likelihood, abs=1e-8)
    trees = [tmp_path / "a.nwk", expected, expected.to_dendropy(), expected.to_biopython(),
             Phylo.read(io.StringIO(sample.newick), "newick")]
    scores = client.evaluate(text, trees, sample.model).log_likelihoods
    assert scores == pytest.approx([expected.log_likelihood] * 5, abs=1e-6)


def test_site_values_are_a_numpy_array(client, sample):
    result = client.evaluate(sample.sequences, [sample.newick] * 2, "JC", per_site=True)
    assert result.site_log_likelihoods().shape == (2, 300)
    assert result.site_log_likelihoods().sum(axis=1) == pytest.approx(result.log_likelihoods)


def test_awkward_names_survive_in_trees_and_stay_text_in_the_drawing(client, sample):
    names = ["<b>&\"x\"</b>", "O'Brien_(1):2", "Ærø", "a_b", "A_b"]
    sequences = dict(zip(names, sample.sequences.values()))
    result = client.search(sequences, "JC")
    assert sorted(tip.name for tip in result.to_biopython().get_terminals()) == sorted(names)
    assert sorted(tip.taxon.label for tip in result.to_dendropy().leaf_nodes()) == sorted(names)
    assert {element.text for element in ElementTree.fromstring(result._repr_svg_())} >= set(names)
    again = client.optimize(sequences, result.to_biopython(), "JC")
    assert again.log_likelihood == pytest.approx(result.log_likelihood, abs=0.1)


def test_a_large_alignment_is_uploaded_once(client):
    large = client.simulate(8, 150_000, "JC").sequences
    earlier = client.alignments()
    assert [client.check(large).sites for _ in range(2)] == [150_000] * 2
    added, = [one for one in client.alignments() if one not in earlier]
    client.delete(added)
    assert client.alignments() == earlier


def test_errors_are_plain(client, sample):
    with pytest.raises(ValueError, match="Cedar"):
        client.search({"Ash": "ACGT", "Birch": "ACGT", "Cedar": "AC"})
    with pytest.raises(phylo.InputError, match="no such file"):
        client.search("missing.fasta")
    with pytest.raises(phylo.InputError, match="fast, standard, thorough"):
        client.search(sample.sequences, strategy="quick")
    with pytest.raises(phylo.InputError, match="too small"):
        client.search(sample.sequences, "JC", memory="1K")
    with pytest.raises(TypeError, match="Did you mean 'threads'"):
        client.search(sample.sequences, thread=2)
    with pytest.raises(phylo.NotFoundError):
        client.job("none")
    with pytest.raises(PermissionError), Client(client._channel.address) as stranger:
        stranger.jobs()
    with pytest.raises(phylo.PhyloError, match="--max-taxa"):
        Client.local(max_taxa="many")


def test_jobs_are_submitted_once_watched_cancelled_and_deleted(client, sample):
    jobs = [
        client.submit(sample.sequences, "JC", request_id=str(number % 3), name="long", **ENDLESS) for number in range(4)
    ]
    assert jobs[3].id == jobs[0].id
    with pytest.raises(phylo.BusyError):
        client.submit(sample.sequences, "JC")
    assert next(job for job in client.watch(jobs[0]) if job.best).state == "running"
    assert client.cancel(jobs[0]).best.newick.endswith(";")
    with pytest.raises(phylo.CancelledError):
        client.wait(jobs[0].id)
    for job in jobs[:3]:
        client.delete(job)
    assert "long" not in [job.name for job in client.jobs()]


def test_ctrl_c_cancels_a_search(client, sample):
    def interrupt(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        client.search(sample.sequences, "JC", progress=interrupt, **ENDLESS)
    assert client.jobs()[0].state == "cancelled"


def test_a_search_outlasts_a_crash_of_the_server(client, server):
    sequences = client.simulate(40, 120, "JC").sequences
    crashed_in = []

    def crash_once(job):
        if not crashed_in:
            server.kill()
            crashed_in.append(job.state)
            threading.Timer(0.3, server.start).start()

    with Client(server.address) as shared:
        result = shared.search(sequences, "JC", starts=6, progress=crash_once)
    assert crashed_in in (["queued"], ["running"])
    assert result == client.search(sequences, "JC", starts=6)
    server.kill()
    with pytest.raises(ConnectionError), Client(server.address, patience=0.2) as nobody:
        nobody.info()


def test_the_papers_strategies_and_sets_of_trees(client, sample):
    found = client.search(sample.sequences, "JC", strategy="stepwise", local_level=0, global_level=2, skip_distant=True)
    assert found.message.insertions_tried + found.message.insertions_skipped == (len(sample.sequences) - 2) ** 2
    trees = ["((a,b),c,(d,e));", "((a,b),d,(c,e));"]
    assert client.consensus(trees, "strict") == "(a,b,(c,d,e)100);"
    assert [pair.distance for pair in client.distances(trees).pairs] == [2]


def test_asyncio_runs_calls_side_by_side_and_cancelling_a_search_cancels_its_job(client, sample):
    async def main():
        async with await AsyncClient.local() as private:
            endless = asyncio.create_task(private.search(sample.sequences, "JC", name="endless", **ENDLESS))
            results = await asyncio.gather(*(private.search(sample.sequences, model) for model in ("JC", "K80")))
            job, = [job for job in await private.jobs() if job.name == "endless"]
            async for now in private.watch(job):
                if now.best:
                    endless.cancel()
            assert now.state == "cancelled"
            with pytest.raises(asyncio.CancelledError):
                await endless
            return results

    assert asyncio.run(main()) == [client.search(sample.sequences, model) for model in ("JC", "K80")]
    assert {name for name in dir(AsyncClient) if name[0] != "_"} == {name for name in dir(Client) if name[0] != "_"}


def test_the_generated_messages_match_the_protos():
    subprocess.run([sys.executable, Path(__file__).parents[1] / "tools/generate.py", "--check"], check=True)
