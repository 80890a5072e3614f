"""Composes a circuit from a library's cells with KLayout's Python module. Lengths are in um."""

import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import klayout.db as db
import skrf

import deronde

# That of the thin-film presets, in nanometres.
GRID = 10
Ports = dict[str, db.DPoint]


class Circuit:
    """The top cell of a layout that holds the library `NAME.toml`, from beside this file."""

    def __init__(self, name: str, folder: Path) -> None:
        file = Path(__file__).with_name(f"{name}.toml")
        self.cells = [cell.cell for cell in deronde.library(file, folder / "library").cells]
        self.layout = db.Layout()
        self.layout.read(str(folder / "library" / f"{name}.gds"))
        self.top = self.layout.create_cell(name.upper() + "_CIRCUIT")
        self.mask = folder / f"{name}.gds"
        self.strip, self.texts = self.layout.layer(1, 0), self.layout.layer(10, 0)
        lock = folder / "library" / f"{name}_cells" / f"{self.cells[0]}.lock.toml"
        first = tomllib.loads(lock.read_text(encoding="utf-8"))
        self.width = float(first["geometry"]["feed_width"].removesuffix(" um"))
        self.clearance = float(first["process"]["edge_clearance"].removesuffix(" um"))
        # All that is not about one coupler holds for the circuit too.
        self.spec: dict[str, Any] = tomllib.loads(file.read_text(encoding="utf-8"))
        for table in ("coupler", "layout", "library"):
            self.spec.pop(table, None)
        if "resistor" in first:
            self.spec["resistor"] = first["resistor"]

    def ports(self, cell: int) -> Ports:
        """Those of the library's cell with this index."""
        texts = self.layout.cell(self.cells[cell]).shapes(self.texts).each()
        return {text.dtext.string: text.dtext.position() for text in texts}

    def place(self, cell: int, port: str, at: db.DPoint, turn: db.DTrans = db.DTrans.R0) -> Ports:
        """Puts that cell, turned, with one `port` `at` a place, and gives all its ports."""
        ports = self.ports(cell)
        placed = db.DTrans(at - turn * ports[port]) * turn
        self.top.insert(db.DCellInstArray(self.layout.cell(self.cells[cell]).cell_index(), placed))
        return {name: placed * point for name, point in ports.items()}

    def line(self, corners: Sequence[db.DPoint], radius: float) -> None:
        """A line as wide as the cells' own, with round bends."""
        path = db.DPath(list(corners), self.width).round_corners(radius, 64, 1e-3)
        polygon = db.Region(path.polygon().to_itype(self.layout.dbu))
        self.top.shapes(self.strip).insert(polygon.snapped(GRID, GRID))

    def write(self, ports: Sequence[db.DPoint], margin: float = 1000) -> db.DBox:
        """Names the `ports` P1, P2 and so on, draws an outline around all, and saves the mask."""
        drawn = db.DBox()
        for layer in (self.strip, self.layout.layer(21, 0)):
            drawn += self.top.dbbox(layer)
        outline = drawn.enlarged(margin, margin)
        self.top.shapes(self.layout.layer(20, 0)).insert(outline)
        # The ground stops short of the saw.
        rim = db.Region(outline.to_itype(self.layout.dbu))
        rim -= rim.sized(-round(self.clearance / self.layout.dbu))
        self.top.shapes(self.layout.layer(2, 0)).insert(rim)
        for number, point in enumerate(ports, 1):
            self.top.shapes(self.texts).insert(db.DText(f"P{number}", point.x, point.y))
        self.top.write(str(self.mask))
        return outline

    def simulate(self, **keys: Any) -> skrf.Network:
        """The circuit's response, once its order is written too."""
        found = deronde.simulate(self.mask, self.spec, self.mask.parent / "simulated", **keys)
        deronde.package(self.mask, self.spec, self.mask.parent / "order")
        return found.network()
