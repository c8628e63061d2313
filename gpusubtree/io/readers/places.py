"""Where a graph's own attributes put its vertices, for pictures and ports."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

_PLANE = [("x", "y"), ("c_x", "c_y")]
_GLOBE = [("longitude", "latitude"), ("lon", "lat"), ("lng", "lat"), ("long", "lat")]
_GLOBE += [(f"intptlon{year}", f"intptlat{year}") for year in ("", 10, 20)]  # the US census's
_PAIRS = ("pos", "position", "coords", "coordinates")
UNKNOWN = np.nan, np.nan


def places_from(attributes: Iterable[Mapping[Any, Any]]) -> np.ndarray | None:
    """A point for each vertex, or NaN. None unless at least half of them have one."""
    records = [*map(_flattened, attributes)]
    names = {name for record in records for name in record}
    for x, y in (*_GLOBE, *_PLANE):
        if {x, y} <= names:
            found = usable([point(record.get(x), record.get(y)) for record in records])
            if found is not None:
                return _on_a_map(found) if (x, y) in _GLOBE else found
    for name in (name for name in _PAIRS if name in names):
        if (found := usable([_pair(record.get(name)) for record in records])) is not None:
            return found
    return None


def usable(points: Any) -> np.ndarray | None:
    points = np.array(points, float).reshape(-1, 2)
    known = np.isfinite(points).all(axis=1)
    points[~known] = np.nan
    is_enough = 2 * known.sum() >= max(1, len(points))
    return points if is_enough and np.ptp(points[known], axis=0).any() else None


def _flattened(record: Mapping[Any, Any]) -> dict[str, Any]:
    """A node's attributes in one dict, since GML keeps coordinates under `graphics`."""
    if "graphics" in record and isinstance(record["graphics"], Mapping):
        record = {**record["graphics"], **record}
    return {str(name).lower(): value for name, value in record.items()}


def point(x: Any, y: Any) -> tuple[float, float]:
    try:
        return float(x), float(y)
    except (TypeError, ValueError, OverflowError):
        return UNKNOWN


def _pair(value: Any) -> tuple[float, float]:
    try:
        x, y, *_ = re.findall(r"[^\s,()\[\]!]+", value) if isinstance(value, str) else value
    except (TypeError, ValueError):
        return UNKNOWN
    return point(x, y)


def _on_a_map(degrees: np.ndarray) -> np.ndarray:
    """Longitudes and latitudes on a flat map, which is true to scale at the mean latitude."""
    if np.nanmax(np.abs(degrees[:, 1])) > 90:
        return degrees
    return degrees * [np.cos(np.radians(np.nanmean(degrees[:, 1]))), 1]
