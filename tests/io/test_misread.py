"""Small files that are easily read as another graph, or refused for no good reason."""

import gzip

import networkx as nx
import numpy as np
import pytest

import gpusubtree as gs
from gpusubtree.io.readers.numbers import number_in
from tests.io.reading import described, edges_of, lines


def edges(text):
    return {
        frozenset(int(x) if x.isdecimal() else x for x in edge.split("-")) for edge in text.split()
    }


def graphml(body, keys=""):
    return (
        f'<graphml xmlns="http://graphml.graphdrawing.org/xmlns" xmlns:y="y">{keys}{body}</graphml>'
    )


PAIR = '<node id="a"/><node id="b"/><edge source="a" target="b"/>'
TWO_GRAPHS = graphml(f'<graph id="G">{PAIR}</graph><graph id="H">{PAIR.replace("b", "c")}</graph>')
YED = graphml(
    '<graph edgedefault="directed"><node id="a"><data key="d6"><y:ShapeNode><y:Geometry x="1" '
    'y="2"/></y:ShapeNode></data></node><node id="b"/><edge source="a" target="b"/></graph>',
    '<key for="port" id="d1" yfiles.type="portgraphics"/><key for="graphml" id="d7"/>',
)
GROUP = graphml(
    f'<graph><node id="g"><graph>{PAIR}</graph></node><node id="c"/><edge source="c" target="a"/>'
    "</graph>"
)
GEXF = (
    '<gexf><graph><nodes><node id="a"><attvalues><attvalue for="9" value="x"/></attvalues><nodes>'
    '<node id="b"/></nodes></node></nodes><edges><edge source="a" target="b"/></edges></graph>'
    "</gexf>"
)
WEATHER = "#rain-#storm #storm-wind wind-sun sun-#rain"
STP = (
    '33D32945 STP File, STP Format Version 1.0 / SECTION Comment / Name "E 1" / END / SECTION Graph'
    " / Nodes 3 / Edges 2 / E 1 2 {} / E 2 3 {} / END / SECTION Terminals / Terminals 1 / T 1 / END"
    " / EOF"
)


@pytest.mark.parametrize(
    ("text", "order", "expected"),
    [
        ("dl n=3 format=fullmatrix / data: / 0.0e0 1 0D0 / 1 0 0.00 / -0e-3 0 0", 3, "1-2"),
        ("*Vertices 2 / *Matrix / 0e0 0.0e+00 / 0e0 0", 2, ""),
        (",a,b,c,Total / a,0,1,1,2 / b,1,0,0,1 / c,1,0,0,1 / Total,2,1,1,4", 3, "a-b a-c"),
        (",a,b,c,All / a,0,2,0,2 / b,0,0,5,5 / c,0,0,0,0 / All,0,2,5,7", 3, "a-b b-c"),
        (",a,b,c,Σ / a,0,1,1,2 / b,1,0,0,1 / c,1,0,0,1 / Σ,2,1,1,4", 3, "a-b a-c"),
        (",a,b,Total / a,0,0,1 / b,0,0,1 / Total,1,1,0", 3, "a-Total b-Total"),
        ("from,to,km / a,b,3 / b,c,4 / Total,,7", 3, "a-b b-c"),
        (GROUP, 4, "a-b c-a"),
        ("graph { subgraph s { a; b } c -- subgraph s { } }", 3, "c-a c-b"),
        ("from,to,length / -,-,km / a,b,3 / b,c,4", 3, "a-b b-c"),
        ("from,to,length / ,,(km) / a,b,3 / b,c,4", 3, "a-b b-c"),
        ("from,to,length / id,id,km / 1,2,3 / 2,3,4", 3, "1-2 2-3"),
        ("#rain #storm / #storm wind / wind sun / sun #rain", 4, WEATHER),
        ("#rain,#storm / #storm,wind / sun,wind / sun,#rain", 4, WEATHER),
        ('"from","to" / "a","b" / "b",NA / "c",NA / "b","d"', 4, "a-b b-d"),
        ('"from" "to" / "a" "b" / NA "c" / "NA" "b"', 4, "a-b NA-b"),
        ("from,to / ZA,NA / NA,AO", 3, "ZA-NA NA-AO"),
        ("1.0000 2.0000 / 2.0000 3.0000 / 3 1", 3, "1-2 2-3 3-1"),
        ("4 4 3 / 2 1 / 3 2 / 4 3", 4, "1-2 2-3 3-4"),
        ("% a comment / 5 5 2 / 2 1 0.5 / 3 2 7", 5, "1-2 2-3"),
        (YED, 2, "a-b"),
        (graphml('<graph><node id="a"><data key="odd">1</data></node></graph>'), 1, ""),
        (GEXF, 2, "a-b"),
        ("graph [ node [ id 1 y.pos -inf ] node [ id 2 ] edge [ source 1 target 2 ] ]", 2, "1-2"),
        ('{"nodes": [{"key": "a"}, {"key": "b"}], "edges": [{"source": "a", "target": "b"}]}',
         2, "a-b"),
        ("*Vertices 3 / *Edges / 1: 1 2 1 / 2: 2 3 1", 3, "1-2 2-3"),
        ("source,target / a,b / b,c / d,", 4, "a-b b-c"),
        (",a,b,c / a,--,1,0 / b,1,--,1 / c,0,1,--", 3, "a-b b-c"),
        (",a,b,c / a,n/a,1,0 / b,1,n/a,1 / c,0,1,n/a", 3, "a-b b-c"),
        ("c PACE / p tw 4 2 / 1 2 / 2 3", 4, "1-2 2-3"),
        (STP.format(1, 1), 3, "1-2 2-3"),
        ("4 / 1 1 / 2 / 2 2 / 1 3 / 3 1 / 2 / 4 0 / ", 4, "1-2 2-3"),
        ("0 3 map id / a 1 / b / c 0 /  / b 1 / a", 3, "a-b"),
        ("0 3 map id / 1 2 0.5 / 2 1 0.5 / 2 3 1.5", 3, "1-2 2-3"),
    ],
    ids=lambda x: str(x)[:30],
)  # fmt: skip
def test_it_is_read_as_its_own_graph(read, text, order, expected):
    graph = read(lines(text))
    assert (graph.n_vertices, edges_of(graph)) == (order, edges(expected))


WEIGHTED = {
    "gml": "graph [ node [ id 1 ] node [ id 2 ] node [ id 3 ] edge [ source 1 target 2 weight {} ] "
    "edge [ source 2 target 3 weight {} ] ]",
    "matrix market": "%%MatrixMarket matrix coordinate real symmetric / 3 3 2 / 2 1 {} / 3 2 {}",
    "csv": 'from,to,weight / 1,2,"{}" / 2,3,"{}"',
    "spaces": "1 2 {} / 2 3 {}",
    "matrix": ";a;b;c / a;0;{};0 / b;0;0;{} / c;0;0;0",
    "pajek": "*Vertices 3 / *Edges / 1 2 {} / 2 3 {}",
    "dimacs": "p sp 3 2 / a 1 2 {} / a 2 3 {}",
    "stp": STP,
    "gwt": "0 3 map id / 1 2 {} / 2 3 {}",
    "dot": 'graph {{ 1 -- 2 [weight="{}"]; 2 -- 3 [weight="{}"] }}',
    "graphml": graphml(
        '<graph><edge source="1" target="2"><data key="w">{}</data></edge><edge source="2" '
        'target="3"/></graph>',
        '<key id="w" attr.name="weight" for="edge"><default>{}</default></key>',
    ).replace("{}", "{1}", 1).replace("{}", "{0}"),
    "graphology": '{{"nodes": [{{"key": 1}}, {{"key": 2}}, {{"key": 3}}], "edges": [{{"key": "e", '
    '"source": 1, "target": 2, "attributes": {{"weight": "{}"}}}}, {{"source": 2, "target": 3, '
    '"attributes": {{"weight": "{}"}}}}]}}',
}  # fmt: skip


@pytest.mark.parametrize("kind", WEIGHTED)
@pytest.mark.parametrize(
    ("spelt", "expected"),
    [
        (("1e-05", "2e+03"), [1e-5, 2000]),
        (("1.5D+02", "+.5"), [150, 0.5]),
        (("1,200", "0,5"), [1.2, 0.5]),
        (("1,200", "1,234.5"), [1200, 1234.5]),
    ],
    ids=str,
)
def test_a_number_is_the_same_in_every_format(read, kind, spelt, expected):
    name = "graph.gwt" if kind == "gwt" else "graph.dat"
    graph = read(lines(WEIGHTED[kind].format(*spelt)), name, weights=True)
    assert graph.edge_weights().tolist() == expected


@pytest.mark.parametrize(
    ("text", "number"),
    [("1\u202f200,5", 1200.5), ("1'200", 1200), ("1.234.567", 1234567), ("12,34,567", 1234567),
     ("\u22122", -2), ("3/4", 0.75), ("1,2,3", None), ("1/0", None), ("d", None), ("", None)],
)  # fmt: skip
def test_spellings(text, number):
    assert number_in(text) == number


def test_a_comma_that_could_be_either_is_settled_or_refused(read):
    text = lines('from,to,weight / a,b,"1,200" / b,c,950 / c,d,"12,000"')
    with pytest.raises(gs.InputError, match=r"'1,200' may mark thousands.*--decimal"):
        read(text, weights=True)
    assert read(text).n_edges == 3
    assert read(text, weights=True, decimal=".").edge_weights().tolist() == [1200, 950, 12_000]
    assert read(text, weights=True, decimal=",").edge_weights().tolist() == [1.2, 950, 12]
    for weights, expected in [
        ("1,200;", [1.2, 2]),
        ("1.200;", [1.2, 2]),
        ("1.200;,5", [1200, 2.5]),
    ]:
        german = "from;to;weight / a;b;{} / b;c;2{}".format(*weights.split(";"))
        assert read(lines(german), weights=True).edge_weights().tolist() == expected


def test_one_of_several_graphs_must_be_chosen(read, command):
    with pytest.raises(gs.InputError, match=r"2 graphs. Choose one with --which.*G, H, 1, 2"):
        read(TWO_GRAPHS)
    assert (
        edges_of(read(TWO_GRAPHS, which="H")) == edges_of(read(TWO_GRAPHS, which=2)) == edges("a-c")
    )
    assert command("count -g graph.dat --which 1 -n 2").out == "1\n"
    assert described(read("graph [ node [ id 1 ] ] graph [ node [ id 7 ] ]", which=2))[0] == [7]


def test_a_label_that_turns_up_late_is_not_lost_as_a_comment(read):
    text = "#rain v0\n" + "".join(f"v{k} v{k + 1}\n" for k in range(20_000)) + "v1 #rain\n"
    with pytest.raises(gs.InputError, match="line 1: it may be a comment"):
        read(text)


def test_graph6_that_begins_as_json_does(read):
    graph = nx.path_graph(28)
    graph.add_edges_from([(0, 2), (0, 3)])
    graph.remove_edge(2, 3)
    assert (text := nx.to_graph6_bytes(graph, header=False)).startswith(b"[{")
    assert edges_of(read(text)) == {*map(frozenset, graph.edges)}


@pytest.mark.parametrize(
    "text",
    ["OFF / 3 1 0 / 0 0 0 / 1 0 0 / 0 1 0 / 3 0 1 2", "ply / format ascii 1.0 / element vertex 3",
     "# Blender / o cube / v 0 0 0 / v 1.0 0 0 / f 1 2 3", "solid s / facet normal 0 0 1",
     "$MeshFormat / 2.2 0 8", "# vtk DataFile Version 3.0"],
)  # fmt: skip
def test_a_mesh_is_refused_by_name(read, text):
    with pytest.raises(gs.InputError, match="it is a mesh"):
        read(lines(text))


@pytest.mark.parametrize("save", [np.save, np.savez, np.savez_compressed, np.savetxt])
def test_a_mask_however_numpy_saved_it(save, tmp_path):
    save(tmp_path / "mask", mask := np.tri(4, 5, dtype=bool))
    assert np.array_equal(gs.graph(f"domain:{next(tmp_path.iterdir())}").mask, mask)


def test_what_would_be_huge_is_refused_early(read):
    with pytest.raises(gs.InputError, match="over 200 times its size"):
        read(gzip.compress(b"0" * 2**24) * 300)
    with pytest.raises(gs.InputError, match="claims 100,000,000 vertices"):
        read(
            lines("%%MatrixMarket matrix coordinate pattern general / 100000000 100000000 1 / 1 2")
        )


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("0.12 3.4\n0.5 2.25\n1.7 0.33\n", "points"),
        ("[main]\nname = x\nsize = 3\n", "settings"),
        ("\n".join(map(" ".join, zip("abcdefghij", "klmnopqrst", strict=True))), "prose"),
        ("3\nwater\nO 0.0 0.0 0.0\nH 0.7 0.5 0.0\nH -0.7 0.5 0.0\n", "XYZ"),
    ],
)
def test_two_columns_are_no_edge_list_without_evidence(text, kind, tmp_path):
    (tmp_path / "g.txt").write_text(text)
    with pytest.raises(gs.InputError, match=kind):
        gs.graph(tmp_path / "g.txt")
    if kind == "points":
        assert gs.graph(tmp_path / "g.txt", columns=(1, 2)).n_edges == 3
