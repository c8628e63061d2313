"""Formulas as MathML, which browsers draw themselves, so that the site needs no network.

Prose writes small powers plainly, as in Z^2 and 2^(d - 1), and the site raises them.
"""

import re

from docutils import nodes
from latex2mathml.converter import convert

_POWER = re.compile(r"\^(-?[\w.]*\w|\([^)]*\))")


def _inline(writer, node):
    writer.body.append(convert(node.astext()))
    raise nodes.SkipNode


def _block(writer, node):
    writer.body.append(f'<div class="formula">{convert(node.astext(), display="block")}</div>')
    raise nodes.SkipNode


def _raise_powers(app, document):
    for text in [*document.findall(nodes.Text)]:
        if isinstance(text.parent, nodes.paragraph | nodes.emphasis) and "^" in text:
            pieces = [
                nodes.superscript(text=piece.strip("()")) if place % 2 else nodes.Text(piece)
                for place, piece in enumerate(_POWER.split(text))
            ]
            text.parent.replace(text, pieces)


def setup(app):
    app.connect("doctree-read", _raise_powers)
    app.add_html_math_renderer("mathml", (_inline, None), (_block, None))
