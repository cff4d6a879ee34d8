"""Makes report/static/countries.json from Natural Earth's outlines, as the npm package world-atlas has them.

    npm pack world-atlas@2.0.2
    python infra/outlines/make_outlines.py world-atlas-2.0.2.tgz

The result maps each ISO 3166-1 alpha-2 code to rings of longitude and latitude in hundredths of a
degree, each point as its step from the one before.
"""

import json
import sys
import tarfile
from collections import defaultdict
from pathlib import Path

import numpy as np
import pycountry

TARGET = Path(__file__).resolve().parents[2] / "report/static/countries.json"
TOLERANCE = 0.04
"""In degrees: about half a pixel on a map of Europe."""

WITHOUT_NUMBER = {"Kosovo": "XK", "Somaliland": "SO", "N. Cyprus": "CY"}
"""Natural Earth draws these apart, and surveillance files count them under these codes."""


def simplify(points):
    """Douglas-Peucker. Neighbours share their arcs, so their borders still meet."""
    if len(points) < 3:
        return points
    (dx, dy), inner = points[-1] - points[0], points[1:-1] - points[0]
    chord = np.hypot(dx, dy)
    distance = np.abs(inner @ [dy, -dx]) / chord if chord else np.hypot(*inner.T)
    if distance.max() < TOLERANCE:
        return points[[0, -1]]
    split = distance.argmax() + 1
    return np.vstack([simplify(points[: split + 1])[:-1], simplify(points[split:])])


def outlines(topology):
    scale, translate = (topology["transform"][part] for part in ("scale", "translate"))
    arcs = [simplify(np.cumsum(arc, axis=0) * scale + translate) for arc in topology["arcs"]]
    found = defaultdict(list)
    for shape in topology["objects"]["countries"]["geometries"]:
        country = pycountry.countries.get(numeric=shape.get("id", "none"))
        code = country.alpha_2 if country else WITHOUT_NUMBER.get(shape["properties"]["name"])
        polygons = shape["arcs"] if shape["type"] == "MultiPolygon" else [shape["arcs"]]
        if code and code != "AQ":
            rings = [ring for polygon in polygons for ring in polygon]
            found[code] += [
                np.vstack([arcs[i] if i >= 0 else arcs[~i][::-1] for i in ring]) for ring in rings
            ]
    return found


def packed(ring):
    # Russia and Fiji cross the date line.
    ring = np.column_stack([np.unwrap(ring[:, 0], period=360), ring[:, 1]])
    ring[:, 0] += 360 * (ring[:, 0].min() < -180)
    steps = np.diff(np.rint(ring * 100).astype(int), axis=0, prepend=[[0, 0]])
    return steps[steps.any(axis=1)].ravel().tolist()


def main(archive):
    with tarfile.open(archive) as package:
        coarse, fine = (
            outlines(json.load(package.extractfile(f"package/countries-{s}m.json"))) for s in (50, 10)
        )
    countries = {}
    for code, rings in sorted((fine | coarse).items()):
        largest = max(rings, key=lambda ring: np.ptp(ring, axis=0).prod())
        countries[code] = [packed(r) for r in rings if r is largest or np.ptp(r, axis=0).prod() > 0.03]
    TARGET.write_text(json.dumps(countries, separators=(",", ":")).replace("]],", "]],\n") + "\n")


if __name__ == "__main__":
    main(sys.argv[1])
