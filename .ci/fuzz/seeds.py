"""Writes sound inputs for each reader into a folder, for the fuzzer to start from."""

import sys
from collections.abc import Iterator
from pathlib import Path

import klayout.db as db
from ezdxf.filemanagement import new

ROOT = Path(__file__).resolve().parents[2]
TEXTS = {
    "quantity": ["0,635 mm", "1 270.5e-3 \u00b5m", "6ghz", "50 \u03a9", "1/2 oz", "0.1 pF"],
    "library": [
        'name;frequency (GHz);coupling;band\r\na;2,5;equal;\r\n"b;c";;3;5 GHz to 7 GHz\r\n',
        "#\nfrequency = { from = '4 GHz', to = '8 GHz', step = '2 GHz' }\nmetal.thickness = [0]",
        "#\ncoupling = { from = 3, to = 9, count = 2 }\nband = [['5 GHz', '7 GHz']]\nname = 'a'",
    ],
    "panel": [
        '{"name": "a", "designs": [{"name": "C1", "lock": "a.lock.toml"}], "dies": ['
        '{"name": "C1-1", "kind": "coupler", "width_um": 9e3, "design": "C1"}, '
        '{"name": "EPS", "kind": "line", "width_um": 9e3, "design": "C1", "length_um": 8e3}]}',
    ],
    "touchstone": [
        "! a\n# GHz S DB R 50\n5 0 0 -3 0 -3 0 0 0\n7 0 0 -3 9 -3 9 0 0\n1 2 3 4 5\n",
        "# Z RI R 50 75\n5 1 0 2 1 2 1 3 0\n",
        "# S MA R\n! uses the power definition\n5 0 0 1 0 1 0 0 0\n"
        "! Port Impedance 45 1\n! 45 -1\n",
        "[Version] 2.0\n# MHz RI\n[Number of Ports] 4\n[Reference] 50 75\n50 50\n"
        "[Matrix Format] Lower\n[Network Data]\n6000" + " 0.1 0.2\n" * 10 + "[End]\n",
    ],
}


def specs() -> Iterator[str]:
    for folder in ("examples", "templates", "tests/data/locks"):
        for path in sorted((ROOT / folder).glob("*.toml")):
            lines = (line.split("#")[0] for line in path.read_text(encoding="utf-8").splitlines())
            kept = (line for line in lines if line.strip() and not line.startswith("model"))
            yield "\n".join(['model = "closed-form"', *kept])


def write_gds(folder: Path) -> None:
    layout = db.Layout()
    top, part = layout.create_cell("TOP"), layout.create_cell("PART")
    spine = [db.DPoint(0, 0), db.DPoint(300, 0), db.DPoint(400, 200)]
    part.shapes(layout.layer(1, 0)).insert(db.DPath(spine, 40, 20, 20, True))
    part.shapes(layout.layer(2, 0)).insert(db.DPolygon(spine))
    top.shapes(layout.layer(1, 0)).insert(db.DText("a", 0, 0))
    top.shapes(layout.layer(20, 0)).insert(db.DBox(-900, -900, 3000, 3000))
    steps = db.DVector(500, 0), db.DVector(0, 500)
    top.insert(db.DCellInstArray(part.cell_index(), db.DCplxTrans(2, 30, True, 5, 5), *steps, 2, 2))
    layout.write(str(folder / "hierarchy.gds"))
    layout.write(str(folder / "hierarchy.gds.gz"))


def write_dxf(folder: Path) -> None:
    document = new()
    space, strip = document.modelspace(), {"layer": "STRIP"}
    space.add_lwpolyline(
        [(0, 0, 0), (100, -50, 1), (100, 50, 0)], "xyb", close=True, dxfattribs=strip
    )
    space.add_polyline2d(
        [(0, 0), (0, 90), (90, 90)],
        dxfattribs=strip | {"default_start_width": 20, "default_end_width": 20},
    )
    space.add_arc((100, 0), 50, -90, 90, dxfattribs={"layer": "SLOT"})
    space.add_line((100, 50), (100, -50), dxfattribs={"layer": "SLOT"})
    space.add_hatch(dxfattribs=strip).paths.add_edge_path().add_arc((100, 0), 50)
    space.add_solid([(170, -90), (270, -90), (170, 90)], dxfattribs={"layer": "OUTLINE"})
    document.blocks.new("DOT").add_circle((7, 7), 25)
    space.add_blockref("DOT", (-100, 0), strip).grid(size=(2, 1), spacing=(200, 0))
    space.add_ellipse((0, 300), (40, 10), 0.5, dxfattribs=strip)
    space.add_rational_spline([(0, 0), (9, 30), (30, 9), (0, 0)], [1, 2, 1, 1], dxfattribs=strip)
    edges = space.add_hatch(dxfattribs=strip).paths.add_edge_path()
    edges.add_ellipse((0, 0), (30, 0), 0.5, 0, 180)
    edges.add_spline(control_points=[(-30, 0), (-9, -9), (9, -9), (30, 0)])
    small = new("R12")
    small.modelspace().add_circle((0, 0), 50, strip)
    small.saveas(folder / "binary.dxf", fmt="bin")
    path = folder / "entities.dxf"
    document.saveas(path)
    sections = path.read_text(encoding="utf-8").split("  0\nSECTION\n")
    kept = (it for it in sections if it.startswith(("  2\nBLOCKS", "  2\nENTITIES")))
    header = "2\nHEADER\n9\n$INSUNITS\n70\n13\n0\nENDSEC\n"
    text = "".join(f"0\nSECTION\n{it}" for it in (header, *kept))
    path.write_text(text + "0\nEOF\n", encoding="utf-8")


def main(corpus: Path) -> None:
    for reader in (*TEXTS, "spec", "gds", "dxf"):
        (corpus / reader).mkdir(parents=True, exist_ok=True)
    for reader, texts in (TEXTS | {"spec": list(specs())}).items():
        for number, text in enumerate(texts):
            (corpus / reader / f"seed{number}").write_bytes(text.encode())
    write_gds(corpus / "gds")
    write_dxf(corpus / "dxf")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
