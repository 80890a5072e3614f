"""Draws couplers of given dimensions with gdstk and ezdxf, as a user's own script would.

`one JSON` writes drawn.gds and drawn.dxf, and `many CSV` writes drawn.gds with an overview.
`compare GDS` fails unless drawn.gds has the same polygons as that file.
"""

import csv
import json
import math
import sys
from collections.abc import Mapping

import gdstk

LAYERS = {1: "STRIP", 2: "SLOT"}
# That of a circle of 256 sides, in radii.
CHORD_ERROR = 7.53e-5


def coupler(name: str, size: Mapping[str, float], height: float) -> gdstk.Cell:
    strip, slot = size["strip_width_um"] / 2, size["slot_width_um"] / 2
    radius, feed = size["disk_diameter_um"] / 2, size["feed_width_um"]
    outer = size["coupling_length_um"] / 2 + size["reference_offset_um"]
    inner, top = outer - feed, max(radius, strip) + 3 * height
    half = [(outer, -top), (outer, top), (inner, top), (inner, strip), (-inner, strip)]
    half += [(-inner, top)]
    cell = gdstk.Cell(name)
    cell.add(gdstk.Polygon(half + [(-x, -y) for x, y in half], layer=1))
    center = size["slot_length_um"] / 2 + math.sqrt(radius**2 - slot**2)
    disks = [
        gdstk.ellipse((x, 0), radius, tolerance=CHORD_ERROR * radius) for x in (-center, center)
    ]
    cell.add(
        *gdstk.boolean(gdstk.rectangle((-center, -slot), (center, slot)), disks, "or", layer=2)
    )
    for number, (x, y) in enumerate([(-1, 1), (1, 1), (-1, -1), (1, -1)], 1):
        cell.add(gdstk.Label(f"P{number}", (x * (outer - feed / 2), y * top), layer=10))
    return cell


def write_gds(cells: list[gdstk.Cell]) -> None:
    library = gdstk.Library()
    library.add(*cells)
    library.write_gds("drawn.gds", max_points=8190)


def one(path: str) -> None:
    # Imported here, so that a library is not charged for it.
    from ezdxf.filemanagement import new

    with open(path, encoding="utf-8") as file:
        report = json.load(file)
    cell = coupler(report["name"], report["geometry"], report["spec"]["height_um"])
    write_gds([cell])
    document = new("R12")
    for polygon in cell.polygons:
        layer = {"layer": LAYERS[polygon.layer]}
        document.modelspace().add_polyline2d(polygon.points, close=True, dxfattribs=layer)
    document.saveas("drawn.dxf")


def many(path: str) -> None:
    cells, overview = [], gdstk.Cell("overview")
    with open(path, encoding="utf-8", newline="") as file:
        for place, row in enumerate(csv.DictReader(file)):
            size = {
                key: float(value) for key, value in row.items() if value and key.endswith("_um")
            }
            cells.append(coupler(row["cell"], size, size["height_um"]))
            origin = (place % 100 * 20_000, place // 100 * 20_000)
            overview.add(gdstk.Reference(cells[-1], origin), gdstk.Label(row["cell"], origin))
    write_gds([*cells, overview])


def read(path: str) -> dict[str, gdstk.Cell]:
    return {it.name: it for it in gdstk.read_gds(path).cells if isinstance(it, gdstk.Cell)}


def compare(path: str) -> None:
    ours = read(path)
    drawn = [cell for cell in read("drawn.gds").values() if cell.name != "overview"]
    for cell in drawn[:: max(1, len(drawn) // 100)]:
        for layer in LAYERS:
            a, b = (it.get_polygons(layer=layer, datatype=0) for it in (cell, ours[cell.name]))
            if sum(it.area() for it in gdstk.boolean(a, b, "xor")) > 1e-3 * a[0].area():
                sys.exit(f"{cell.name} differs on layer {layer}")


if __name__ == "__main__":
    {"one": one, "many": many, "compare": compare}[sys.argv[1]](sys.argv[2])
