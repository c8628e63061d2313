"""The mask of a domain, from NumPy's files or from a table of 0 and 1."""

import io
import re
import zipfile
from pathlib import Path

import numpy as np

from gpusubtree.errors import InputError
from gpusubtree.io.readers.arrays import array_in
from gpusubtree.io.readers.text import text_of
from gpusubtree.io.readers.unpacking import unpacked

_CURE = "Give a boolean array from numpy.save, numpy.savez or numpy.savetxt."


def read_mask(path: Path) -> np.ndarray:
    data, _ = unpacked(path)
    try:
        if data.startswith(b"PK\3\4"):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                if len(names := archive.namelist()) > 1:
                    raise InputError(f"it holds {', '.join(names)}. Save one array alone.")
                data = archive.read(names[0])
        if data.startswith(b"\x93NUMPY"):
            return array_in(data)
        return _table(text_of(data, path, None))
    except InputError as error:
        raise InputError(f"{path.name} is no mask: {error}") from None


def _table(text: str) -> np.ndarray:
    text = re.sub(r"#.*", "", text).lower().replace("true", "1").replace("false", "0")
    try:
        return np.array(
            [row for line in text.split("\n") if (row := re.findall(r"[^\s,;]+", line))], float
        )
    except ValueError:
        raise InputError(f"it is no full table of numbers. {_CURE}") from None
