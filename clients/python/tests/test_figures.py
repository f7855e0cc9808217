import pickle
from xml.etree import ElementTree

import pytest

import phylo_compute as phylo
from phylo_compute import Client

TREE = "((Poa_annua:0.1,'<script>':0.2)95/100:0.1,'=1+1':0.3,d:0.1);"
NOTE = "Unrooted tree, drawn from its midpoint"


def texts(svg):
    return ["".join(text.itertext()) for text in ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")]


def test_a_figure_is_saved_in_the_format_of_its_name_and_shown_by_a_notebook(client, tmp_path):
    hosts = {"host": {"Poa_annua": "a, b", "<script>": "bat", "=1+1": "bat", "d": None}}
    for name, start in (("f.svg", b"<svg "), ("f.pdf", b"%PDF"), ("f.png", b"\x89PNG")):
        figure = client.draw(TREE, tmp_path / name, layout="circular", metadata=hosts, color="host", width=120)
        assert (tmp_path / name).read_bytes() == figure.content and figure.content.startswith(start)
        assert figure.message.width_mm == 120 and "Colours show host" in figure.caption
        assert [kind for kind in ("svg", "pdf", "png") if getattr(figure, f"_repr_{kind}_")()] == [figure.format]
    assert set(texts((tmp_path / "f.svg").read_text())) >= {"Poa annua", "<script>", "=1+1", "95/100", "a, b"}
    with pytest.raises(phylo.InputError, match="is PNG"):
        figure.save(tmp_path / "f.pdf")
    *_, job = client.watch(client.submit(None, kind="draw", tree=TREE))
    assert job.figure() == client.draw(TREE)
    assert tmp_path / "p.figure.svg" in client.save(job, tmp_path / "p")
    assert (tmp_path / "p.figure.svg").read_bytes() == job.figure().content


def test_a_result_is_drawn_by_its_server_or_the_command_or_else_sketched(client, sample, monkeypatch):
    result = client.evaluate(sample.sequences, sample.newick, "JC")
    away = pickle.loads(pickle.dumps(result))
    by_command = away._repr_svg_()
    with pytest.raises(phylo.InputError, match="tree, line 1"):
        phylo.draw("((a,b),c;")
    monkeypatch.setenv("PHYLO_COMMAND", "/nonexistent")
    assert result._repr_svg_() == by_command and NOTE in texts(by_command)
    assert set(texts(away._repr_svg_())) >= set(sample.sequences)


def test_a_result_does_not_wait_for_a_server_that_has_gone(server, sample):
    with Client(server.address) as client:
        result = client.evaluate(sample.sequences, sample.newick, "JC")
        server.kill()
        assert NOTE in texts(result.to_svg())
    assert NOTE in texts(result.to_svg())


def test_draw_needs_no_client(tmp_path):
    svg = phylo.draw(TREE, "--Grasses", out=tmp_path / "f.png", keep_root=True, dpi=72)
    assert (tmp_path / "f.png").read_bytes().startswith(b"\x89PNG")
    assert "--Grasses" in texts(svg._repr_svg_()) and NOTE not in texts(svg)
    assert "--Grasses" in texts(phylo.draw(TREE, "--Grasses"))
