"""`deronde simulate`: masks that KLayout writes, its files in other readers, and its menu entry."""

import json
import subprocess

import klayout.db as db
import numpy as np
import pytest
import skrf
from conftest import ROOT, deronde
from test_klayout_package import KLAYOUT, Home

BOARD = """
[substrate]
permittivity = 3.66
height = "0.762 mm"
[sweep]
start = "2 GHz"
stop = "6 GHz"
points = 21
"""


def tee(name="TEE"):
    """Three paths, one of which leaves at 45 degrees, over a ring in the ground."""
    layout = db.Layout()
    cell = layout.create_cell(name)
    for number, (x, y) in enumerate([(-8000, 0), (8000, 0), (6000, 6000)], 1):
        cell.shapes(layout.layer(1, 0)).insert(db.DPath([db.DPoint(), db.DPoint(x, y)], 1680))
        cell.shapes(layout.layer(10, 0)).insert(db.DText(f"P{number}", x, y))
    ring = db.DPolygon.ellipse(db.DBox(-5500, -1500, -2500, 1500), 64)
    ring.insert_hole(db.DBox(-4500, -500, -3500, 500))
    cell.shapes(layout.layer(2, 0)).insert(ring)
    return layout


@pytest.fixture
def spec(tmp_path):
    (tmp_path / "board.toml").write_text(BOARD)
    return tmp_path / "board.toml"


def test_gds_and_dxf_give_the_same_three_port(tmp_path, spec):
    networks = []
    for kind in ("gds", "dxf"):
        tee().write(str(tmp_path / f"{kind}.{kind}"))
        report = deronde("simulate", tmp_path / f"{kind}.{kind}", "--spec", spec, "-o", tmp_path)
        assert [it["angle_deg"] for it in report["ports"]] == pytest.approx([180, 0, 45], abs=0.01)
        networks.append(skrf.Network(str(tmp_path / f"{kind}.s3p")))
    first, second = networks
    assert first.s.shape == (21, 3, 3)
    assert first.port_names == ["P1", "P2", "P3"]
    assert first.is_reciprocal(1e-6)
    assert first.is_passive(1e-6)
    assert abs(first.s - second.s).max() < 0.005
    # At a low frequency, three equal lines that meet pass two thirds of a wave each way.
    assert np.abs(first.s[0, 1:, 0]) == pytest.approx([2 / 3, 2 / 3], abs=0.05)


def test_the_report_shows_the_response_the_mesh_and_the_current(tmp_path, spec, visit):
    mask = tmp_path / "<b>&'x.gds"
    tee("<script>").write(str(mask))
    report = deronde("simulate", mask, "--spec", spec, "-o", tmp_path / "out")
    page = visit(report["files"][1])
    assert "<b>&'x" in page.locator("h1").inner_text()
    assert page.locator(".plot").count() >= 2
    pictures = [it for it in page.locator("svg").all() if "P3" in it.text_content()]
    assert len(pictures) >= 2
    assert all(it.bounding_box()["width"] > 300 for it in pictures)


def test_the_menu_entry_simulates_the_cell_as_it_is_and_opens_the_report(tmp_path):
    home = Home(tmp_path)
    deronde("build", ROOT / "examples/laminate_6db.toml", "-o", tmp_path)
    (tmp_path / "click.py").write_text("""
import json, pathlib, webbrowser
import pya, deronde_menu
seen = []
webbrowser.open = lambda it: seen.append(it) or True
deronde_menu.tell = seen.append
deronde_menu.ask_for_spec = lambda it: it.replace(".gds", ".lock.toml")
pya.Application.instance().process_events()
menu = pya.MainWindow.instance().menu()
(entry,) = [it for it in map(menu.action, menu.items("tools_menu")) if "Simulate" in it.title]
view = pya.CellView.active()
for layer in (2, 10):
    view.cell.shapes(view.layout().layer(layer, 0)).clear()
    entry.trigger()
pathlib.Path("seen.json").write_text(json.dumps(seen))
""")
    command = ["xvfb-run", "-a", KLAYOUT, "-z", "-e", "laminate_6db.gds", "-r", "click.py"]
    environment = home.environment | {"PATH": "/usr/bin:/bin", "QT_QPA_PLATFORM": "xcb"}
    subprocess.run(command, env=environment, cwd=tmp_path, check=True, timeout=120)
    opened, refusal = json.loads((tmp_path / "seen.json").read_text())
    (report,) = (tmp_path / "simulated").glob("*.html")
    assert opened == report.as_uri()
    assert "has no ports" in refusal
    # The slot was cleared but never saved, and without it ports 1 and 3 are one line.
    (touchstone,) = (tmp_path / "simulated").glob("*.s4p")
    assert "Verdict: fail" in touchstone.read_text()
