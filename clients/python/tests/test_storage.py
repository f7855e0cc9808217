import pytest

from phylo_compute import Client, InputError


@pytest.fixture(scope="module")
def large(client):
    return client.simulate(4, 70_000, "JC").sequences


def test_an_alignment_goes_with_its_last_job_unless_it_was_uploaded(client, large):
    def mine():
        return [one for one in client.alignments() if one.id not in earlier]

    earlier = {one.id for one in client.alignments()}
    first, second = (client.submit(large, "JC", kind="check") for _ in range(2))
    client.delete(first)
    assert [(one.temporary, one.jobs) for one in mine()] == [(True, 1)]
    client.delete(second)
    assert mine() == []

    job = client.submit(large, "JC", kind="check")
    kept = client.upload(large)
    client.delete(job)
    assert [(one.id, one.temporary) for one in mine()] == [(kept.id, False)]
    client.delete(kept)


def test_usage_shows_what_pruning_frees(sample):
    with Client.local(expire_days=30) as client:
        uploaded = client.upload(sample.sequences)
        assert client.info().limits.expire_days == 30
        assert uploaded.expire_time.seconds - uploaded.create_time.seconds == pytest.approx(30 * 86400, abs=60)
        assert client.usage()["local"].unused_alignment_bytes == uploaded.size_bytes
        assert client.prune(unused_days=1) == []
        assert client.prune(dry_run=True) == client.prune() == [uploaded]
        assert client.usage()["local"].alignments == 0
        with pytest.raises(InputError, match="unused_days"):
            client.prune(-1)
