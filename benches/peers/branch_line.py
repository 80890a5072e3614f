"""Simulates a quarter of a branch-line hybrid in EMerge, once in each class of its symmetry.

    python3 branch_line.py CIRCUIT.json EDGE_MM OUT.csv

`EDGE_MM` is the size of the mesh at the metal's edges. The table is that of `masks/fdtd.py`.
It prints the seconds that it takes once EMerge is imported.
"""

import importlib
import itertools
import json
import os
import sys
import time
from pathlib import Path
from typing import Any

MM = 1e-3
# A polynomial in each class's loss and phase gives the rest of the sweep.
SOLVES = 7
# Above the substrate and beside the lines, in substrate heights.
AIR = 6


def simulate(em: Any, circuit: dict[str, Any], edge: float) -> list[list[float]]:
    """For each frequency: itself in GHz, and then the magnitude of the wave out of each port."""
    numpy: Any = importlib.import_module("numpy")
    start, stop, count = circuit["sweep_ghz"]
    frequencies = numpy.linspace(start, stop, count)
    xs, ys = numpy.array(circuit["quarter"]).T * MM
    height = circuit["height"] * MM
    length, width = max(xs), max(ys) + AIR * height

    model = em.Simulation("branch_line", loglevel="ERROR")
    model.settings.qtem_limit = 0.3  # Beside a metal wall, it would take the line's mode for TE.
    substrate = em.geo.Box(length, width, height, (0, 0, -height))
    substrate.set_material(em.Material(er=circuit["permittivity"]))
    em.geo.Box(length, width, AIR * height)
    metal = em.geo.XYPolygon(xs, ys).geo(em.GCS).set_material(em.lib.PEC)
    model.commit_geometry()
    model.mw.set_frequency_range(start * 1e9, stop * 1e9, SOLVES)
    model.mw.set_resolution(0.25)
    model.mesher.set_boundary_size(metal, edge * MM)
    model.generate_mesh()

    def face(axis: int, at: float) -> Any:
        normal = numpy.eye(3)[axis]
        return model.select.face.inplane(*(at * normal), tuple(normal))

    columns = numpy.zeros((4, count), complex)
    for signs in itertools.product((1, -1), repeat=2):
        model.reset(physics=True, data=True)
        model.mw.set_frequency_range(start * 1e9, stop * 1e9, SOLVES)
        for axis, sign in enumerate(signs):
            (model.mw.bc.PMC if sign > 0 else model.mw.bc.PEC)(face(axis, 0))
        model.mw.bc.AbsorbingBoundary(face(1, width) + face(2, AIR * height))
        model.mw.bc.ModalPort(face(0, length), 1, modetype="TEM")
        solved = model.mw.run_sweep().scalar.grid.S(1, 1)
        logarithm = numpy.log(abs(solved)) + 1j * numpy.unwrap(numpy.angle(solved))
        fit = numpy.polyfit(numpy.linspace(start, stop, SOLVES), logarithm, SOLVES - 1)
        reflection = numpy.exp(numpy.polyval(fit, frequencies))
        columns += numpy.outer([1, signs[0], signs[1], signs[0] * signs[1]], reflection) / 4
    return [[float(it) for it in row] for row in zip(frequencies, *abs(columns), strict=True)]


def main(source: str, edge: str, target: str) -> None:
    for name in ("MKL_NUM_THREADS", "NUMBA_NUM_THREADS"):
        os.environ[name] = str(os.cpu_count())
    em = importlib.import_module("emerge")
    begun = time.perf_counter()
    rows = simulate(em, json.loads(Path(source).read_text()), float(edge))
    print(f"\nseconds {time.perf_counter() - begun}")
    head = f"# GHz, |S11|, |S21|, ...: EMerge {em.__version__}, {edge} mm at the edges"
    lines = [head, *(",".join(f"{it:.4f}" for it in row) for row in rows), ""]
    Path(target).write_text("\n".join(lines))


if __name__ == "__main__":
    main(*sys.argv[1:])
