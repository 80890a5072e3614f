"""`deronde check` against KLayout's own width and space checks, on files that KLayout saved."""

import json
import math
import random
import subprocess

import ezdxf
import klayout.db as db
import klayout.rdb as rdb
import pytest
from conftest import BINARY

SPEC = """
coupler = { frequency = "6 GHz", coupling = "3 dB" }
substrate = { permittivity = 9.8, height = "0.635 mm" }
process = { min_width = "25 um", min_gap = "25 um" }
"""
LIMIT = 25_000
# KLayout's ways to write a polygon to DXF.
DXF = {"polyline": 0, "lwpolyline": 1, "solid": 2, "hatch": 3, "line": 4}


def check(path, *more, tone="openings"):
    spec = path.with_name("rules.toml")
    spec.write_text(f'{SPEC}output.ground = "{tone}"\n', encoding="utf-8")
    command = [BINARY, "check", path, "--spec", spec, "--json", *more]
    run = subprocess.run(command, capture_output=True, check=False)
    assert run.returncode in (0, 1), run.stderr.decode()
    report = json.loads(run.stdout)
    assert report["passed"] == (run.returncode == 0)
    return report


def worst(report, rule):
    return next(it["worst"] for it in report["rules"] if it["rule"] == rule)


def save(layout, folder, form):
    options = db.SaveLayoutOptions()
    options.format = "GDS2" if form == "gds" else "DXF"
    options.dxf_polygon_mode = DXF.get(form, 0)
    path = folder / ("edited.gds" if form == "gds" else "edited.dxf")
    layout.write(str(path), options)
    return path


def regions(layout):
    """The strip and the ground, flat and in nanometres."""
    scale = db.ICplxTrans(layout.dbu * 1000)
    shapes = (layout.top_cell().begin_shapes_rec(layout.layer(n, 0)) for n in (1, 2))
    return [db.Region(each, scale).merged() for each in shapes]


def breaks(strip, ground, tone, rule, limit):
    across_strip = rule == "min_width"
    across_ground = across_strip == (tone == "metal")
    return any(
        not (region.width_check if across else region.space_check)(
            limit, ignore_angle=89.9
        ).is_empty()
        for region, across in ((strip, across_strip), (ground, across_ground))
    )


def assert_agree(path, strip, ground, tone="openings", slack=2):
    """KLayout finds nothing `slack` nm under our worst value, and something as far over it."""
    report = check(path, tone=tone)
    assert {it["rule"] for it in report["violations"]} <= {"min_width", "min_gap"}
    for it in report["rules"]:
        rule = it["rule"]
        assert it["passed"] != breaks(strip, ground, tone, rule, LIMIT), it
        if it["worst"] is None:
            assert not breaks(strip, ground, tone, rule, 50_000_000), it
            continue
        least = it["worst"] * 1000
        assert breaks(strip, ground, tone, rule, math.ceil(least) + slack), it
        assert least <= slack or not breaks(strip, ground, tone, rule, int(least) - slack), it
    return report


def blank(dbu=0.001):
    layout = db.Layout()
    layout.dbu = dbu
    top = layout.create_cell("TOP")
    layers = [layout.layer(db.LayerInfo(1, 0, "STRIP")), layout.layer(2, 0)]
    for layer in layers:
        top.shapes(layer).insert(db.DBox(-9000, -9000, -8000, -8000))
    return layout, top, layers


@pytest.fixture
def coupler(build, alumina, tmp_path):
    layout = db.Layout()
    layout.read(build(alumina.replace('"3 dB"', '"6 dB"'), tmp_path).file("gds"))
    return layout


@pytest.mark.parametrize("form", ["gds", *DXF])
@pytest.mark.parametrize("tone", ["openings", "metal"])
def test_a_coupler_passes_until_its_slot_is_pinched(coupler, tmp_path, form, tone):
    ground = regions(coupler)[1]
    slot = (ground & db.Region(db.Box(100_000, -900_000, 300_000, 900_000))).bbox()
    pinched = ground - db.Region(slot.moved(0, 12_345))
    for openings, passes in ((ground, True), (pinched, False)):
        plane = db.Region(ground.bbox().enlarged(500_000, 500_000))
        shapes = coupler.top_cell().shapes(coupler.layer(2, 0))
        shapes.clear()
        shapes.insert(plane - openings if tone == "metal" else openings)
        report = assert_agree(save(coupler, tmp_path, form), *regions(coupler), tone)
        assert len(report["violations"]) == (0 if passes else 1)


def random_shape(rng):
    def size():
        return rng.randrange(10_000, 120_000, 20)

    kind = rng.randrange(4)
    if kind == 0:
        return db.Box(0, 0, size(), size())
    if kind == 1:
        return db.Polygon.ellipse(db.Box(0, 0, 2 * size(), 2 * size()), rng.choice([8, 24, 64]))
    if kind == 2:
        ring = db.Polygon(db.Box(0, 0, 200_000, 200_000))
        ring.insert_hole(db.Box(40_000, 40_000, 40_000 + size(), 40_000 + size()))
        return ring
    spine = [db.Point(0, 0), db.Point(200_000, 0), db.Point(200_000 + size(), 200_000)]
    return db.Path(spine, size(), size(), size())


@pytest.mark.parametrize("form", ["gds", "polyline", "hatch"])
def test_random_edits(coupler, tmp_path, form):
    verdicts = []
    for seed in range(60):
        rng = random.Random(seed)
        layout = coupler.dup()
        for n in range(rng.randint(1, 3)):
            cell = layout.create_cell(f"EDIT{n}")
            cell.shapes(layout.layer(rng.choice([1, 2]), 0)).insert(random_shape(rng))
            where = [rng.randint(-reach, reach) for reach in (4_000_000, 1_500_000)]
            turn = rng.choice([0, 90, 180, 270, 30, 117])
            place = db.ICplxTrans(rng.choice([1, 1, 2, 0.5]), turn, rng.random() < 0.5, *where)
            steps = db.Vector(rng.randint(100_000, 700_000), 0), db.Vector(30_000, 700_000)
            counts = rng.randint(1, 3), rng.randint(1, 2)
            top = next(it for it in layout.top_cells() if not it.name.startswith("EDIT"))
            top.insert(db.CellInstArray(cell.cell_index(), place, *steps, *counts))
        path = save(layout, tmp_path, form)
        # A file may hold a ring with a cut line, which a turn must not round into a sliver.
        report = assert_agree(path, *regions(layout), slack=3)
        verdicts.append(report["passed"])
    assert 5 < sum(verdicts) < len(verdicts) - 5


@pytest.mark.parametrize("dbu", [0.001, 0.01, 0.0005])
@pytest.mark.parametrize("ends", [(0, False), (20, False), (33, False), (20, True)])
@pytest.mark.parametrize("bend", [(100, 0), (0, 100), (100, 100), (-100, 100)])
def test_paths_and_database_units(tmp_path, dbu, ends, bend):
    layout, top, (strip, _) = blank(dbu)
    spine = [db.DPoint(0, 0), db.DPoint(300, 0), db.DPoint(300, 0) + db.DVector(*bend) * 3]
    top.shapes(strip).insert(db.DPath(spine, 40, ends[0], *ends))
    top.shapes(strip).insert(db.DBox(-150, -50, -50, 50))
    assert_agree(save(layout, tmp_path, "gds"), *regions(layout), slack=2)


class Dot(db.PCellDeclarationHelper):
    def produce_impl(self):
        dot = db.Polygon.ellipse(db.Box(200_000, 200_000), 64)
        self.cell.shapes(self.layout.layer(1, 0)).insert(dot)


def test_pcells_and_several_top_cells(tmp_path):
    library = db.Library()
    library.layout().register_pcell("DOT", Dot())
    library.register("dots")
    layout, top, (strip, ground) = blank()
    top.insert(db.CellInstArray(layout.create_cell("DOT", "dots", {}).cell_index(), db.Trans()))
    other = layout.create_cell("A<&>")
    other.shapes(strip).insert(db.DBox(0, 0, 10, 100))
    other.shapes(ground).insert(db.DBox(0, 0, 100, 100))
    path = save(layout, tmp_path, "gds")
    assert b"$$$CONTEXT_INFO$$$" in path.read_bytes()

    report = check(path, "-o", tmp_path / "faults.lyrdb")
    assert sorted(report["cells"]) == ["A<&>", "TOP"]
    assert worst(check(path, "--cell", "TOP"), "min_width") < 200

    database = rdb.ReportDatabase("")
    database.load(str(tmp_path / "faults.lyrdb"))
    (item,) = database.each_item()
    assert database.category_by_id(item.category_id()).name() == "STRIP_min_width"
    assert database.cell_by_id(item.cell_id()).name() == "A<&>"
    marker, text = item.each_value()
    assert marker.edge_pair().bbox() == db.DBox(0, 0, 10, 100)
    assert "10 um wide at (5, 50) um" in text.string()


def bulges(space):
    space.add_lwpolyline(
        [(0, 0, 0), (0, -50, 0), (100, -50, 1), (100, 50, 0), (0, 50, 0)],
        "xyb",
        close=True,
        dxfattribs={"layer": "L1D0"},
    )


def wide_arc(space):
    points = [(-100, -100, 0), (40, -100, 1), (40, 100, 0), (-100, 100, 0)]
    space.add_polyline2d(
        points,
        "xyb",
        dxfattribs={"layer": "strip", "default_start_width": 20, "default_end_width": 20},
    )


def arc_loop(space):
    space.add_arc((100, 0), 50, -90, 90, dxfattribs={"layer": "STRIP"})
    for ends in [((100, 50), (0, 50)), ((0, -50), (0, 50)), ((0, -50), (100, -50))]:
        space.add_line(*ends, dxfattribs={"layer": "STRIP"})


def hatched(space):
    edges = space.add_hatch(dxfattribs={"layer": "STRIP"}).paths.add_edge_path()
    edges.add_line((0, 50), (100, 50))
    edges.add_arc((100, 0), 50, -90, 90, ccw=False)
    edges.add_line((100, -50), (0, -50))
    edges.add_line((0, -50), (0, 50))


def from_below(space):
    space.add_circle((-100, 0), 50, dxfattribs={"layer": "STRIP", "extrusion": (0, 0, -1)})


def block_array(space):
    space.doc.blocks.new("DOT", base_point=(7, 7)).add_circle((7, 7), 25)
    placed = space.add_blockref(
        "DOT", (-100, 0), {"layer": "STRIP", "xscale": 2, "yscale": 2, "rotation": -90}
    )
    placed.grid(size=(2, 1), spacing=(200, 0))


@pytest.mark.parametrize("draw", [bulges, wide_arc, arc_loop, hatched, from_below, block_array])
def test_curves_from_a_cad_program_reach_150_um(tmp_path, draw):
    document = ezdxf.new()
    space = document.modelspace()
    draw(space)
    space.add_solid([(170, -90), (270, -90), (170, 90), (270, 90)], dxfattribs={"layer": "STRIP"})
    space.add_circle((0, 0), 500, dxfattribs={"layer": "SLOT"})
    document.saveas(tmp_path / "cad.dxf")
    assert worst(check(tmp_path / "cad.dxf"), "min_gap") == pytest.approx(20, abs=0.06)
