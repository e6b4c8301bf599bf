"""Graph files give the follows that they hold, and any follow file can be reversed."""

import io
import json
import re
import tomllib
from pathlib import Path

import networkx as nx
import pytest
from click.testing import CliRunner

from hazardrank.base.errors import InputError
from hazardrank.cli.main import main
from hazardrank.findings.follows import how_to_turn
from hazardrank.readers.decoding import limits
from hazardrank.readers.follows.formats import FOLLOW_FORMATS
from hazardrank.readers.records import Follow
from hazardrank.readers.settings import Inputs
from tests.readers.saved import as_gzip, as_workbook

EDGES = [("ada", "bo"), ("ada", "cy"), ("bo", "cy")]
FIRST = {"follow_direction": "first_follows_second"}
MATRIX = [["", "ada", "bo", "cy"], ["ada", 0, 1, 1], ["bo", 0, 0, 1], ["cy", 0, 0, 0]]


def written(write, kind=nx.DiGraph, weights=(1, 2, 0.5)):
    graph, out = kind(), io.BytesIO()
    graph.add_weighted_edges_from((*edge, w) for edge, w in zip(EDGES, weights, strict=True))
    write(graph, out)
    return re.sub(rb' lastmodifieddate=".*?"', b"", out.getvalue())  # GEXF holds today's date.


def as_json(data):
    return lambda graph, out: out.write(json.dumps(data(graph)).encode())


def d3(nodes, ends=(0, 1, 2)):
    links = [{"source": ends[a], "target": ends[b]} for a, b in ((0, 1), (0, 2), (1, 2))]
    return json.dumps({"nodes": nodes, "links": links})


def pairs(found):
    assert not found.rejects
    return sorted((f.follower or f.follower_id, f.followed or f.followed_id) for f in found.records)


WRITERS = {
    "GraphML": nx.write_graphml,
    "GEXF": nx.write_gexf,
    "node-link JSON": as_json(nx.node_link_data),
    "GML": nx.write_gml,
    "Pajek": nx.write_pajek,
}
SAMPLES = {name: written(write) for name, write in WRITERS.items()} | {
    "lists of accounts in JSON": json.dumps(EDGES).encode(),
    "an adjacency matrix": "".join(",".join(map(str, row)) + "\n" for row in MATRIX).encode(),
    "a weighted edge list": written(nx.write_weighted_edgelist),
    "a table of follows": b"source target weight\nada bo 1\nada cy 2\nbo cy 1\n",
}


@pytest.mark.parametrize("name", [entry.name for entry in FOLLOW_FORMATS])
@pytest.mark.parametrize("pack", [bytes, as_gzip, lambda b: b.decode().encode("utf-16")])
def test_each_format_is_recognised_and_read_with_no_false_alarm(saved, name, pack):
    path = saved.save("data.txt", pack(SAMPLES[name]))
    flags = ["--as", "follows", "--follow-direction", "first_follows_second"]
    result = CliRunner().invoke(main, ["read", *flags, str(path)])
    assert result.stderr == f"Read as {name}: {path}\n"
    assert result.stdout.split()[1:] == [f"{a},{b},," for a, b in EDGES]


def test_the_manuals_table_is_that_of_the_entries():
    manual = (Path(__file__).parents[2] / "docs" / "inputs.md").read_text(encoding="utf-8")
    assert "".join(f"| {entry.name} | {entry.note} |\n" for entry in FOLLOW_FORMATS) in manual


@pytest.mark.parametrize(
    "content",
    [
        d3([{"name": name} for name in ("ada", "bo", "cy")]),
        d3([{"name": name} for name in ("cy", "bo", "ada")], ("ada", "bo", "cy")),
        d3([{"id": n, "label": name} for n, name in enumerate(("ada", "bo", "cy"), 1)], (1, 2, 3)),
        d3([{"id": name, "label": "Some One"} for name in ("ada", "bo", "cy")]),
        d3([{"id": name[1:] + "x", "label": name} for name in ("@ada", "@bo", "@cy")]),
        d3([{"name": "Lee", "screen_name": name} for name in ("ada", "bo", "cy")]),
        written(as_json(nx.adjacency_data)),
        written(as_json(nx.cytoscape_data)),
        written(nx.write_edgelist),
        "% asym\nada bo\nada cy\nbo cy\n",
        "ada;bo;0,5\nada;cy;1\nbo;cy;2\n",
        '*Vertices 3\n1 "ada"\n2 "bo"\n3 "cy"\n*Edges\n*Arcslist\n1 2 3\n*Arcs\n2 3\n',
        '*Vertices 3\n1 "ada"\n2 "bo"\n3 "cy"\n*Matrix\n0 1 1\n0 0 1\n0 0 0\n',
        '"X.ada" "X.bo" "X.cy"\n"@ada" 0 1 1\n"@bo" 0 0 1\n"@cy" 0 0 0\n',
        "user;cy;bo;ada\nada;TRUE;TRUE;\nbo;TRUE;;FALSE\ncy;;;\n",
        "ada,bo,cy\n0,1,1\n0,0,1\n0,0,0\n",
        "sep=;\nWho follows whom;;;\n;ada;bo;cy\nada;0;1;1\nbo;0;0;1\ncy;0;0;0\n",
        as_workbook(Follows=MATRIX),
        SAMPLES["GraphML"]
        .decode()
        .replace("utf-8", "cp1251")
        .replace("<graph ", "<desc>Подписки</desc><graph ")
        .encode("cp1251"),
    ],
    ids=lambda content: type(content).__name__,
)
def test_other_spellings_of_the_graph(saved, content):
    found = saved.follows(content, **FIRST)
    assert (pairs(found), found.warnings) == (EDGES, "")


def test_a_nodes_id_is_kept_only_if_it_does_more_than_count(saved):
    for first, expected in ((0, (None, None)), (7001, ("7001", "7002"))):
        nodes = [{"id": first + n, "label": name} for n, name in enumerate(("ada", "bo", "cy"))]
        assert saved.follows(d3(nodes)).records[0] == Follow("ada", "bo", *expected)


@pytest.mark.parametrize("write", [nx.write_gml, nx.write_pajek])
def test_small_numbers_as_labels_go_before_the_formats_own_numbering(saved, write):
    write(nx.DiGraph([(5, 3), (3, 9)]), out := io.BytesIO())
    assert pairs(saved.follows(out.getvalue())) == [("3", "9"), ("5", "3")]


def test_a_matrixs_row_of_totals_is_pointed_out(saved):
    content = SAMPLES["an adjacency matrix"] + b"Total,0,1,2\n"
    assert "'Total'" in saved.follows(content, **FIRST).warnings


def test_two_attributes_that_may_be_handles_are_pointed_out_and_can_be_chosen(saved):
    content = d3([{"id": f"the{name}", "label": name} for name in ("ada", "bo", "cy")])
    assert 'node = "label"' in saved.follows(content, **FIRST).warnings
    found = saved.follows(content, follow_columns={"node": "Label"}, **FIRST)
    assert (pairs(found), found.warnings) == (EDGES, "")
    with pytest.raises(InputError, match=r"no 'nick', only 'id', 'label'"):
        saved.follows(content, follow_columns={"node": "nick"})


def test_nodes_that_name_no_account_and_links_that_fit_two_ways_are_pointed_out(saved):
    unnamed = d3([{"id": n, "label": f"Person {n}"} for n in range(3)])
    assert "called 0, 1, 2" in saved.follows(unnamed, **FIRST).warnings
    shuffled = d3([{"id": n, "name": name} for n, name in ((2, "cy"), (0, "ada"), (1, "bo"))])
    found = saved.follows(shuffled, **FIRST)
    assert pairs(found) == EDGES and "place in the list" in found.warnings


def test_an_edge_to_no_node_is_rejected_with_its_line(saved):
    found = saved.follows('*Vertices 2\n1 "ada"\n2 "bo"\n*Arcs\n1 2\n2 1\n1 9\n')
    assert [(r.line, r.reason) for r in found.rejects] == [(7, "no node is called '9'")]


@pytest.mark.parametrize(
    "content",
    [
        *(written(write, nx.Graph) for write in WRITERS.values()),
        "# Undirected graph\nada\tbo\nada\tcy\nbo\tcy\n",
        "Source,Target,Type\n" + "".join(f"{a},{b},Undirected\n" for a, b in EDGES),
    ],
    ids=[*WRITERS, "SNAP", "Gephi"],
)
def test_an_undirected_edge_counts_both_ways_with_a_warning(saved, content):
    found = saved.follows(content, **FIRST)
    assert pairs(found) == sorted(EDGES + [(b, a) for a, b in EDGES])
    assert re.fullmatch(r".*undirected.*3 edges.*", found.warnings)


@pytest.mark.parametrize(
    "content",
    [
        *(written(w, weights=(1, 0, -2)) for w in (*WRITERS.values(), nx.write_edgelist)),
        "follower,followed,weight\nada,bo,1\nada,cy,0\nbo,cy,-2\n",
    ],
    ids=[*WRITERS, "edge list", "table"],
)
def test_a_weight_of_zero_or_less_is_no_follow_unless_the_user_says_so(saved, content):
    found = saved.follows(content, **FIRST)
    assert pairs(found) == EDGES[:1] and "in 2 edges" in found.warnings
    assert pairs(saved.follows(content, follow_columns={"only_where": ""}, **FIRST)) == EDGES


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('<!DOCTYPE g [<!ENTITY a "ada">]><graphml><node id="&a;"/></graphml>', "entities"),
        ('<!DOCTYPE g [<!ENTITY a SYSTEM "x.txt">]><graphml>&a;</graphml>', "entities"),
        (SAMPLES["GraphML"][:-30], r"line \d+: the XML is damaged or cut"),
        (SAMPLES["GML"][:-30], "damaged or cut"),
        ("<gexf>" + "<a>" * 300, "nested deeper"),
        ("0,1,1\n0,0,1\n0,0,0\n", "does not name its accounts"),
        ("<?xml version='1.0'?><feed/>", "XML"),
    ],
    ids=lambda value: value[:20],
)
def test_a_graph_that_cannot_be_read_safely_is_refused(saved, content, cause):
    with pytest.raises(InputError, match=cause):
        saved.follows(content, **FIRST)


def test_a_graph_is_held_to_the_limits(saved, monkeypatch):
    monkeypatch.setattr(limits, "NODES", 2)
    monkeypatch.setattr(limits, "RECORD_SIZE", 100)
    for content in (SAMPLES["GEXF"], SAMPLES["GML"], '<gexf><node id="' + "a\n" * 10**5):
        with pytest.raises(InputError, match="the limit"):
            saved.follows(content)


LAYOUTS = {f"{name}.txt": content for name, content in SAMPLES.items()} | {
    "clear.csv": "follower,followed\nada,bo\n",
    "inward.csv": "user,follower\nada,bo\n",
    "bare.csv": "ada,bo\n",
    "both.csv": "source,target,following,followed_by\nada,bo,TRUE,FALSE\nada,cy,FALSE,TRUE\n",
    "following/ada.txt": "bo\n",
    "followers/ada.txt": "bo\n",
    "lists/ada.txt": "bo\n",
    "page.json": '{"subject": {"handle": "ada.example"}, "follows": [{"handle": "bo.example"}]}',
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_follow_direction_turns_a_file_or_says_that_it_does_not(saved, name):
    first = saved.follows(LAYOUTS[name], name, **FIRST)
    second = saved.follows(LAYOUTS[name], name, follow_direction="second_follows_first")
    is_turned = second.records == [follow.turned() for follow in first.records]
    assert first.records and is_turned != ("was not applied" in first.warnings + second.warnings)


@pytest.mark.parametrize("name", LAYOUTS)
@pytest.mark.parametrize("direction", ["first_follows_second", "second_follows_first"])
def test_the_advice_on_a_backward_network_turns_it_and_turns_it_back(saved, name, direction):
    keys = {"follow_direction": direction}
    advised = tomllib.loads(re.match(r"set (.*?) under", how_to_turn(Inputs(**keys)))[1])
    before = saved.follows(LAYOUTS[name], name, **keys).records
    after = saved.follows(LAYOUTS[name], name, **keys, **advised).records
    assert before and after == [follow.turned() for follow in before]
    assert how_to_turn(Inputs(**keys, **advised)).startswith("remove reverse_follows")


def test_follow_direction_turns_the_senate_of_2018(saved, real_data):
    content = (real_data / "senate-2018" / "senators_follow.csv").read_bytes()
    columns = {"follower": "target", "followed": "source", "only_where": "following"}
    turned = saved.follows(content, follow_direction="second_follows_first")
    assert set(turned.records) == set(saved.follows(content, follow_columns=columns).records)


def test_read_gives_a_warning_once_for_a_folder_of_lists(saved):
    for name in ("ada", "bo", "cy"):
        saved.save(f"{name}/friends.txt", "di\n")
    said = CliRunner().invoke(main, ["read", "--as", "follows", str(saved.path)]).stderr
    assert (said.count("folder's name"), said.count("also applies to")) == (1, 1)
