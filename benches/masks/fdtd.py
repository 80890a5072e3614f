"""Simulates a circuit of `tests/data/masks` in openEMS, with port 1 driven.

    /usr/bin/python3 fdtd.py CIRCUIT.json CELL_MM OUT.csv

It needs Debian's python3-openems, and shares no code with deronde. Lengths are in millimetres.
The metal is thin and perfect, the substrate has no loss, and the ports face along the axes.
Vias and films are rectangles, and a film conducts along x. A box and a pocket are centred on the
origin. Each line leaves a box through a tunnel that is too narrow to carry any other wave.
It runs on one core, and prints the seconds for which it has used that core.
"""

import importlib
import json
import math
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Point = tuple[float, float]
Edge = tuple[Point, Point]
# A rectangle's lower left corner, and its upper right one.
Block = list[list[float]]

LIGHT_MM_GHZ = 299.792458
GROWTH = 1.25
# One cell at each edge, of which two thirds lie in a gap, and one between them.
CELLS_ACROSS = 7 / 3
ABSORBER_CELLS = 8
# From a line's edge to the side of its tunnel, in substrate heights.
TUNNEL = 2.7
FAR = 1e3


def edges(polygons: list[list[Point]], side: int) -> Iterator[Edge]:
    """Each edge, with the metal on its left. `side` is -1 for openings."""
    for polygon in polygons:
        points = [(x, y) for x, y in polygon]
        pairs = list(zip(points, points[1:] + points[:1], strict=True))
        area = sum(a[0] * b[1] - a[1] * b[0] for a, b in pairs)
        # The cut that joins an island to its outline is no edge.
        real = [(a, b) for a, b in pairs if (b, a) not in pairs]
        yield from (pair if area * side > 0 else (pair[1], pair[0]) for pair in real)


def corners(rectangle: list[Point]) -> Block:
    return [[end(point[axis] for point in rectangle) for axis in (0, 1)] for end in (min, max)]


def graded(fixed: list[float], fine: list[tuple[float, float, float]], most: float) -> list[float]:
    """Grid lines through `fixed`, whose cells grow away from each span of `fine` and its size."""

    def size(at: float) -> float:
        grown = (cell + (GROWTH - 1) * max(low - at, at - high, 0) for low, high, cell in fine)
        return min(most, *grown)

    lines = [fixed[0]]
    for low, high in zip(fixed, fixed[1:], strict=False):
        places = [low + (high - low) * (n + 0.5) / 2000 for n in range(2000)]
        shares = [(high - low) / 2000 / size(at) for at in places]
        count, total = max(1, math.ceil(sum(shares) - 0.3)), 0.0
        unit = sum(shares) / count
        for at, share in zip(places, shares, strict=True):
            if (total + share) // unit > total // unit and (total + share) // unit < count:
                lines.append(at)
            total += share
        lines.append(high)
    return lines


def cell_at(edge: Edge, layer: list[Edge], cell: float) -> float:
    """A straight edge gets smaller cells if another faces it across a narrow strip or gap."""
    a, b = edge
    axis = 0 if abs(a[0] - b[0]) < 1e-6 else 1
    low, high = sorted([a[1 - axis], b[1 - axis]])
    gaps = [
        abs(c[axis] - a[axis])
        for c, d in layer
        if abs(c[axis] - d[axis]) < 1e-6 < abs(c[axis] - a[axis])
        and min(c[1 - axis], d[1 - axis]) < high
        and max(c[1 - axis], d[1 - axis]) > low
    ]
    return min(cell, min(gaps, default=math.inf) / CELLS_ACROSS)


def straight_edges(layer: list[Edge], cell: float) -> dict[Edge, float]:
    """The long edges that lie along an axis, each with the size of its cells."""
    return {
        (a, b): cell_at((a, b), layer, cell)
        for a, b in layer
        if min(abs(a[0] - b[0]), abs(a[1] - b[1])) < 1e-6 and math.dist(a, b) > 3 * cell
    }


def axis_lines(
    layers: list[list[Edge]], axis: int, cell: float, most: float, faces: dict[float, float]
) -> list[float]:
    """A straight edge lies a third of a cell beyond its last line. A slope gets even cells.

    Each of `faces` lies on a line, and has cells of its size. The outermost end the grid.
    """
    pairs, fine = [], [(at, at, size) for at, size in faces.items()]
    for layer in layers:
        straight = straight_edges(layer, cell)
        for a, b in layer:
            low, high = sorted([a[axis], b[axis]])
            run = b[1 - axis] - a[1 - axis]
            if high - low < 1e-6 and (a, b) in straight:
                outward = math.copysign(straight[a, b], run if axis == 0 else -run)
                pairs.append(sorted([low - outward / 3, low + 2 * outward / 3]))
                fine.append((low, high, straight[a, b]))
            elif abs(run) > 1e-6:
                fine.append((low, high, 1.5 * cell))
    fixed = [min(faces)]
    for low, high in sorted(pairs):
        if low > fixed[-1] + 0.6 * (high - low):
            fixed += [low, high]
    return graded(sorted({*fixed, *faces}), fine, most)


def with_absorbers(lines: list[float]) -> list[float]:
    before = [lines[0] - n * (lines[1] - lines[0]) for n in range(ABSORBER_CELLS, 0, -1)]
    after = [lines[-1] + n * (lines[-1] - lines[-2]) for n in range(1, ABSORBER_CELLS + 1)]
    return before + lines + after


def tunnels(circuit: dict[str, Any]) -> Iterator[Block]:
    """The corners of each port's way through the walls."""
    for x, y, width, angle in circuit["ports"] if "box" in circuit else []:
        axis, half = round(angle / 90) % 2, width / 2 + TUNNEL * circuit["height"]
        ends = [[x, y], [x, y]]
        ends[0][1 - axis] -= half
        ends[1][1 - axis] += half
        ends[angle < 180][axis] = FAR if angle < 180 else -FAR
        yield ends


def beside(solid: Block, tunnel: Block) -> list[Block]:
    """What a tunnel leaves of a wall."""
    if any(tunnel[0][it] >= solid[1][it] or tunnel[1][it] <= solid[0][it] for it in (0, 1)):
        return [solid]
    across = int(max(abs(end[0]) for end in tunnel) == FAR)
    before, after = ([list(end) for end in solid] for _ in range(2))
    before[1][across], after[0][across] = tunnel[0][across], tunnel[1][across]
    return [part for part in (before, after) if part[0][across] < part[1][across]]


def simulate(circuit: dict[str, Any], cell: float, folder: str) -> list[list[float]]:
    """For each frequency: itself in GHz, and then the magnitude of the wave out of each port."""
    numpy: Any = importlib.import_module("numpy")
    numpy.float, numpy.int = float, int  # Debian's openEMS still uses these names.
    start, stop, count = circuit["sweep_ghz"]
    height, permittivity = circuit["height"], circuit["permittivity"]
    fdtd = importlib.import_module("openEMS").openEMS(EndCriteria=1e-5)
    model = importlib.import_module("CSXCAD").ContinuousStructure()
    fdtd.SetCSX(model)
    # A wide pulse is a short one. It reaches down to an eighth of its upper end.
    highest = max(stop, min(8 * start, 1.5 * stop)) * 1e9
    box, pocket = circuit.get("box"), circuit.get("pocket")
    if box:  # Its resonances above the sweep would ring for ever.
        fdtd.SetGaussExcite((start + stop) / 2 * 1e9, 0.55 * (stop - start) * 1e9)
    else:
        fdtd.SetGaussExcite(highest * 9 / 16, highest * 7 / 16)
    fed = {round(port[3] / 90) % 2 for port in circuit["ports"]}
    closed = [box and axis not in fed for axis in (0, 0, 1, 1)] + [pocket, box]
    fdtd.SetBoundaryCond(["PEC" if it else f"PML_{ABSORBER_CELLS}" for it in closed])

    def ended(axis: int, lines: list[float]) -> list[float]:
        first, last = (ABSORBER_CELLS if it else 0 for it in closed[2 * axis : 2 * axis + 2])
        return with_absorbers(lines)[first : len(lines) + 2 * ABSORBER_CELLS - last]

    most = LIGHT_MM_GHZ / stop / math.sqrt(permittivity) / 25
    air, feed = LIGHT_MM_GHZ / (start + stop) / 2, 30 * most
    points = [point for it in circuit["top"] + circuit["openings"] for point in it]
    vias, films = ([corners(it) for it in circuit.get(key, [])] for key in ("vias", "film"))
    # Neither a port nor a film's end is an edge of the metal.
    planes = [port[:2] for port in circuit["ports"]]
    planes += [[end[0], (low[1] + high[1]) / 2] for low, high in films for end in (low, high)]
    top = [
        (a, b)
        for a, b in edges(circuit["top"] + circuit.get("film", []), 1)
        if all(math.dist(it, [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2]) > 1e-3 for it in planes)
    ]
    layers = [list(edges(circuit["openings"], -1)), top]
    lines = []
    for axis in (0, 1):
        places = [point[axis] for point in points]
        ends = [-box[axis] / 2, box[axis] / 2] if box else [min(places) - air, max(places) + air]
        for x, y, _, angle in circuit["ports"]:
            way = round([math.cos, math.sin][axis](math.radians(angle)))
            far = [x, y][axis] + way * feed
            ends = [min(ends[0], far), max(ends[1], far)]
        walls = [way * it[axis] / 2 for it in (box, pocket) if it for way in (-1, 1)]
        walls += [end[axis] for it in tunnels(circuit) for end in it if abs(end[axis]) < FAR]
        solid = vias + films if axis == 0 else vias
        faces = dict.fromkeys(ends + walls, most) | {end[axis]: cell for it in solid for end in it}
        lines.append(ended(axis, axis_lines(layers, axis, cell, most, faces)))
    flat = [(0.0, height, height / 4)]
    for level, layer in zip([0.0, height], layers, strict=True):
        flat.append((level, level, 0.55 * min(straight_edges(layer, cell).values(), default=cell)))
    levels = [-pocket[2] if pocket else -air, 0, height, height + (box[2] if box else air)]
    lines.append(ended(2, graded(levels, flat, 1.5 * most)))
    grid = model.GetGrid()
    grid.SetDeltaUnit(1e-3)
    for name, each in zip("xyz", lines, strict=True):
        grid.SetLines(name, each)

    low, high = ([each[end] for each in lines[:2]] for end in (0, -1))
    model.AddMaterial("substrate", epsilon=permittivity).AddBox([*low, 0], [*high, height])
    metal, gap = model.AddMetal("metal"), model.AddMaterial("opening", epsilon=1)
    metal.AddBox([*low, 0], [*high, 0], priority=1)
    for polygon in circuit["openings"]:
        gap.AddPolygon(numpy.array(polygon).T, "z", 0, priority=2)
    for polygon in circuit["top"]:
        metal.AddPolygon(numpy.array(polygon).T, "z", height, priority=1)
    for first, last in vias:
        metal.AddBox([*first, 0], [*last, height], priority=3)
    for number, (first, last) in enumerate(films):
        ohms = circuit["sheet_resistance"] * (last[0] - first[0]) / (last[1] - first[1])
        film = model.AddLumpedElement(f"film{number}", ny=0, caps=False, R=ohms)
        film.AddBox([*first, height], [*last, height], priority=3)
    for size, (bottom, ceiling) in [(pocket, levels[:2]), (box, levels[1::2])]:
        if size:
            solids = [[[*low], [*high]] for _ in range(4)]
            for axis in (0, 1):
                solids[axis][1][axis], solids[2 + axis][0][axis] = -size[axis] / 2, size[axis] / 2
            for tunnel in tunnels(circuit) if size is box else []:
                solids = [part for solid in solids for part in beside(solid, tunnel)]
            for first, last in solids:
                metal.AddBox([*first, bottom], [*last, ceiling], priority=1)

    ports = []
    for number, (x, y, width, angle) in enumerate(circuit["ports"], 1):
        axis, end = round(angle / 90) % 2, -1 if angle < 180 else 0
        outer, inner = [x, y, height], [x, y, 0]
        outer[axis] = lines[axis][end]
        outer[1 - axis] -= width / 2
        inner[1 - axis] += width / 2
        absorber = abs(
            lines[axis][end] - lines[axis][-ABSORBER_CELLS - 1 if end else ABSORBER_CELLS]
        )
        shifts = {"FeedShift": absorber + 2 * most, "MeasPlaneShift": absorber + 18 * most}
        excite = -1 if number == 1 else 0
        ports.append(
            fdtd.AddMSLPort(number, metal, outer, inner, axis, "z", excite, priority=1, **shifts)
        )
    fdtd.Run(folder, verbose=0, numThreads=1)

    frequencies = numpy.linspace(start, stop, count)
    for port in ports:
        port.CalcPort(folder, frequencies * 1e9, ref_impedance=50)
    waves = [abs(port.uf_ref / ports[0].uf_inc) for port in ports]
    return [[float(it) for it in row] for row in zip(frequencies, *waves, strict=True)]


def main(source: str, cell: str, target: str) -> None:
    circuit, out = json.loads(Path(source).read_text()), Path(target).resolve()
    with tempfile.TemporaryDirectory() as folder:
        rows = simulate(circuit, float(cell), folder)
    head = f"# GHz, |S11|, |S21|, ...: openEMS 0.0.35 by benches/masks/fdtd.py, cells of {cell} mm"
    out.write_text("\n".join([head, *(",".join(f"{it:.4f}" for it in row) for row in rows), ""]))
    print(f"\nseconds {time.process_time()}")


if __name__ == "__main__":
    main(*sys.argv[1:])
