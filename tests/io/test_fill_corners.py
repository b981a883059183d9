"""A missing position among the corners of a polygon."""

import json
from pathlib import Path

import numpy as np
import pytest

import thalweg as tw


@pytest.mark.parametrize("position", [0, 2, 4])
@pytest.mark.parametrize("fill", [(0, 0), (-9999, -9999)])
def test_a_fill_corner_leaves_the_area_alone(position, fill):
    corners = (np.array([(0, 0), (900, 0), (900, 500), (400, 800), (0, 500)]) + 5e5).tolist()
    ring = [*corners[:position], fill, *corners[position:]]
    crs = {"type": "name", "properties": {"name": "EPSG:32617"}}
    shape = {"type": "Polygon", "coordinates": [[*ring, ring[0]]], "crs": crs}
    Path("basin.geojson").write_text(json.dumps(shape))
    basin = tw.read_polygon("basin.geojson")
    assert basin.area == pytest.approx(900 * 500 + 900 * 300 / 2)
    assert "missing position" in basin.notes[0]
