"""Tables that look alike: each is read as the graph that it is, or refused with both readings."""

import pytest

import gpusubtree as gs
from tests.io.reading import edges_of, lines


def pairs(text):
    return {
        frozenset(int(x) if x.isdecimal() else x for x in pair.split("-")) for pair in text.split()
    }


XYZ, TRIANGLE, ABC = "x-y y-z z-x", "1-2 2-3 3-1", "a-b b-c c-a"
K4, K4_FROM_1 = "0-1 0-2 0-3 1-2 1-3 2-3", "1-2 1-3 1-4 2-3 2-4 3-4"


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        # Row numbers and ids before the ends
        (",a,b / 0,x,y / 1,y,z / 2,z,x", XYZ),
        (",a,b / 0,a,b / 1,b,c / 2,c,a", ABC),
        (",0,1 / 0,1,2 / 1,2,3 / 2,3,1", TRIANGLE),
        (",0,1,2 / 0,1,2,5 / 1,2,3,6 / 2,3,1,7", TRIANGLE),
        (",Unnamed: 0,p,q / 0,0,1,2 / 1,1,2,3 / 2,2,3,1", TRIANGLE),
        ('"","V1","V2" / "1",1,2 / "2",2,3 / "3",3,1', TRIANGLE),
        ('"from" "to" / "1" 2 3 / "2" 3 1 / "3" 1 2', TRIANGLE),
        ('"p" "q" "w" / "4" "x" "y" 0.5 / "9" "y" "z" 1 / "11" "z" "x" 2', XYZ),
        ("  source target / 0 x y / 1 y z / 2 z x", XYZ),
        ("id,u,v / 7,1,2 / 8,2,3 / 9,3,1", TRIANGLE),
        ("id,who,whom / e1,x,y / e2,y,z / e3,z,x", XYZ),
        ("id,p,q / 1,1,2 / 2,2,3 / 3,3,1", TRIANGLE),
        ("FID,FNODE_,TNODE_,LENGTH / 1,2,3,0.5 / 2,3,1,0.7 / 3,1,2,0.1", TRIANGLE),
        ("trip,start station,end station / t1,x,y / t2,y,z / t3,z,x", XYZ),
        ("year,gene_a,gene_b / 2020,x,y / 2020,y,z / 2021,z,x", XYZ),
        ("# id,u,v / 1,2,3 / 2,3,1 / 3,1,2", TRIANGLE),
        ("0,x,y / 1,y,z / 2,z,x", XYZ),
        ("e1 x y / e2 y z / e3 z x", XYZ),
        ("7,1,2 / 8,2,3 / 9,3,1", TRIANGLE),
        (
            "|   | source | target | / |--:|:-------|:-------| / | 0 | x | y | / | 1 | y | z |",
            "x-y y-z",
        ),
        # The first two columns after all
        ("id,parent,km / 2,1,0.5 / 3,1,0.7 / 4,3,1", "2-1 3-1 4-3"),
        ("source target / 1 2 0.5 / 2 3 0.7", "1-2 2-3"),
        ("0 1 2 / 1 2 3 / 2 3 1", "0-1 1-2 2-3"),
        ("0 1 1 / 1 2 1 / 2 0 1", "0-1 1-2 2-0"),
        ("1 2 1 100 / 2 3 1 101 / 3 4 1 102 / 4 1 1 103", "1-2 2-3 3-4 4-1"),
        ("1 2 / 2 3 7 / 3 1", TRIANGLE),
        ("0,1 / 1,2 / 2,0", "0-1 1-2 2-0"),
        ("a,b / b,c / c,a", ABC),
        ("n1,n2 / n2,n3 / n3,n1", "n1-n2 n2-n3 n3-n1"),
        ("user,item,rating / a,x,1 / a,y,2 / b,x,1", "a-x a-y b-x"),
        ("# edges / 1 2 / 2 3", "1-2 2-3"),
        # Headers that look like edges
        ("0,1 / a,b / b,c / c,a", ABC),
        ("0,1,2 / 1,2,0.5 / 2,3,0.5 / 3,1,0.1", TRIANGLE),
        ("V1,V2 / x,y / y,z / z,x", XYZ),
        # Matrices
        ("0,1,1,1 / 1,0,1,1 / 1,1,0,1 / 1,1,1,0", K4),
        ("0 1 1 / 1 0 1 / 1 1 0", "0-1 0-2 1-2"),
        ("0 2.5e+00 0 / 2.5e+00 0 1.0e-01 / 0 1.0e-01 0", "0-1 1-2"),
        ("0 1 0 0 / 0 0 1 0 / 0 0 0 1 / 0 0 0 0", "0-1 1-2 2-3"),
        ("3 / 0 1 1 / 1 0 0 / 1 0 0", "0-1 0-2"),
        (",a,b,c / a,0,1,1 / b,1,0,1 / c,1,1,0", ABC),
        (",c,a,b / a,0,0,1 / b,1,1,0 / c,0,0,1", "a-b b-c"),
        ("name;a;b;c / a;;0,5; / b;0,5;;2 / c;;2;", "a-b b-c"),
        ('"a" "b" "c" / "a" 0 1 1 / "b" 1 0 1 / "c" 1 1 0', ABC),
        ("a,b,c / 0,1,1 / 1,0,1 / 1,1,0", ABC),
        ("0,1,2,3 / 0,1,1,1 / 1,0,1,1 / 1,1,0,1 / 1,1,1,0", K4),
        ("a 0 1 1 / b 1 0 1 / c 1 1 0", ABC),
        ('"","V1","V2","V3" / "1",0,1,1 / "2",1,0,1 / "3",1,1,0', TRIANGLE),
        (",x,y,z / x,False,True,True / y,True,False,True / z,True,True,False", XYZ),
        # Lists of neighbours
        ("4 6 / 2 3 4 / 1 3 4 / 1 2 4 / 1 2 3", K4_FROM_1),
        ("% a cycle / 4 4 / 2 4 / 1 3 / % half / 2 4 / 1 3", "1-2 2-3 3-4 4-1"),
        ("3 2 011 / 7 2 5 / 7 1 5 3 2 / 1 2 2", "1-2 2-3"),
        ("a b c / b c / c", ABC),
        ("1 2 3 4 / 2 1 3 4 / 3 1 2 4 / 4 1 2 3", K4_FROM_1),
        ("1 2 3 / 2 1 3 / 3 1 2", TRIANGLE),
        ("1 2 3 4 / 2 5 / 3 6 7", "1-2 1-3 1-4 2-5 3-6 3-7"),
        ("a: b, c / b: c / c:", ABC),
        ("a;b;c / b;c / c", ABC),
        ("# a / b / c / # b / c", ABC),
        ("# 1 / 2 4 / 3 1 / # 2 / 3 2", TRIANGLE),
        ("a pp b / b pp c / c pp a", ABC),
        ("a pp b c / b pd c", ABC),
        ("a\tlikes\tb / b\thates\tc / c\tlikes\ta", ABC),
        ("1 -- 2 / 2 -- 3 / 3 -- 1", TRIANGLE),
        ("subject,predicate,object / a,knows,b / b,is,c / c,has,a", ABC),
        # Two sides
        ("% bip unweighted / 1 1 / 1 2 / 2 1 / 2 2", "L1-R1 L1-R2 L2-R1 L2-R2"),
    ],
)
def test_a_table_is_read_as_the_graph_that_it_is(read, content, edges):
    graph = read(lines(content))
    assert edges_of(graph) == pairs(edges)
    assert {*graph.vertex_labels} == set().union(*pairs(edges))


@pytest.mark.parametrize(
    ("content", "message", "options", "edges"),
    [
        (
            "0,1,2 / 1,2,3 / 2,3,1",
            "--columns 1,2 for 0 - 1, 1 - 2; or --columns 2,3 for 1 - 2",
            {"columns": "2,3"},
            TRIANGLE,
        ),
        ("7 1 2 / 8 2 3 / 9 3 1", "two ways", {"columns": (2, 3)}, TRIANGLE),
        ("from to / 1 2 3 / 2 3 1 / 3 1 2", "two ways", {"columns": (2, 3)}, TRIANGLE),
        ("id,p,q / 0,1,2 / 1,2,3 / 2,3,1", "two ways", {"columns": "p,q"}, TRIANGLE),
        (
            "0 1 5 / 2 0 1 / 1 2 0",
            "--format adjacency-matrix",
            {"format": "edge-list"},
            "0-1 1-2 2-0",
        ),
        (
            "1 2 3 / 2 4 5 / 3 6",
            "--format adjacency-list",
            {"format": "adjacency-list"},
            "1-2 1-3 2-4 2-5 3-6",
        ),
        (
            "4 6 / 1 2 / 1 3 / 1 4 / 2 3 / 2 4 / 3 4",
            "count of vertices",
            {"skip_lines": 1},
            K4_FROM_1,
        ),
        ("0 1 2 3 / 1 2 3 0", "Transpose", {"columns": "1,2"}, "0-1 1-2"),
    ],
)
def test_two_readings_are_refused_with_the_option_that_settles_them(
    read, content, message, options, edges
):
    with pytest.raises(gs.InputError, match=message):
        read(lines(content))
    assert edges_of(read(lines(content), **options)) == pairs(edges)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0 1 1 0 / 1 0 0 1 / 1 1 0 0", "do not make a square"),
        (",a,b,c / x,0,1,1 / y,1,0,0", "do not make a square"),
        (",a,b,c / x,0,1,1 / y,1,0,0 / z,1,1,0", "different names"),
        ("x1,y1,x2,y2 / 0,0,0,1 / 0,1,5,1", "ends are coordinates"),
        (",a,b,c,sum / a,0,2,3,5 / b,2,0,1,3 / c,3,1,0,4", "Remove any totals"),
        ("id,u,v / 7,1,2 / 8,NA,3", "line 3: an edge has NA for an end"),
        ("user_id,film_id,stars / 1,1,5 / 1,2,3 / 2,1,4", "use --bipartite"),
        ("x,y / 0.5,1.5 / 2.5,3.5", "points, and not edges"),
        ("0.5,1,2 / 0.7,2,3 / 0.1,3,1", "a vertex or an edge"),
        ("(0, 1) / (1, 2)", "inside a bracket"),
        ("x Node 1 {} / x Node 2 {}", "cannot tell which two"),
        (",a,b,c / a,0,1,NA / b,1,0,1 / c,NA,1,0", "entry for 'a' and 'c' is nan"),
    ],
)
def test_a_look_alike_is_refused(read, content, message):
    with pytest.raises(gs.InputError, match=message):
        read(lines(content))


def test_tuples_are_labels_and_places(read):
    graph = read(lines("(0, 0) (1, 0) {} / (0, 0) (0, 1) {} / (0, 1) (1, 1) {} / (1, 0) (1, 1) {}"))
    assert graph.vertex_labels == [(0, 0), (1, 0), (0, 1), (1, 1)]
    assert graph.places.tolist() == [[0, 0], [1, 0], [0, 1], [1, 1]]
    assert graph.n_edges == 4
    assert read("('a b', 1),((0, 1), 2),{}").vertex_labels == [("a b", 1), ((0, 1), 2)]
    assert read('source,target\n"(0, 0)","(0, 1)"').vertex_labels == ["(0, 0)", "(0, 1)"]


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ("a b {'weight': 2} / b c {'kind': 'x, y', 'weight': np.float64(0.5)}", True),
        ("a,b,{'km': 2, 'weight': 7} / b,c,{'km': 0.5}", "km"),
        (",p,q,km / 0,a,b,2 / 1,b,c,0.5", True),
        ('"from" "to" "km" / "1" "a" "b" 2 / "2" "b" "c" 0.5', "km"),
        (",a,b,c / a,0,2,0 / b,2,0,0.5 / c,0,0.5,0", True),
        ("# a / b 2 / # b / c 0.5", True),
        ("a 1 / b {'weight': 2} / b 1 / c {'weight': 0.5} / c 0", True),
    ],
)
def test_weights(read, content, name):
    graph = read(lines(content), weights=name)
    assert (graph.vertex_labels, graph.edge_weights().tolist()) == (["a", "b", "c"], [2, 0.5])


def test_isolated_vertices_are_kept(read):
    for content in ("4 1 / 2 / 1 /  / ", "a pp b / c / d", "0 1 0 0 / 1 0 0 0 / 0 0 0 0 / 0 0 0 0"):
        assert (graph := read(lines(content))).n_vertices == 4
        assert graph.n_edges == 1


def test_what_was_set_aside_is_said_in_a_line(read, caplog):
    with caplog.at_level("INFO", "gpusubtree"):
        read(lines(",a,b,kind / 0,x,y,road / 1,y,z,rail"))
    assert (
        "It was read as an edge list; ends from columns 2 (a) and 3 (b); set aside columns 1, 4 "
        "(kind); skipped a title or header, down to line 1: 'a b kind'."
    ) in caplog.messages


def test_an_arc_and_its_reverse_are_one_edge(read):
    streets = [(1, 2, 0, 5), (2, 3, 0, 1), (3, 4, 0, 1), (4, 1, 0, 1), (1, 2, 1, 7)]
    rows = [*streets, *((v, u, key, km) for u, v, key, km in streets), (1, 3, 0, 2)]
    text = "u,v,key,length\n" + "".join("{},{},{},{}\n".format(*row) for row in rows)
    assert read(text, keep_parallel=True).n_edges == 6
    assert sorted(read(text, keep_parallel=True, weights="length").edge_weights()) == [
        1,
        1,
        1,
        2,
        5,
        7,
    ]
    assert read("1 2\n2 1\n2 3\n3 2\n", keep_parallel=True).n_edges == 2
    assert read("1 2\n2 1\n2 3\n", keep_parallel=True).n_edges == 3


def test_two_sides_can_be_asked_for(read):
    graph = read(lines("user,film / 1,1 / 1,2 / 2,1"), bipartite=True)
    assert edges_of(graph) == pairs("L1-R1 L1-R2 L2-R1")


@pytest.mark.parametrize(
    "kind", ["matrix", "named matrix", "metis", "lists", "row numbers", "times"]
)
def test_a_table_of_several_blocks(read, kind):
    order = 400 if "matrix" in kind else 20_000
    around = [[(v + step) % order for step in (-7, -1, 1, 7)] for v in range(order)]
    edges = [(v, w) for v in range(order) for w in around[v] if v < w]
    rows = {
        "matrix": lambda: ([int(w in around[v]) for w in range(order)] for v in range(order)),
        "named matrix": lambda: [
            range(order),
            *([v, *(int(w in around[v]) for w in range(order))] for v in range(order)),
        ],
        "metis": lambda: [(order, len(edges)), *([w + 1 for w in row] for row in around)],
        "lists": lambda: ([v, *row] for v, row in enumerate(around)),
        "row numbers": lambda: ([row, *edge] for row, edge in enumerate(edges)),
        "times": lambda: ([10**9 + row // 3, *edge] for row, edge in enumerate(edges)),
    }[kind]()
    graph = read("".join(" ".join(map(str, row)) + "\n" for row in rows))
    first = kind == "metis"
    assert edges_of(graph) == {frozenset((v + first, w + first)) for v, w in edges}
