"""Formats that are known and not read, so that each is refused by its name."""

import re

from gpusubtree.errors import InputError

_BINARY = {
    "a pickle, which could run code": rb"\x80[\x02-\x05]",
    "a mesh in PLY": rb"ply\r?\nformat ",
    "a mesh in glTF": rb"glTF[\x01\x02]\0",
    "Parquet": rb"PAR1\x15",
    "Feather": rb"ARROW1\0",
    "ORC": rb"ORC[\0-\x1f]",
    "HDF5": rb"\x89HDF",
    "a MATLAB file": rb"MATLAB \d\.\d MAT",
    "an R data file": rb"RD[XA]\d\n|X\n\0\0\0",
    "a Stata file": rb"<stata_dta>|[\x72\x73][\x01\x02]\x01\0",
    "an old Excel workbook": rb"\xd0\xcf\x11\xe0",
    "an SQLite database or a GeoPackage": rb"SQLite format 3\0",
    "a shapefile": rb"\0\0\x27\x0a",
    "a picture or a PDF": rb"\x89PNG|\xff\xd8\xff|%PDF-",
    "packed by Zstandard, 7-Zip or RAR": rb"\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a",
}
_PROLOGUE = r"(<[?!][^>]*>\s*)*+"
_TEXT = {
    "HTML": rf"{_PROLOGUE}<(html|table)\b",
    "an SVG picture": rf"{_PROLOGUE}<svg\b",
    "XML that is neither GraphML nor GEXF": rf"(?=<\?xml){_PROLOGUE}<(?!graphml|gexf)\w",
    "GeoJSON": r'\{(?s:.{0,200})"FeatureCollection"',
    "LaTeX": r"\\(documentclass|begin\{)",
    "a drawing in text": r"╙|╟|\+-- ",
    "LEDA": r"(#.*\n)*+LEDA\.GRAPH",
    "GDF": r"nodedef>",
    "VNA": r"\*(node|tie) data",
    "Tulip": r"\(tlp\b",
    "TNTP": r"<number of (zones|nodes)>",
    "TGF": r"\d+( \D.*)?\n(\d+( .*)?\n)*+#\s*\n\d+ \d",
    "Mermaid": r"(graph|flowchart) (TD|TB|BT|LR|RL);?\n",
    "a Newick tree": r"\((?=.*,).*;\s*\Z",
    "a mesh in OFF": r"(#.*\n)*+(ST)?C?N?4?n?OFF(\s+\d+){3}\s",
    "a mesh in PLY": r"ply\nformat ",
    "a mesh in OBJ": r"((#|o |g |s |mtllib |usemtl ).*\n\s*)*+v( +-?[\d.]+(e[-+]?\d+)?){3}",
    "a mesh in STL": r"solid\b.*\n\s*facet normal",
    "a mesh of Gmsh's": r"\$MeshFormat",
    "a mesh of Medit's": r"MeshVersionFormatted",
    "a mesh in VTK": r"# vtk DataFile",
    "a list of atoms in XYZ": r"\d+ *\n.*\n *[a-z]{1,2}([ \t]+-?\d+\.\d+){3}\s",
    "a list of settings": r"(\[.*\]\s*\n)?\w+ = .*\n\w+ = ",
    "digraph6": r">>digraph6<<",
    "Harwell-Boeing": r".*\n.*\n[rcpi][suhzr][ae]( +\d+){3,4} *\n *\(",
}


def refuse_binary(data: bytes) -> None:
    for name, magic in _BINARY.items():
        if re.match(magic, data):
            raise _refusal(name)


def refuse_text(opening: str) -> None:
    for name, signature in _TEXT.items():
        if re.match(rf"\s*+(?:{signature})", opening, re.IGNORECASE):
            raise _refusal(name)


def _refusal(name: str) -> InputError:
    return InputError(f"it is {name}, and is not read. Save its edges as CSV or GraphML.")
