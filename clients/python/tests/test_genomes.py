import pytest

from phylo_compute import PhyloError

REFERENCE = ">chr\n" + "ACGT" * 1000 + "\n"
CALLS = """##fileformat=VCFv4.2
#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT a b c d new
chr 1 . A C . . . GT 1 1 0 0 0
chr 6 . C T . . . GT 0 0 1 0 1
chr 11 . G A . . . GT 0 0 0 0 1
chr 16 . T C . . . GT 1 0 0 1 0
""".replace(" ", "\t")


def test_calls_get_a_tree_and_new_samples_a_place(client):
    found = client.infer(CALLS, reference=REFERENCE, mask="16\n", engine="sparse", mutations=True, outgroup="d")
    assert list(found.support) == ["sprta"]
    assert sorted(sum(found.mutations().values(), [])) == ["A1C", "C6T", "G11A"]
    added = client.add(CALLS, "((a,b),c,d);", reference=REFERENCE)
    assert [(place.sample, place.nearest) for place in added.placements] == [("new", "c")]
    with pytest.raises(PhyloError, match="mutations=True"):
        added.mutations()
