"""`deronde panel`: KLayout checks a first order, and a rehearsal closes its loop through TRL."""

import json
import os
import subprocess
import sys
import tomllib
from pathlib import Path

import klayout.db as db
import numpy as np
import pytest
import skrf
from conftest import BINARY, ROOT, deronde
from gerbonara import ExcellonFile, GerberFile
from test_gerber import corners
from test_klayout import read, region
from test_klayout_package import Home

SPEC = ROOT / "examples/panel/first_order.toml"
# What the fab hides: every width of metal comes out this many nanometres narrower.
ETCH_NM, PERMITTIVITY = 3600, 9.55
AS_MADE = f"""
substrate = {{ permittivity = {PERMITTIVITY}, loss_tangent = 0.0001, height = "0.254 mm" }}
metal = {{ material = "gold", thickness = "3 um" }}
housing.pocket_depth = "1.5 mm"
sweep = {{ start = "9 GHz", stop = "27 GHz", points = 37 }}
"""
NOISE = 0.003


@pytest.fixture(scope="module")
def panel(tmp_path_factory: pytest.TempPathFactory) -> tuple[Path, dict]:
    folder = tmp_path_factory.mktemp("panel")
    return folder, deronde("panel", SPEC, "-o", folder, "--strict")


def outline(die: dict) -> db.Box:
    x, y = die["x_um"], die["y_um"]
    return db.DBox(x, y, x + die["width_um"], y + die["height_um"]).to_itype(0.001)


def etched(layout: db.Layout, etch_nm: int = ETCH_NM) -> dict[int, db.Region]:
    """The layers of a mask as the fab makes them."""
    growth = {1: -etch_nm // 2, 2: etch_nm // 2, 3: 0, 21: 0}
    return {layer: region(layout, layer, 0).merged().sized(by) for layer, by in growth.items()}


def simulated(
    layers: dict[int, db.Region], ports: list[db.Point], folder: Path, *keys: str
) -> skrf.Network:
    layout = db.Layout()
    cell = layout.create_cell("DIE")
    for layer, shapes in layers.items():
        cell.shapes(layout.layer(layer, 0)).insert(shapes)
    for number, port in enumerate(ports, 1):
        cell.shapes(layout.layer(10, 0)).insert(db.Text(f"P{number}", port.x, port.y))
    mask, spec = folder / "die.gds", folder / "made.toml"
    layout.write(str(mask))
    spec.write_text(AS_MADE)
    return skrf.Network(deronde("simulate", mask, "--spec", spec, "-o", folder, *keys)["files"][0])


def coupling_db(coupler: skrf.Network) -> float:
    waves = coupler["18ghz"].s[0, :, 0]
    return 10 * np.log10(1 + abs(waves[1] / waves[2]) ** 2)


def cut_out(layers: dict[int, db.Region], die: dict, folder: Path, *keys: str) -> skrf.Network:
    """One die, with its launches and their vias, from the ends of its pads."""
    box = outline(die)
    own = {it: shapes.inside(db.Region(box)).moved(-box.center()) for it, shapes in layers.items()}
    planes = [
        db.DPoint(it["x_um"], it["y_um"]).to_itype(0.001) - box.center() for it in die["ports"]
    ]
    lines = own[1].interacting(db.Region([db.Box(it.x, it.y, it.x + 1, it.y + 1) for it in planes]))
    reach = lines.bbox()
    if die["kind"] == "coupler":
        tips = [db.Point(it.x, reach.top if it.y > 0 else reach.bottom) for it in planes]
    else:
        tips = [db.Point(reach.left, 0), db.Point(reach.right, 0)]
    # The name and the ports' numbers carry no signal.
    own[1] = lines + own[1].interacting(own[3])
    return simulated(own, tips, folder, *keys)


def raw(die: skrf.Network, ports: list[int], random: np.random.Generator) -> skrf.Network:
    """Through an unequal, lossy and mismatched fixture at each of the analyser's `ports`."""
    ghz = die.f / 1e9
    fixtures = []
    for port in ports:
        through = 10 ** (-(0.5 + 0.2 * port) * np.sqrt(ghz / 18) / 20) * np.exp(-0.2j * port * ghz)
        outer, inner = 0.1 * np.exp(1j * (port - 0.1 * ghz)), 0.06 * np.exp(-0.3j * port * ghz)
        s = np.moveaxis([[outer, through], [through, inner]], 2, 0)
        fixtures.append(skrf.Network(frequency=die.frequency, s=s))
    if len(ports) == 2:
        die = fixtures[0] ** die ** fixtures[1].flipped()
    else:
        for index, fixture in enumerate(fixtures):
            die = skrf.network.connect(die, index, fixture, 1)
    noise = random.normal(0, NOISE / np.sqrt(2), (2, *die.s.shape))
    return skrf.Network(frequency=die.frequency, s=die.s + noise[0] + 1j * noise[1])


def test_the_panel_fits_its_blank_on_one_grid_and_keeps_the_rules(
    panel: tuple[Path, dict], tmp_path: Path
) -> None:
    folder, report = panel
    mask, kinds = folder / "first_order.gds", [it["kind"] for it in report["dies"]]
    assert kinds.count("coupler") >= 12
    assert {"thru", "reflect", "line", "permittivity", "monitor"} < set(kinds)
    assert (report["size_um"], report["warnings"]) == ([50800, 50800], [])
    assert len(report["pockets"]) == kinds.count("coupler")

    layout, boxes = read(str(mask)), [outline(it) for it in report["dies"]]
    dies = db.Region(boxes)
    assert (dies ^ region(layout, 20, 0)).is_empty()
    assert dies.inside(db.Region(db.Box(45_800_000, 45_800_000))).count() == len(boxes)
    for box in boxes:
        streets = [db.Box(box.right, -(10**8), box.right + 200_000, 10**8)]
        streets += [db.Box(-(10**8), box.top, 10**8, box.top + 200_000)]
        assert (db.Region(streets) & dies).is_empty()
    assert (region(layout, 1, 0) - dies).is_empty()
    assert (db.Region(db.Box(50_800_000, 50_800_000)) - dies - region(layout, 2, 0)).is_empty()

    assert deronde("check", mask, "--spec", SPEC)["passed"]
    lock = folder / report["designs"][0]["lock"]
    deronde("klayout", "drc", lock, "-o", tmp_path / "rules.lydrc")
    assert Home(tmp_path).faults("rules.lydrc", mask) == set()


def test_each_vernier_reads_what_the_fab_did(panel: tuple[Path, dict]) -> None:
    folder, report = panel
    (die,) = (it for it in report["dies"] if it["kind"] == "monitor")
    layout, inside = read(str(folder / "first_order.gds")), db.Region(outline(die).enlarged(-1, -1))
    top, back = (region(layout, it, 0).inside(inside) for it in (1, 2))
    etch, offset = (round(1000 * die[f"{it}_step_um"]) for it in ("etch", "registration"))

    def bars(shapes: db.Region) -> list[db.Box]:
        return sorted((it.bbox() for it in shapes.each() if it.is_box()), key=lambda it: it.left)

    for shapes, growth in ((top.not_interacting(back), -etch), (back.not_interacting(top), etch)):
        made = bars(shapes.sized(growth))
        middle = sum(it.center().y for it in made) / len(made)
        upper, lower = (
            [it for it in made if (it.bottom > middle) == side] for side in (True, False)
        )
        assert [a.right == b.left for a, b in zip(upper, lower, strict=True)].index(True) == 4 + 2
    marks = bars(top.interacting(back))
    windows = bars(back.interacting(top).moved(3 * offset, -offset))
    for is_turned, expected in ((False, 4 + 3), (True, 4 - 1)):
        row = [it.center() for it in marks if (it.width() > it.height()) == is_turned]
        centres = [min((it.center() for it in windows), key=at.distance) - at for at in row]
        assert [it.y if is_turned else it.x for it in centres].index(0) == expected


def test_a_split_has_the_coupling_at_its_corner_where_the_design_has_not(
    panel: tuple[Path, dict], tmp_path: Path
) -> None:
    folder, report = panel
    corners = [(it["etch_um"], it["permittivity"]) for it in report["designs"]]
    assert corners == [(0, 9.8), (-2.5, 9.702), (-2.5, 9.898), (2.5, 9.702), (2.5, 9.898)]
    made = etched(read(str(folder / "first_order.gds")), 2500)
    keys = ["--set=permittivity=9.898", "--set=start=17GHz", "--set=stop=19GHz"]
    dies = [it for it in report["dies"] if it["name"] in ("C1-1", "C5-1")]
    nominal, split = (coupling_db(cut_out(made, it, tmp_path, *keys)) for it in dies)
    assert split == pytest.approx(3, abs=0.05)
    assert nominal != pytest.approx(3, abs=0.05)


def test_a_rehearsal_recovers_the_hidden_errors_and_corrects_the_mask(
    panel: tuple[Path, dict], tmp_path: Path
) -> None:
    """All of it is simulated."""
    folder, report = panel
    made, random = etched(read(str(folder / "first_order.gds"))), np.random.default_rng(27)
    (tmp_path / "raw").mkdir()
    for die in report["dies"]:
        name = tmp_path / "raw" / die["name"]
        if die["name"] in ("C1-2", "C4-1"):
            raw(cut_out(made, die, tmp_path), [1, 2, 3, 4], random).write_touchstone(f"{name}.s4p")
        elif "length_um" in die:
            standard = cut_out(made, die, tmp_path)
            for ports in ([1, 3], [2, 4]):
                raw(standard, ports, random).write_touchstone(f"{name}.{ports[0]}{ports[1]}.s2p")
    command = [sys.executable, ROOT / "examples/python/trl.py", folder / "first_order.json"]
    environment = os.environ | {"DERONDE": str(BINARY), "PYTHONPATH": str(ROOT / "python")}
    options = {"cwd": tmp_path, "env": environment, "capture_output": True, "text": True}
    run = subprocess.run([*command, "raw", "calibrated"], check=False, **options)
    assert run.returncode == 0, run.stderr
    print(run.stdout)
    lines = tomllib.loads(run.stdout[run.stdout.index("[substrate]") :])
    permittivity, bias = lines["substrate"]["permittivity"], lines["output"]["etch_bias"]
    assert float(bias.removesuffix(" um")) == pytest.approx(ETCH_NM / 1000, abs=1)
    assert permittivity == pytest.approx(PERMITTIVITY, rel=0.01)

    # Without TRL, two-port magnitudes tell less, and the same.
    files = []
    for name, port in (("C1-2", 2), ("C1-2", 3), ("C4-1", 3), ("C4-1", 2)):
        path = tmp_path / f"lot 7 {name.lower()}_to{port}.s2p"
        die = skrf.Network(str(tmp_path / f"calibrated/{name}.s4p"))
        die.subnetwork([0, port - 1]).write_touchstone(path)
        files.append(f"{path}:1,{port}")
    fit = deronde("verify", folder / "first_order.json", "-o", tmp_path, "--measured", *files)[
        "fit"
    ]
    print(fit)
    for unknown, hidden, most in (
        ("etch_um", ETCH_NM / 1000, 1),
        ("permittivity", PERMITTIVITY, 0.1),
    ):
        assert abs(fit[unknown]["value"] - hidden) < 2 * fit[unknown]["error"] < 2 * most
    # Data that still hold their fixtures are not what --calibrated promises.
    wrong = ["--measured", tmp_path / "raw/C1-2.s4p", "--calibrated", "-o", tmp_path]
    assert (
        deronde("verify", folder / "first_order.json", *wrong, status=1)["fit"]["correction"]
        is None
    )

    def coupling(*keys: str) -> float:
        design = deronde("build", SPEC, "-o", tmp_path / "next", *(f"--set={it}" for it in keys))
        layers = etched(read(design["files"][0]))
        ends = layers[1].bbox()
        places = [db.DPoint(it["x_um"], it["y_um"]).to_itype(0.001) for it in design["ports"]]
        ports = [db.Point(it.x, ends.top if it.y > 0 else ends.bottom) for it in places]
        return coupling_db(simulated(layers, ports, tmp_path))

    before, after = coupling(), coupling(f"permittivity={permittivity}", f"etch_bias={bias}")
    print(json.dumps({"uncorrected": before, "corrected": after}))
    assert after == pytest.approx(3, abs=0.05)
    assert before != pytest.approx(3, abs=0.05)


def test_a_circuit_boards_panel_has_every_die_in_its_gerber_files(tmp_path: Path) -> None:
    keys = ["--model=cross-section", "--set=coupling=10dB", "--set=etch_bias=20um"]
    report = deronde("panel", ROOT / "examples/pcb_board.toml", "-o", tmp_path, *keys)
    layout, gerber = read(str(tmp_path / "pcb_board.gds")), tmp_path / "gerber"
    top = db.Region([db.Polygon(it) for it in corners(gerber / "pcb_board.gtl")])
    dies = db.Region([outline(it) for it in report["dies"]])
    assert ((top.sized(10_000) & dies) ^ region(layout, 1, 0)).sized(-200).is_empty()
    assert len(GerberFile.open(gerber / "pcb_board.gko").objects) == 4 * len(report["dies"])
    holes = ExcellonFile.open(gerber / "pcb_board.drl").objects
    assert len(holes) == region(layout, 3, 0).count() == report["holes"]
    assert dies.space_check(2_400_000).is_empty()
    # Each connector's ground pads reach the edge of its own die.
    for die in report["dies"]:
        edges = db.Region(outline(die)).edges()
        assert top.interacting(region(layout, 3, 0)).interacting(edges).count() == 2 * len(
            die["ports"]
        )
    lock = tmp_path / report["designs"][0]["lock"]
    assert deronde("check", tmp_path / "pcb_board.gds", "--spec", lock)["passed"]
