import pytest

import gpusubtree as gs


@pytest.fixture
def read(tmp_path):
    """Read some content as a graph, from a file whose name tells nothing."""

    def read_content(content, name="graph.dat", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return gs.graph(path, **options)

    return read_content
