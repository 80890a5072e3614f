"""KiCad places the footprints, checks the boards and plots them, all at its default settings.

The installed KiCad must be 9 or later. $KICAD_BIN may name another folder with a kicad-cli and a
python3 that has pcbnew. Debian 12's KiCad 6 is unpacked beside it.
"""

import json
import os
import re
import shutil
import subprocess
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import klayout.db as db
import pytest
from conftest import deronde, run_build
from gerbonara import GerberFile
from gerbonara.graphic_objects import Region
from kiutils.footprint import Footprint
from kiutils.symbol import SymbolLib
from test_gerber import PCB, gds_layer, point
from test_klayout import read, region
from test_stubs import SPEC as STUBS

BIN = Path(os.environ.get("KICAD_BIN", "/usr/bin"))
BACKING = '[backing]\npermittivity = 4.4\nheight = "0.3 mm"\n'
# The pads nearly meet the stubs.
SQUAT = """
[coupler]
frequency = "24 GHz"
[substrate]
permittivity = 2.2
height = "0.254 mm"
[process]
preset = "pcb-fine"
[layout]
keepout = 0
[geometry]
strip_width = "0.7 mm"
slot_width = "0.1 mm"
feed_width = "0.8 mm"
coupling_length = "2.2 mm"
compensation_length = "0.4 mm"
disk_diameter = "0.9 mm"
reference_offset = "0.4 mm"
stub_width = "0.4 mm"
stub_length = "0.8 mm"
"""
# The feeds are wider than they are long.
WIDE = (
    SQUAT.split("[layout]")[0]
    + """[geometry]
strip_width = "1 mm"
slot_width = "0.1 mm"
feed_width = "3.2 mm"
coupling_length = "6 mm"
compensation_length = "2 mm"
disk_diameter = "1 mm"
reference_offset = "1.6 mm"
"""
)
SPECS = {
    "plain": PCB,
    "capacitors": PCB.replace("[coupler]", '[coupler]\ncompensation = "capacitor"'),
    "stubs": STUBS + 'stub_width = "740 um"\n',
    "squat": SQUAT,
    "wide": WIDE,
    "board": PCB + '[layout]\nform = "board"\nport_edges = "left-right"\n',
    "backed": PCB + BACKING,
    "backed stubs": STUBS + 'stub_width = "740 um"\n' + BACKING,
}
MICROMETRE, MM = 1000, 1_000_000
PITCH = 120 * MM
VIOLATION = re.compile(r"(?m)^\[(\w+)\]: (.*)\n.*?(error|warning)\n((?: +@.*\n)+)")


def run(folder, *command, **environment):
    environment |= {"HOME": str(folder), "LANG": "C.UTF-8"}
    done = subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, timeout=300
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done


@dataclass
class Board:
    folder: Path
    is_6: bool

    @cached_property
    def violations(self):
        """Each as its kind, its message, its severity and its items."""
        if not self.is_6:
            run(self.folder, BIN / "kicad-cli", "pcb", "drc", "-o", "drc.txt", "board.kicad_pcb")
        report = (self.folder / "drc.txt").read_text()
        found = VIOLATION.findall(report)
        counts = re.findall(r"Found (\d+) ", report)
        assert len(counts) == 3, report
        assert sum(map(int, counts)) == len(found), report
        return found

    def errors(self, number):
        """The kinds and messages of the errors that name an item of this place."""
        return [
            f"{kind}: {message}"
            for kind, message, severity, items in self.violations
            if severity == "error"
            and any(
                round(float(x) * MM / PITCH) == number
                for x in re.findall(r"@\((\S+) mm.*: (?!Zone)", items)
            )
        ]

    def plot(self):
        if not self.is_6:
            run(self.folder, BIN / "kicad-cli", "pcb", "export", "gerbers", "board.kicad_pcb")

    def layer(self, name):
        """The regions that gerbonara reads in the plot. In copper, gerbv must read the same."""
        (file,) = self.folder.glob(f"board-{name.replace('.', '_')}.g*")
        drawn = regions(file)
        if not name.endswith(".Cu"):
            return drawn
        again = self.folder / "again.gbr"
        complaints = run(self.folder, "/usr/bin/gerbv", "-x", "rs274x", "-o", again, file).stderr
        # Debian's gerbv knows no X2 attributes, which KiCad writes by default.
        assert not [
            line
            for line in complaints.splitlines()
            if line and not re.search(r"Unknown RS-274X extension found %T[FAOD]%", line)
        ]
        assert_equal(drawn, regions(again))
        return drawn


def regions(file):
    shapes = [shape for shape in GerberFile.open(file).objects if isinstance(shape, Region)]
    polygons = [db.Polygon([point(shape, *xy) for xy in shape.outline]) for shape in shapes]
    return db.Region(polygons).merged()


@pytest.fixture(scope="module", params=["installed", "6"])
def kicad(request, tmp_path_factory):
    """Makes a board with so many copper layers. Each place is for place() of kicad_board.py."""
    is_6, python, environment = request.param == "6", BIN / "python3", {}
    if is_6:
        root = tmp_path_factory.mktemp("kicad6")
        subprocess.run(["apt-get", "download", "kicad/bookworm"], cwd=root, check=True)
        subprocess.run(["dpkg", "--extract", *root.glob("*.deb"), root], check=True)
        python = "/usr/bin/python3"
        environment = {"PYTHONPATH": str(root / "usr/lib/python3/dist-packages")}

    def board(layers, places, **more):
        folder = tmp_path_factory.mktemp("board")
        plan = {"layers": layers, "pitch": PITCH, "places": places, **more}
        (folder / "plan.json").write_text(json.dumps(plan), encoding="utf-8")
        script = shutil.copy(Path(__file__).with_name("kicad_board.py"), folder)
        major = int(run(folder, python, script, **environment).stdout.split(".")[0])
        assert major == 6 if is_6 else major >= 9
        return Board(folder, is_6)

    return board


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    return {name: run_build(spec, tmp_path_factory.mktemp("part")) for name, spec in SPECS.items()}


def assert_equal(one, other):
    assert not one.is_empty()
    assert (one - other.sized(MICROMETRE)).is_empty()
    assert (other - one.sized(MICROMETRE)).is_empty()


def pads(output):
    """The place and the width of each pad, in nanometres."""
    return {
        pad.number: [round(mm * MM) for mm in (pad.position.X, pad.position.Y, pad.size.X)]
        for pad in Footprint.from_file(output.file("kicad_mod")).pads
    }


def circuit(output):
    """The strip, the slot and the keep-out of the bare cell."""
    center = db.Region(db.Box(2))
    strip, slot, keep_out = (gds_layer(output, number).interacting(center) for number in (1, 2, 21))
    x, y, width = pads(output)["4"]
    cell = db.Box(-PITCH, -y - width // 2, PITCH, y + width // 2)
    return strip & db.Region(cell), slot, keep_out


UPRIGHT = [("plain", 0, False), ("plain", 90, True), ("capacitors", 30, True)]
BACKED = [("backed", 0, False), ("backed stubs", 30, False), ("backed", 270, False)]
OTHERS = [("capacitors", 0, False), ("stubs", 45, False), ("squat", 0, False), ("board", 0, False)]
OTHERS += [("wide", 0, False)]


@pytest.mark.parametrize(
    ("layers", "places"),
    [(2, UPRIGHT + OTHERS), (4, UPRIGHT[:2] + BACKED), (6, UPRIGHT[1:2] + BACKED[:2])],
    ids=["two", "four", "six"],
)
def test_a_routed_board_has_no_error_or_warning_and_plots_our_mask(kicad, built, layers, places):
    board = kicad(
        layers,
        [
            {"footprint": built[name].file("kicad_mod"), "angle": angle, "flipped": flipped}
            for name, angle, flipped in places
        ],
    )
    assert board.violations == []
    board.plot()
    copper = ["F.Cu", *(f"In{number}.Cu" for number in range(1, layers - 1)), "B.Cu"]
    plots = {
        name: board.layer(name) for name in [*copper, "F.Mask", "B.Mask", "F.Paste", "B.Paste"]
    }

    for number, (name, angle, flipped) in enumerate(places):
        output, is_backed = built[name], name.startswith("backed")
        back = db.ICplxTrans(1, angle, flipped, number * PITCH, 0).inverted()
        window = db.Region(db.Box(PITCH).moved(number * PITCH, 0))
        seen = {layer: (plot & window).transformed(back) for layer, plot in plots.items()}
        top, bottom = ("B", "F") if flipped else ("F", "B")
        strip, slot, keep_out = circuit(output)
        whole = keep_out + strip

        assert_equal(seen.pop(f"{top}.Cu") & whole, strip)
        # The pour meets the footprint's ground all round: the slot is the only opening.
        around = db.Region(whole.bbox().enlarged(4 * MM))
        assert_equal(around - seen.pop("In1.Cu" if is_backed else f"{bottom}.Cu"), slot)
        for layer in set(copper) & set(seen):
            assert not seen[layer].is_empty()
            assert (seen[layer] & whole.sized(-MICROMETRE)).is_empty(), layer

        x, y, width = pads(output)["4"]
        # Solder mask covers the pads, and a quarter of a millimetre around them.
        between = db.Region(db.Box(2 * x - width - MM // 2, PITCH))
        between += db.Region(db.Box(PITCH, 2 * y - width - MM // 2))
        bare = (strip + slot) & keep_out & between
        assert not bare.is_empty()
        assert (bare - seen[f"{top}.Mask"].sized(MICROMETRE)).is_empty()
        if is_backed:
            assert seen[f"{bottom}.Mask"].is_empty()
        elif name != "board":
            assert_equal(seen[f"{bottom}.Mask"], regions(output.folder / "gerber/coupler.gbs"))
        if name == "capacitors":
            assert_equal(seen[f"{bottom}.Paste"], regions(output.folder / "gerber/coupler.gbp"))


PINOUTS = ['"splitter"', '"splitter"\nmirror = true', '"inline"', '"inline"\ncrossover = "wire"']


@pytest.mark.parametrize(("layers", "more"), [(2, ""), (4, BACKING)], ids=["two", "four"])
def test_a_routed_pinout_has_no_error_or_warning_and_plots_our_mask(kicad, tmp_path, layers, more):
    cells = [
        run_build(f"{PCB}{more}[layout]\npinout = {it}\n", tmp_path / str(number))
        for number, it in enumerate(PINOUTS)
    ]
    board = kicad(layers, [{"footprint": it.file("kicad_mod"), "sideways": True} for it in cells])
    assert board.violations == []
    board.plot()
    top, ground = board.layer("F.Cu"), board.layer("In1.Cu" if more else "B.Cu")
    for number, cell in enumerate(cells):
        mask = read(str(cell.folder / "coupler.gds"))
        strip, slot, keep_out = (region(mask, it, 0).moved(number * PITCH, 0) for it in (1, 2, 21))
        # The vias' pads are flashes, and so no regions.
        lands = region(mask, 3, 0).moved(number * PITCH, 0).sized(265 * MICROMETRE)
        assert (lands - strip).is_empty()
        assert (lands & slot).is_empty()
        assert_equal((top & (keep_out + strip)) + lands, strip)
        assert_equal(keep_out - ground - lands, slot)


def faults(output, ground):
    """Each as what DRC must report, and a track's layer, net and ends, or a via's net and place."""
    strip, slot, keep_out = (shapes.bbox() for shapes in circuit(output))
    x, y, width = pads(output)["4"]
    rim, far = pads(output)["5"][0], 45 * MM
    side, inner = x + width // 2 + MM // 10, y - width // 2
    barred = "items_not_allowed"
    found = {
        "ground on the strip": (barred, "F.Cu", "GND", [0, 0], [0, far]),
        "ground on a stub": (barred, "F.Cu", "GND", [strip.right, 0], [far, 0]),
        "ground on a feed": (barred, "F.Cu", "GND", [side, inner - MM // 10], [far, inner]),
        "ground on a pad": ("shorting|clearance", "F.Cu", "GND", [side, inner + MM // 8], [far, y]),
        "a port's net on the strip": (barred, "F.Cu", "P1", [0, 0], [0, -far]),
        "a track across the slot": (barred, ground, "GND", [0, -far], [0, far]),
        "a track on the ground's rim": (barred, ground, "P1", [-rim, 0], [-far, 0]),
        "a via in the ground's rim": (barred, "via", "P1", [-rim, 0]),
        "a via in the slot": (barred, "via", "GND", [slot.right - MM, 0]),
    }
    for layer in ["In2.Cu", "In4.Cu", "B.Cu"] if ground == "In1.Cu" else []:
        edge = [keep_out.left + MM // 10, 0]
        found[f"a track in the keep-out on {layer}"] = (barred, layer, "GND", edge, [-far, 0])
    return found


@pytest.mark.parametrize(
    ("name", "layers", "ground", "flipped"),
    [("stubs", 2, "B.Cu", False), ("plain", 2, "B.Cu", True), ("backed", 6, "In1.Cu", False)],
    ids=["two", "flipped", "six"],
)
def test_each_fault_is_an_error(kicad, built, name, layers, ground, flipped):
    right = {"footprint": built[name].file("kicad_mod"), "flipped": flipped}
    cases = faults(built[name], ground)
    board = kicad(layers, [right, *(right | {"faults": [case[1:]]} for case in cases.values())])
    assert board.errors(0) == []
    missed = [
        fault
        for number, (fault, (kind, *_)) in enumerate(cases.items(), 1)
        if not any(re.match(kind, error) for error in board.errors(number))
    ]
    # KiCad 6 checks no clearance to a net tie's pad, and the corners of a wide one pass its track.
    assert missed == (["ground on a pad"] if board.is_6 and name == "stubs" else [])


@pytest.mark.parametrize("layers", [4, 6])
def test_a_flipped_buried_ground_is_an_error_that_routing_cannot_hide(kicad, built, layers):
    flipped = {"footprint": built["backed"].file("kicad_mod"), "flipped": True}
    x, y, _ = pads(built["backed"])["5"]
    routes = [["via", "GND", [x, y]], ["B.Cu", "GND", [x, y], [45 * MM, y]]]
    board = kicad(layers, [*(flipped | {"faults": [route]} for route in routes), flipped])
    for number in (0, 1):
        assert any(error.startswith("items_not_allowed") for error in board.errors(number))
    assert any(error.startswith("unconnected_items") for error in board.errors(2))


@pytest.mark.parametrize(
    ("layers", "pours", "kind"),
    [(2, {}, "item_on_disabled_layer"), (4, {"In1.Cu": "VCC"}, "unconnected_items")],
    ids=["no inner layer", "a supply on the ground's layer"],
)
def test_a_stack_without_the_ground_is_an_error(kicad, built, layers, pours, kind):
    board = kicad(layers, [{"footprint": built["backed"].file("kicad_mod")}], pours=pours)
    assert any(error.startswith(kind) for error in board.errors(0))


def symbols_that_kicad_loads(library, folder):
    """KiCad reads the library and writes it again. Returns the names of the symbols in that."""
    again = folder / "again.kicad_sym"
    run(folder, BIN / "kicad-cli", "sym", "upgrade", "--force", "-o", again, library)
    text = again.read_text(encoding="utf-8")
    names = [json.loads(name) for name in re.findall(r'(?m)^\t\(symbol (".*")$', text)]
    assert sorted(re.findall(r'\(number "(\d)"', text)) == sorted("12345" * len(names))
    return names


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    folder = tmp_path_factory.mktemp("library")
    (folder / "taps.toml").write_text(PCB + '[library]\ncoupling = ["8 dB", "10 dB"]\n')
    arguments = ["library", folder / "taps.toml", "-o", folder, "--model", "closed-form"]
    return folder, [cell["cell"] for cell in deronde(*arguments, "--force")["cells"]]


def test_a_library_has_a_symbol_for_each_cell(library, tmp_path):
    folder, cells = library
    assert len(cells) == 2
    assert sorted(symbols_that_kicad_loads(folder / "taps.kicad_sym", tmp_path)) == sorted(cells)
    symbols = SymbolLib.from_file(folder / "taps.kicad_sym").symbols
    assert [symbol.entryName for symbol in symbols] == cells
    for symbol in symbols:
        properties = {field.key: field.value for field in symbol.properties}
        assert properties["Footprint"] == f"taps:{symbol.entryName}"


@pytest.fixture(scope="module")
def oddly_named(tmp_path_factory):
    return run_build(f"name = 'a\") (b ${{x}} \\ µ'\n{PCB}", tmp_path_factory.mktemp("name"))


def test_a_library_and_an_odd_name_pass_with_tracks_led_apart(kicad, library, oddly_named):
    folder, cells = library
    files = [str(folder / f"taps.pretty/{cell}.kicad_mod") for cell in cells]
    places = [
        {"footprint": file, "apart": 20 * MM} for file in [*files, oddly_named.file("kicad_mod")]
    ]
    assert kicad(2, places).violations == []


def test_a_symbols_name_stays_text(oddly_named, tmp_path):
    (name,) = symbols_that_kicad_loads(oddly_named.file("kicad_sym"), tmp_path)
    assert name == "a_) (b $ {x} _ µ"
