"""`deronde package`: KLayout composes a circuit, and other programs read its order."""

import csv
import json
import math
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import ezdxf
import ezdxf.path
import klayout.db as db
import pytest
from conftest import deronde, run_build
from gerbonara import ExcellonFile
from test_gerber import corners, point
from test_klayout import read, region
from test_klayout_package import KLAYOUT, Home

SPEC = """
substrate = { permittivity = 9.8, height = "1.27 mm" }
metal = { material = "copper", thickness = "17 um" }
housing.pocket_depth = "3 mm"
process = { preset = "pcb-fine", grid = "1 nm" }
"""
COUPLER = 'coupler = { frequency = "6 GHz", coupling = "10 dB", compensation = "capacitor" }'
CIRCUIT = """
resistor.sheet_resistance = "50 ohm"
parts."=load <b>" = { ports = ["P1"], resistance = "50 ohm" }
"""
PLACES = {(20_000, 20_000): 0, (55_000, 20_000): 45, (85_000, 20_000): 90}
VIAS = [(10_000, 45_000), (14_000, 45_000), (41_500, 45_000)]
BIAS_NM = 20_000


@pytest.fixture(scope="module")
def drawn(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """Three couplers at three angles, an underpass, and a film load with its via."""
    folder = tmp_path_factory.mktemp("circuit")
    layout = read(run_build(SPEC + COUPLER, folder).file("gds"))
    coupler, top = layout.top_cell(), layout.create_cell("TOP")
    for (x, y), angle in PLACES.items():
        top.insert(db.DCellInstArray(coupler.cell_index(), db.DCplxTrans(1, angle, False, x, y)))

    def put(layer: int, *shapes: db.DBox | db.DPolygon | db.DText) -> None:
        for shape in shapes:
            top.shapes(layout.layer(layer, 0)).insert(shape)

    ring = db.DPolygon(db.DBox(8_500, 43_500, 15_500, 46_500))
    ring.insert_hole(db.DBox(9_000, 44_400, 15_000, 45_600))
    put(2, ring)
    put(21, db.DBox(7_500, 42_500, 16_500, 47_500))
    for left, right in [(5_000, 7_000), (7_000, 10_600), (13_400, 20_000), (30_000, 39_000)]:
        put(1, db.DBox(left, 44_400, right, 45_600))
    put(1, db.DBox(11_400, 40_000, 12_600, 50_000), db.DBox(40_200, 44_400, 42_100, 45_600))
    put(4, db.DBox(38_700, 44_500, 40_500, 45_500))
    for x, y in VIAS:
        put(3, db.DPolygon.ellipse(db.DBox(x - 250, y - 250, x + 250, y + 250), 64))
    put(10, db.DText("P1", 30_000, 45_000))
    put(20, db.DBox(0, 0, 105_000, 55_000))
    layout.write(str(folder / "circuit.gds"))
    (folder / "circuit.toml").write_text(SPEC + CIRCUIT)
    return folder / "circuit.gds"


def order(mask: Path, folder: Path, *keys: str) -> dict:
    spec = mask.with_suffix(".toml")
    return deronde("package", mask, "--spec", spec, "-o", folder, *(f"--set={it}" for it in keys))


def alike(one: db.Region, other: db.Region) -> bool:
    """But for the rounding of slanting edges, which is a few nanometres."""
    return not one.is_empty() and (one ^ other).sized(-10).is_empty()


def ground(layout: db.Layout) -> db.Region:
    return (region(layout, 20, 0).sized(-250_000) - region(layout, 2, 0)).merged()


@pytest.mark.parametrize("tone", ["openings", "metal"])
def test_every_file_has_every_shape_in_the_asked_tone_and_bias(
    drawn: Path, tmp_path: Path, tone: str
) -> None:
    order(drawn, tmp_path, f"ground={tone}", "etch_bias=20um", "mirror_back=true")
    source, gds = read(str(drawn)), read(str(tmp_path / "circuit.gds"))
    board, sheet = region(source, 20, 0), region(source, 20, 0).sized(-250_000)
    metal = sheet - region(source, 2, 0).merged().sized(-BIAS_NM // 2)
    assert alike(region(gds, 1, 0), region(source, 1, 0).merged().sized(BIAS_NM // 2))
    assert alike(region(gds, 2, 0), metal if tone == "metal" else board - metal)
    assert metal.merged().count() == 2
    for layer in (3, 4, 11, 20, 21):
        assert alike(region(gds, layer, 0), region(source, layer, 0))

    dxf, back = (read(str(tmp_path / f"circuit.{it}")) for it in ("dxf", "back.gds"))
    names = {1: "STRIP", 2: "GROUND" if tone == "metal" else "SLOT", 3: "VIAS", 4: "RESISTOR"}
    for layer, name in names.items():
        assert (region(gds, layer, 0) ^ region(dxf, name)).is_empty()
        rings = [list(it.each_point_hull()) for it in region(gds, layer, 0).each()]
        assert all(len(set(it)) == len(it) for it in rings)
    for layer in (2, 3, 20):
        assert (region(back, layer, 0) ^ region(gds, layer, 0).transformed(db.Trans.M90)).is_empty()
    assert not ezdxf.readfile(tmp_path / "circuit.dxf").audit().has_errors

    def gerber(ending: str) -> db.Region:
        return db.Region([db.Polygon(it) for it in corners(tmp_path / f"gerber/circuit.{ending}")])

    assert alike(gerber("gtl"), region(source, 1, 0))
    assert alike(gerber("gbl"), ground(source))
    assert alike(gerber("gtr"), region(source, 4, 0))
    assert alike(gerber("gbp"), region(source, 11, 0))
    assert (gerber("gbp") - gerber("gbs")).is_empty()
    assert (board - gerber("gbs")).merged().count() == 2 * len(PLACES)
    holes = ExcellonFile.open(tmp_path / "gerber/circuit.drl").objects
    assert {point(it, it.x, it.y) for it in holes} == {db.Point(x, y) * 1000 for x, y in VIAS}
    assert {it.aperture.diameter for it in holes} == {0.5}


def test_the_carrier_and_the_list_of_parts_have_every_pocket_and_part(
    drawn: Path, tmp_path: Path
) -> None:
    report, source = order(drawn, tmp_path), read(str(drawn))
    walls = ezdxf.readfile(tmp_path / "circuit.carrier.dxf").modelspace()
    pockets = [
        db.Polygon([db.Point(round(p.x * 1000), round(p.y * 1000)) for p in points])
        for wall in walls.query('POLYLINE[layer=="POCKET"]')
        for points in [ezdxf.path.make_path(wall).flattening(0.01)]
    ]
    # The underpass's keep-out has square corners, which no cutter makes.
    assert (db.Region(pockets[1:]) ^ region(source, 21, 0)).sized(-500).count() == 1
    assert (db.Region(pockets[0].bbox()) - region(source, 21, 0)).is_empty()
    found = {(it["x_um"], it["y_um"]): it["angle_deg"] for it in report["pockets"]}
    assert found == pytest.approx(PLACES | {(12_000, 45_000): 0}, abs=1e-3)
    assert "45 degrees" in " ".join(it.dxf.text for it in walls.query("TEXT"))
    assert [it for it in report["warnings"] if "is set back" not in it] == []

    with open(tmp_path / "circuit.parts.csv", encoding="utf-8") as file:
        load, *chips = csv.DictReader(file)
    assert (load["part"], load["value"], load["x_um"]) == ("'=load <b>", "50 ohm", "30000")
    design = json.loads((drawn.parent / "out/coupler.json").read_text())
    half = design["geometry"]["coupling_length_um"] / 2
    for (x, y), angle in PLACES.items():
        for side in (-half, half):
            at = (
                x + side * math.cos(math.radians(angle)),
                y + side * math.sin(math.radians(angle)),
            )
            assert min(math.dist(at, (float(it["x_um"]), float(it["y_um"]))) for it in chips) < 0.01
    assert len(chips) == 2 * len(PLACES)
    texts = ElementTree.parse(tmp_path / "circuit.svg").getroot().itertext()
    assert {"=load <b>", "pocket 4"} <= set(texts)


def test_the_menu_entry_packages_the_cell_as_it_is(drawn: Path, tmp_path: Path) -> None:
    home = Home(tmp_path)
    (tmp_path / "circuit.gds").write_bytes(drawn.read_bytes())
    (tmp_path / "click.py").write_text(f"""
import json, pathlib
import pya, deronde_menu
seen = []
deronde_menu.tell = seen.append
deronde_menu.ask_for_spec = lambda it: {str(drawn.with_suffix(".toml"))!r}
pya.Application.instance().process_events()
menu = pya.MainWindow.instance().menu()
(entry,) = [it for it in map(menu.action, menu.items("tools_menu")) if "Package Cell" in it.title]
view = pya.CellView.active()
entry.trigger()
view.cell.shapes(view.layout().layer(1, 0)).insert(pya.DBox(60000, 45000, 60040, 47000))
entry.trigger()
pathlib.Path("seen.json").write_text(json.dumps(seen))
""")
    command = ["xvfb-run", "-a", KLAYOUT, "-z", "-e", "circuit.gds", "-r", "click.py"]
    environment = home.environment | {"PATH": "/usr/bin:/bin", "QT_QPA_PLATFORM": "xcb"}
    subprocess.run(command, env=environment, cwd=tmp_path, check=True, timeout=120)
    written, refusal = json.loads((tmp_path / "seen.json").read_text())
    assert str(tmp_path / "order/TOP.fab.txt") in written
    assert "Warning: the ground is set back" in written
    assert "the top metal is 40 um wide at (60020, " in refusal
    assert alike(
        region(read(str(tmp_path / "order/TOP.gds")), 1, 0), region(read(str(drawn)), 1, 0)
    )
