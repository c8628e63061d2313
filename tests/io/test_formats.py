"""Every format but edge lists, with the quirks of published files."""

import gzip
import io
import json
import zipfile

import igraph
import networkx as nx
import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gpusubtree as gs
from tests.io.reading import described

NAMES = ["São Paulo", 'The "Bay"', "007", "alone"]
GRAPHML = """<?xml version="1.0" encoding="{encoding}"?>
<graphml><key id="w" for="edge" attr.name="weight" attr.type="int"><default>5</default></key>
<key id="n" for="node" attr.name="size" attr.type="int"/>
<graph edgedefault="undirected">
<node id="São Paulo"><data key="n">n/a</data></node><node id="The &quot;Bay&quot;"/>
<node id="007"/><node id="alone"/>
<edge id="e" source="São Paulo" target="The &quot;Bay&quot;"><data key="w">2.0</data></edge>
<edge id="e" source="007" target="The &quot;Bay&quot;" directed="true"/>
<edge id="e" source="007" target="The &quot;Bay&quot;"/>
</graph></graphml>"""
GML = """Creator "Somebody, on a Friday"
graph
[
  directed 1
  node [ id 7 label "São Paulo" ] node [ id 8 label "The &quot;Bay&quot;" ]
  node [ id 9 label "007" ] node [ id 1 label "alone" ]
  edge [ source 7 target 8 value 2 ]
  edge [ source 9 target 8 value 5.0 ]
  edge [ source 9 target 8 value 5.0 ]
]"""
PAJEK = """% a comment\r*Network towns\r*vertices 4\r1 "São Paulo" 0.1 0.2\r2 "The "Bay""\r3 007
 4 alone ic Red\r\r*arcs :1 "roads"\r1 2 2\r% another\r*Edges\r3 2 5 c Blue\r2 3 5,0\r"""
LINKS = [(0, 1, 2), (2, 1, 5), (2, 1, 5)]
NUMBERED = [(1, 2, 2), (2, 3, 5)]


def node_link(key, name, by_place=False):
    links = [
        {"source": a if by_place else NAMES[a], "target": b if by_place else NAMES[b], "weight": w}
        for a, b, w in LINKS
    ]
    return json.dumps({"graph": [], "nodes": [{name: x} for x in NAMES], key: links}, indent=1)


@pytest.mark.parametrize(
    "content",
    [
        GRAPHML.format(encoding="UTF-8"),
        GRAPHML.format(encoding="UTF-16").encode("utf-16"),
        GRAPHML.format(encoding="ISO-8859-1").encode("latin-1"),
        GML,
        gzip.compress(GML.encode("cp1252"), mtime=0),
        PAJEK.encode("utf-8-sig"),
        node_link("edges", "id"),
        node_link("links", "id", by_place=True),
        node_link("links", "name", by_place=True),
    ],
    ids=range(9),
)
def test_named_formats(read, content):
    edges = [(NAMES[0], NAMES[1], 2), (NAMES[1], NAMES[2], 5)]
    assert described(read(content, weights=True)) == (NAMES, edges)
    assert read(content).weights is None
    assert read(content, keep_parallel=True).n_edges == 3


@pytest.mark.parametrize(
    "content",
    [
        "%%MatrixMarket matrix coordinate real symmetric\n% c\n\n4 4 3\n2 1 2.0\n3 2 5\n3 3 -1",
        "%%matrixmarket MATRIX Coordinate integer general\r\n4 4 3\r\n1 2 2\r\n2 1 2\r\n3 2 5\r\n",
        "%%MatrixMarket matrix array real symmetric\n4 4\n0\n2\n0\n0\n0\n5\n0\n0\n0\n0\n",
        "c FILE: x.col\np edge 4 4\nn 1 7\ne 1 2 2\ne 2 1 2\n\ne 2 3 5\ne 3 2 5\n",
        "p sp 4 2\na 1 2 2\na 3 2 5\n",
        "*Vertices 4\n*Matrix\n0 2 0 0\n2 0 5 0\n0 0 0.0 0\n0 0 0 0\n",
        "graph [ node [ id 1 ] node [ id 2 ] node [ id 3 ] node [ id 4 ]\n"
        "edge [ source 1 target 2 weight 2 ] edge [ source 3 target 2 weight 5 ] ]",
    ],
)
def test_numbered_formats(read, content):
    assert described(read(content, weights=True)) == ([1, 2, 3, 4], NUMBERED)
    assert described(read(content)) == ([1, 2, 3, 4], [edge[:2] for edge in NUMBERED])


def test_adjacency_json_and_lists_of_edges(read, caplog):
    grid = nx.grid_2d_graph(2, 2)
    data = nx.adjacency_data(nx.relabel_nodes(grid, str)) | {"graph": []}
    assert read(json.dumps(data)).n_edges == 4
    assert read(json.dumps(nx.node_link_data(grid))).vertex("1,0") == 2
    graph = read('*vertices 4\n1 "a"\n2 "a"\n*edgeslist\n1 2 3\n4\n')
    assert described(graph) == ([1, 2, 3, 4], [(1, 2), (1, 3)])
    assert "share a name" in caplog.text


def test_it_says_what_it_read(read, caplog):
    with caplog.at_level("INFO", "gpusubtree"):
        read("p sp 5 4\na 1 2 1\na 2 1 1\na 2 2 1\na 2 3 1\n")
    assert (
        "5 vertices, 2 edges, 3 components (largest 3); 1 loops dropped, 1 repeated or reversed "
        "edges merged."
    ) in caplog.text
    assert "were dropped, and 1 of its arcs that ran one way" in caplog.text


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            f"%%MatrixMarket matrix coordinate pattern general\n{10**12} {10**12} 1\n1 2",
            "line 2: it claims",
        ),
        (f"%%MatrixMarket matrix coordinate pattern general\n3 3 {10**12}\n1 2", "file is shorter"),
        ("%%MatrixMarket matrix coordinate real general\n3 4 1\n1 2 1", "3 by 4"),
        ("%%MatrixMarket matrix coordinate real general\n3 3 1\n1 9 1", "Line 3"),
        (
            "%%MatrixMarket matrix coordinate real general\n%\n3 3 2\n1 2 1\n2 3 0",
            "line 5: the weight",
        ),
        (f"p edge {10**12} 1\n", "line 1: it claims"),
        ("c\np edge 3 1\ne 1 4 1\n", "line 3: '4' is not a vertex"),
        ("p edge 3 1\ne 1 2 nan\n", "line 2: the weight 'nan'"),
        (f"*Vertices {10**12}\n", "line 1: it claims"),
        ('*Vertices 2\n1 "a b\n', "line 2: a quote is not closed"),
        ("*Vertices 2\n*Edges\n1 2 -1\n", "line 3: the weight '-1'"),
        ("a,b,weight\n1,2,1\n2,3,0\n", "line 3: the weight '0'"),
        ("1 2 1\n2 1 3\n", "repeated with another weight"),
        ('<?xml version="1.0"?>\n<graphml>\n<graph></graphml>', "line 3: not well-formed"),
        ('<?xml version="1.0"?>\n<!DOCTYPE a [<!ENTITY b "c">]><graphml/>', "line 2: XML entities"),
        ("graph [\nnode [ id 1 ]\nnode [ id ? ] ]", "line 3"),
        ("graph [ " + "a [ " * 5000, "nests past the limit"),
        ('{"nodes": ' + "[" * 10**5, "nests past the limit"),
        ('{"nodes": [],\n "links": [}', "line 2: not valid JSON"),
        (
            '{"nodes": [{"id": "a"}], "links": [{"source": "a", "target": "b"}]}',
            "'b', is not among the nodes",
        ),
        (
            '{"nodes": [{"id": 1}, {"id": 2}], "links": [{"source": 1, "target": 2}]}',
            r"of \(1, 2\)",
        ),
        ('{"a": 1}', "needs 'nodes'"),
    ],
    ids=lambda text: text[:30],
)
def test_what_is_broken_or_too_large_is_refused(read, content, message):
    with pytest.raises(gs.InputError, match=message):
        read(content, weights=True)


def test_the_format_can_be_named(read):
    assert described(read("p a 1 2\nq b 3 4\n", format="edge-list"))[0] == ["p", "a", "q", "b"]


def test_igraph():
    source = igraph.Graph.TupleList([("a", "b", 2), ("b", "c", 5)], weights=True)
    source.add_vertex("d")
    assert described(gs.graph(source, weights=True)) == ([*"abcd"], [("a", "b", 2), ("b", "c", 5)])
    assert gs.count(igraph.Graph.Ring(5), 5) == 5


multigraphs = st.integers(2, 7).flatmap(
    lambda n: st.tuples(
        st.just(n), st.lists(st.tuples(st.integers(1, n), st.integers(1, n), st.integers(1, 9)))
    )
)


@given(
    multigraphs, st.sampled_from(["\n", "\r\n", "\r", " \n\n"]), st.sampled_from([" ", "\t", "  "])
)
def test_pajek_and_dimacs_read_what_was_written(tmp_path_factory, graph, line_end, gap):
    order, edges = graph
    expected = gs.Graph.from_edges(
        edges, nodes=range(1, order + 1), keep_parallel=True, weighted=True
    )
    path = tmp_path_factory.getbasetemp() / "written"
    for lines in (
        [("p", "edge", order, len(edges)), *(("e", *edge) for edge in edges)],
        [("*Vertices", order), ("*Edges",), *edges],
    ):
        path.write_bytes(line_end.join(gap.join(map(str, line)) for line in lines).encode())
        assert described(gs.graph(path, keep_parallel=True, weights=True)) == described(expected)


def test_a_dimacs_file_of_several_blocks(read):
    lines = ["p sp 40001 40000", *(f"a {v} {v + 1} {v}" for v in range(1, 40_001))]
    assert described(read("\n".join(lines), weights=True))[1] == [
        (v, v + 1, v) for v in range(1, 40_001)
    ]
    lines[15_000] = "a 1 40002 1"
    with pytest.raises(gs.InputError, match="line 15001"):
        read("\n".join(lines))


GEXF = """<?xml version="1.0" encoding="UTF-8"?>
<gexf xmlns="http://gexf.net/1.3" xmlns:viz="http://gexf.net/1.3/viz" version="1.3">
<graph defaultedgetype="directed" mode="dynamic" timeformat="double">
<attributes class="node"><attribute id="0" title="size" type="integer"/></attributes>
<nodes><node id="0" label="São Paulo" start="1"><viz:position x="1" y="2" z="0"/>
<attvalues><attvalue for="0" value="n/a"/></attvalues></node>
<node id="1" label="The &quot;Bay&quot;"><viz:position x="3" y="4"/></node>
<node id="2" label="007"/><node id="3" label="alone"/></nodes>
<edges><edge id="0" source="0" target="1" weight="2"/>
<edge id="0" source="2" target="1" weight="5"/>
<edge source="2" target="1" weight="5" type="undirected"/></edges></graph></gexf>"""
DOT = r"""/* towns */ digraph "G" { rankdir=LR; node [shape=box]
  "São " + "Paulo" [pos="1,2!", label=<<b>SP</b>>]  // a comment
  "São Paulo":e -> "The \"Bay\"" [weight=2 color="a;b"]
  subgraph cluster { edge [weight="5"]; {007} -> "The \"Bay\""; 007 -> "The \"Bay\"" }
  alone; "The \"Bay\"" [pos="3,4"]
}"""
DL = 'DL n=4\nformat = edgelist1\nlabels:\n"São Paulo",b,c\nd\ndata:\n1 2 2\n3 2 5\n'


@pytest.mark.parametrize("content", [GEXF, DOT], ids=["gexf", "dot"])
def test_gexf_and_dot(read, content):
    graph = read(content, weights=True)
    assert described(graph) == (NAMES, [(NAMES[0], NAMES[1], 2), (NAMES[1], NAMES[2], 5)])
    assert graph.places[:2].tolist() == [[1, 2], [3, 4]]
    assert read(content, keep_parallel=True).n_edges == 3


def test_dot_joins_groups(read):
    assert read("graph { a -- {b c} -- d, e; f }").n_edges == 6
    assert read("strict graph { a -- b; b -- a }", keep_parallel=True).n_edges == 1


@pytest.mark.parametrize(
    "content",
    [
        "dl n=3\nlabels: a, b, c\ndata:\n0 2 0\n2 0 5\n0 5 0",
        "DL N = 3 FORMAT = FULLMATRIX LABELS EMBEDDED DATA:\n a b c\na 0 2 0\nb 2 0\n5\nc 0 5 0",
        "dl n 3 format=lowerhalf diagonal=absent\nlabels:\na b c\ndata:\n2\n0 5",
        "dl n=3, format=upperhalf\nlabels:\na b c\ndata:\n0 2 0\n0 5\n0",
        "dl n=3 format=edgelist1\nlabels embedded:\ndata:\na b 2\nB c 5",
        "DL\nN=3\nFORMAT = FULLMATRIX DIAGONAL PRESENT\nROW LABELS:\na\nb\nc\n"
        "COLUMN LABELS:\na\nb\nc\nDATA:\n0 2 0\n2 0 5\n0 5 0",
        '[["a", "b", 2], ["b", "c", 5]]',
        '[{"from": "a", "to": "b", "weight": 2}, {"from": "b", "to": "c", "weight": 5}]',
        '{"u": "a", "v": "b", "weight": 2}\n{"u": "b", "v": "c", "weight": 5}\n',
        '{"source": ["a", "b"], "target": ["b", "c"], "weight": [2, 5]}',
        '{"a": {"b": {"weight": 2}}, "b": {"a": {"weight": 2}, "c": {"weight": 5}}, "c": {}}',
        '{"nodes": ["a", "b", "c"], "edges": [["a", "b", 2], ["b", "c", 5]]}',
        json.dumps(
            nx.cytoscape_data(nx.Graph([("a", "b", {"weight": 2}), ("b", "c", {"weight": 5})]))
        ),
    ],
)
def test_dl_and_plain_json(read, content):
    assert described(read(content, weights=True)) == ([*"abc"], [("a", "b", 2), ("b", "c", 5)])


def test_dl_lists_and_two_modes(read):
    assert read("dl n=4 format=nodelist1\ndata:\n1 2 3\n2 3\n").n_edges == 3
    graph = read("dl nr=2, nc=3\nrow labels:\na b\ncolumn labels:\nx y z\ndata:\n1 1 0\n0 0 1")
    assert described(graph) == ([*"abxyz"], [("a", "x"), ("a", "y"), ("b", "z")])


@pytest.mark.parametrize("content", ["C~", ">>graph6<<C~\n", ":CcKI\n", "C~\nC?\n"])
def test_graph6_and_sparse6(read, content):
    assert described(read(content)) == ([0, 1, 2, 3], [*nx.complete_graph(4).edges])


def zipped(**members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def saved(save, *arguments, **options):
    save(file := io.BytesIO(), *arguments, **options)
    return file.getvalue()


def workbook(*sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def test_archives_and_workbooks(read, caplog):
    expected = ["a", "b, c"], [("a", "b, c")]
    members = {"g/edges.csv": 'from,to\na,"b, c"', "g/README.txt": "hello", "__MACOSX/._x": "1"}
    assert described(read(zipped(**members))) == expected
    assert described(read(zipped(x=gzip.compress(members["g/edges.csv"].encode())))) == expected
    assert described(read(workbook([[], [None, "from", "to"], [None, "a", "b, c"]]))) == expected
    assert "Only the sheet 'Sheet1'" in caplog.text


SPARSE = {"format": "csr", "shape": [2, 2], "data": [1], "indptr": [0, 1, 1]}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (zipped(a="1 2", b="2 3"), r"holds 2 files \(a, b\)"),
        (zipped(a=zipped(a=zipped(a=zipped(a="1 2")))), "packed over 3 times"),
        (saved(np.savez, a=[1], b=[2]), "2 arrays: a, b"),
        (saved(np.savez, **SPARSE, indices=[7]), "not a sound sparse matrix"),
        (saved(np.savez, **SPARSE | {"shape": [10**12] * 2}, indices=[1]), "it claims"),
        (saved(np.save, np.array([{}])), "pickled objects"),
        (saved(np.save, np.eye(4))[:-8], "not a whole NumPy array"),
        (saved(np.save, np.ones((5, 7), bool)), "domain:"),
        (zipped(**{"xl/workbook.xml": "<a"}), "not a sound workbook"),
        (b"PAR1\x15\x04", "Parquet"),
        (":~~~~~~~~", "it claims"),
        ("dl n=99999999999 data:", "it claims"),
        ("dl n=3 data:\n0 1 1\n1 0", "smaller than its header"),
        ("graph {\na -- \n}", "line 3: DOT needs a name"),
        ("graph " + "{" * 5000, "nests past the limit"),
        ('<?xml version="1.0"?>\n<!DOCTYPE a [<!ENTITY b "c">]><gexf/>', "line 2: XML entities"),
        ("1 a\n2 b\n#\n1 2\n", "TGF"),
        ("nodedef>name\na\nb\nedgedef>node1,node2\na,b\n", "GDF"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_a_refusal_names_the_true_cause(read, content, message):
    with pytest.raises(gs.InputError, match=message):
        read(content)


def test_nothing_expands_past_memory(read, monkeypatch):
    for module in ("unpacking", "parsed"):
        monkeypatch.setattr(f"gpusubtree.io.readers.{module}.free_host_memory", lambda: 2**20)
    edges, zeros = "1 2\n" * 10**6, saved(np.savez_compressed, np.zeros((1000, 1000)))
    for content in (
        gzip.compress(edges.encode()),
        zipped(a=edges),
        zipped(**{"xl/workbook.xml": edges}),
        zeros,
    ):
        with pytest.raises(gs.InputError, match="an eighth of the free memory"):
            read(content)
    group = "{" + " ".join(map(str, range(1000))) + "}"
    with pytest.raises(gs.InputError, match="1,000,000 edges"):
        read(f"graph {{ {group} -- {group} }}")
