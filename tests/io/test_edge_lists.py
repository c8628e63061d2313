import csv
import gzip
import io
from unittest import mock

import pytest
from hypothesis import given
from hypothesis import strategies as st

import gpusubtree as gs
from gpusubtree.io.sources import read_edges

NUMBERS = [(1, 2), (2, 3), (3, 1), (3, 40)]
NAMES = [("São Paulo", "O'Hare"), ("O'Hare", "Bonn, DE"), ("Bonn, DE", "São Paulo")]
NAMES_CSV = 'São Paulo,O\'Hare\nO\'Hare,"Bonn, DE"\n"Bonn, DE",São Paulo\n'


@pytest.fixture
def read(tmp_path):
    def read_content(content, **options):
        path = tmp_path / "edges.txt"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_edges(path, **options)

    return read_content


@pytest.mark.parametrize(
    "content",
    [
        "1 2\n2 3\n3 1\n3 40",
        "# a comment\r\n1\t2\r\n\r\n2 3\r\n  3   1 # another\r\n3\t40\t\r\n",
        "1,2\r2,3\r3,1\r,\r3,40\r",
        "https://example.org/data\n# From To\n1 2\n2 3\n3 1\n3 40\n",
        "My graph, 2nd edition\nSource,Target,Type,weight\n1,2,U,1\n2,3,U,1\n3,1,U,1\n3,40,U,1\n",
        "sep=;\nleft;right;w\n1;2;0,5\n2;3;1,5\n3;1;2\n3;40;0,1\n",
        "1 2 0,5\n2 3 1,5\n3 1 2,0\n3 40 0,1\n",
        ",TARGET,source\n0,2,1\n1,3,2\n2,1,3\n3,40,3\n",
        "1 2 {}\n2 3 {'a': 1, 'b': 2}\n3 1 {'a': 1, 'b': 2}\n3 40 {'a': 1, 'b': 2}\n",
        '"1" , "2"\n"2" , "3"\n"3" , "1"\n"3" , "40" \n',
        ",1,,2.0\n,2,,3.0\n,3,,1.0\n,3,,4.000e+01\n",
        gzip.compress(b"1 2\n2 3\n3 1\n3 40\n", mtime=0),
    ],
)
def test_numbers_read_the_same_however_they_were_saved(read, content):
    assert read(content) == NUMBERS


@pytest.mark.parametrize("header", ["", "from,to\n", "Node A,Node B\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
)
def test_names_survive_every_encoding(read, encoding, header):
    assert read((header + NAMES_CSV).encode(encoding)) == NAMES


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        ("007 7\n7 8\n", [("007", "7"), ("7", "8")]),
        ("a b\n", [("a", "b")]),
        ("hub 1\n1 2\n2 3\n", [("hub", "1"), ("1", "2"), ("2", "3")]),
        ('"New York" Boston 3\n', [("New York", "Boston")]),
        ("0,0 0,1\n0,1 -1,1\n", [("0,0", "0,1"), ("0,1", "-1,1")]),
        ("source,target\n#a,#b\n# a comment, this\nc,#a\n", [("#a", "#b"), ("c", "#a")]),
    ],
)
def test_labels_are_kept_as_written(read, content, edges):
    assert read(content) == edges


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1 2\n2 3\n4\n3 1\n", "line 3: an edge needs two labels"),
        ('a,b\nb,"c\nc,d\n', "line 2: a quote is not closed"),
        ("a b\nb c\nNew York c\nc d\n", "line 3: cannot tell which two"),
        ("a,b\nb,c\nBonn, DE,c\nc,d\n", "line 3: cannot tell which two"),
        ("who,whom\na,b\nb,c\n", "line 1: .* --skip-lines 1 .* --skip-lines 0"),
        ("13 12\n" + "".join(f"{i} {i + 1}\n" for i in range(12)), "count of vertices and edges"),
        ("é a\na b".encode() + b"\xe9\n", "line 2: not valid utf-8"),
        ("source,target\nsource,a\na,sink\n", "line 1: .* an edge or a header"),
        ("# nothing\n", "holds no edges"),
        (b"PK\x03\x04\x00\x00\x01\x02\x03\x04\x05", "Cannot unpack"),
        (b"\x07\x00\x00\x01\x02\x03\x04\x05", "not a text file"),
        (gzip.compress(b"1 2\n", mtime=0)[:-6], "Cannot unpack"),
    ],
)
def test_what_is_broken_or_ambiguous_is_refused(read, content, message):
    with pytest.raises(gs.InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("a b,c\nc,a\xa0b\n", "look alike"),
        ("1,2\n#N/A,3\n2,3\n", "Line 2 was taken for a comment"),
        ("é a\n".encode("cp1252"), "Windows-1252"),
    ],
)
def test_a_guess_is_never_silent(read, caplog, content, note):
    read(content)
    assert note in caplog.text


def test_options_settle_what_is_ambiguous(read):
    assert read("who,whom\na,b\n", skip_lines=1) == [("a", "b")]
    assert read("who,whom\na,b\n", skip_lines=0) == [("who", "whom"), ("a", "b")]
    assert read("a b:c\n", delimiter=":") == [("a b", "c")]
    assert read("да нет\n".encode("cp1251"), encoding="cp1251") == [("да", "нет")]


names = st.text("abé0 ,;\"'|", max_size=6).map(lambda text: f"n{text}".strip())


@given(
    st.lists(st.tuples(names, names), min_size=1, max_size=8),
    st.sampled_from(",;\t"),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_whatever_a_csv_writer_saves_reads_back(tmp_path_factory, edges, delimiter, quoting):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, quoting=quoting).writerows([("Source", "Target"), *edges])
    path = tmp_path_factory.getbasetemp() / "written.csv"
    path.write_bytes(text.getvalue().encode())
    assert read_edges(path) == edges


fields = st.sampled_from(
    [
        "1",
        "2",
        "07",
        "a",
        "é b",
        "a long name",
        "a long nape",
        '"a"',
        ' "x,y" ',
        '" a "',
        '""',
        'a"b',
        "a\t",
        "a\xa0",
        "a long nam",
        " 2",
        "#t",
        "",
        '"',
        "%",
    ]
)


@given(
    st.sampled_from([",", "\t", " "]),
    st.lists(st.lists(fields, min_size=2, max_size=2) | st.lists(fields, max_size=3), max_size=12),
    st.integers(1, 12),
)
def test_plain_blocks_read_as_lines_do(tmp_path_factory, delimiter, rows, block):
    """Past its first block, a large file skips the line-by-line reader wherever it can."""
    path = tmp_path_factory.getbasetemp() / "blocks.csv"
    lines = [["source", "target"], *rows]
    path.write_text("".join(delimiter.join(row) + "\n" for row in lines), "utf-8")

    def outcome():
        try:
            return read_edges(path, delimiter=delimiter)
        except gs.InputError as error:
            return str(error)

    with mock.patch("gpusubtree.io.readers.blocks._BLOCK_CHARACTERS", block):
        quick = outcome()
        with mock.patch("gpusubtree.io.readers.tables.edge_list._plain_edges", return_value=None):
            assert quick == outcome()


@pytest.mark.parametrize("gap", ["\xa0", "\u202f"])
def test_a_thousands_separator_does_not_split_a_label(read, gap):
    edges = [(f"6{gap}635", f"8{gap}975"), ("12", f"6{gap}635")]
    assert read("".join(f"{a}\t{b}\n" for a, b in edges)) == edges


def test_a_file_of_several_blocks(read):
    edges = [(i, (7 * i + 1) % 10**5) for i in range(200_000)]
    lines = [f"{a}\t{b}\n" for a, b in edges]
    assert read("# title\n" + "".join(lines)) == edges
    named = "x,y\n" + "".join(f"v{a},v{b}\n" for a, b in edges) + "v1,x\n"
    assert read(named)[0] == ("x", "y")
    with pytest.raises(gs.InputError, match="line 190001: an edge needs two"):
        read("".join([*lines[:190_000], "5\n", *lines[190_000:]]))
