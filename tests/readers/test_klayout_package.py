"""The KLayout program, with the installed package."""

import json
import os
import shutil
import subprocess
import time
import tomllib
from pathlib import Path

import klayout.db as db
import klayout.rdb as rdb
import pytest
from conftest import BINARY, ROOT, deronde, run_build
from test_klayout import read, region
from test_mask_options import ALUMINA, BLANK, METAL, RENAMED, same

KLAYOUT = shutil.which("klayout")
PLACE = (ROOT / "examples/klayout/place.py").read_text(encoding="utf-8")
PRELUDE = """
import json, pya
layout = pya.Layout()
def coupler(**parameters):
    return layout.create_cell("Coupler", "deronde", parameters)
def answer(value):
    print(json.dumps(value))
"""


class Home:
    """An installation from a copy of the program, in a folder with an awkward name."""

    def __init__(self, folder):
        self.folder = folder
        self.program = folder / 'it\'s <a> "b" é' / "deronde"
        self.program.parent.mkdir()
        shutil.copy(BINARY, self.program)
        self.environment = {key: it for key, it in os.environ.items() if key != "DERONDE"}
        self.environment |= {"KLAYOUT_HOME": str(folder / "home"), "QT_QPA_PLATFORM": "offscreen"}
        self.environment["PATH"] = "/nowhere"
        subprocess.run([self.program, "klayout", "install"], env=self.environment, check=True)

    def klayout(self, *arguments):
        assert KLAYOUT, "klayout is not on PATH"
        options = {"env": self.environment, "cwd": self.folder, "text": True, "timeout": 300}
        run = subprocess.run([KLAYOUT, *arguments], capture_output=True, check=False, **options)
        assert (run.returncode, "ERROR" in run.stderr) == (0, False), run.stderr
        return run.stdout

    def script(self, text, *flags):
        (self.folder / "script.py").write_text(PRELUDE + text, encoding="utf-8")
        return json.loads(self.klayout(*flags or ["-zz"], "-r", "script.py").splitlines()[-1])

    def faults(self, deck, mask):
        self.klayout("-b", "-r", deck, "-rd", f"input={mask}", "-rd", "report=faults.lyrdb")
        database = rdb.ReportDatabase("")
        database.load(str(self.folder / "faults.lyrdb"))
        return {it.name() for it in database.each_category() if it.num_items()}


@pytest.fixture
def home(tmp_path):
    return Home(tmp_path)


def look(path, name="TOP"):
    """A cell's polygons by layer and its texts, as the file holds them."""
    layout = db.Layout()
    layout.read(str(path))
    shapes, texts = {}, set()
    for index in layout.layer_indexes():
        found = layout.cell(name).begin_shapes_rec
        texts |= {text.string for text in db.Texts(found(index)).each()}
        if polygons := sorted(str(it) for it in db.Region(found(index)).each_merged()):
            info = layout.get_info(index)
            shapes[info.layer, info.datatype] = polygons
    return shapes, texts


def move_designs(home):
    """Stands in for a later release, whose designs differ. It builds a lock file as it is."""
    later = home.folder / "later"
    later.write_text(
        '#!/bin/sh\ncase "$*" in *.toml*) ;; *) set -- "$@" --set=disk_diameter=4.4mm ;; esac\n'
        'exec "$PRESENT" "$@"\n'
    )
    later.chmod(0o755)
    home.environment |= {"DERONDE": str(later), "PRESENT": str(home.program)}


QUICK = {"model": "cross-section", "coupling": 6.1, "frequency": 6.6, "permittivity": 29 / 3}
LIBRARY = """
library = pya.Library.library_by_name("deronde")
declaration = library.layout().pcell_declaration("Coupler")
top = layout.create_cell("TOP")
def place(cell):
    return top.insert(pya.CellInstArray(cell.cell_index(), pya.Trans()))
"""
ROUTES = {
    "create_cell": "place(coupler(**QUICK))",
    "board": "place(coupler(**QUICK, compensation='capacitor', more='form=board; name=\\'é\\''))",
    "list": """
values = [QUICK.get(it.name, it.default) for it in declaration.get_parameters()][:13]
place(layout.cell(layout.add_pcell_variant(library, declaration.id(), values)))""",
    "one_change": "place(coupler(**QUICK | {'height': 500})).change_pcell_parameter('height', 635)",
    "changes": "top.change_pcell_parameters(place(coupler(model='closed-form')), QUICK)",
    "copy": "place(coupler(**coupler(model='closed-form').pcell_parameters_by_name() | QUICK))",
}


@pytest.mark.parametrize("route", ROUTES)
def test_a_scripts_cell_keeps_its_shapes_in_a_later_release(home, route):
    script = f"QUICK = {QUICK}{LIBRARY}{ROUTES[route]}\n"
    save = "layout.write('a.gds')\nlayout.write('a.oas')\n"
    shown = "answer(next(layout.cell('TOP').each_inst()).pcell_parameters_by_name())"
    placed = home.script(script + save + shown)
    assert placed["coupling_db"] == pytest.approx(6.1, abs=0.05)
    move_designs(home)
    for name in ("a.gds", "a.oas"):
        home.script(f"layout.read('{name}')\nlayout.write('again.gds')\nanswer(0)")
        assert look(home.folder / "again.gds") == look(home.folder / "a.gds")
    assert not any("Warning" in text for text in look(home.folder / "a.gds")[1])
    assert placed["disk_diameter"] != 4400
    assert (placed["status"].split(";")[0], placed["warning"]) == ("Built", "")
    for change in ("'redesign', True", "'coupling', 6.2"):
        step = f"next(layout.cell('TOP').each_inst()).change_pcell_parameter({change})\n"
        assert home.script(f"layout.read('a.gds')\n{step}{shown}")["disk_diameter"] == 4400


def test_a_cell_that_ruby_changes_is_designed_for_it_and_warns_that_it_is_not_stored(home):
    home.script(f"{LIBRARY}place(coupler(**{QUICK}))\nlayout.write('a.gds')\nanswer(0)")
    (home.folder / "change.rb").write_text("""
layout = RBA::Layout.new
layout.read("a.gds")
layout.cell("TOP").each_inst.to_a[0].change_pcell_parameter("coupling", 10.0)
layout.write("changed.gds")
""")
    home.klayout("-zz", "-r", "change.rb")
    steps = f"place(coupler(**{QUICK | {'coupling': 10.0}}))\nlayout.write('new.gds')\nanswer(0)"
    home.script(LIBRARY + steps)
    shapes, texts = look(home.folder / "changed.gds")
    assert shapes == look(home.folder / "new.gds")[0]
    assert any("has not stored its design" in text for text in texts)


def test_a_kept_design_outlasts_a_broken_rule_but_is_never_replaced_in_silence(home):
    strict, newer, damaged = home.script(f"""
cell = coupler(**{QUICK})
declaration, values = cell.pcell_declaration(), cell.pcell_parameters_by_name()
def opened(old, new):
    assert old in values["kept"]
    kept = values["kept"].replace(old, new)
    given = [(values | dict(kept=kept))[it.name] for it in declaration.get_parameters()]
    found = declaration.by_name(declaration.coerce_parameters(layout, given))
    return [found["status"], found["verdict"], found["kept"] == kept]
gap = 'min_gap = \\\\"'
answer([opened(gap, gap + "9"), opened("format = ", "format = 99"), opened("inputs", "")])
""")
    assert strict[0].startswith("Built")
    assert ("min_gap" in strict[0], *strict[1:]) == (True, "fail", True)
    assert ("newer deronde" in newer[0], newer[2]) == (True, True)
    assert ("damaged" in damaged[0], damaged[2]) == (True, True)


def test_other_cells_are_placed_and_changed_as_ever(home):
    assert home.script(f"""{LIBRARY}
circle = place(layout.create_cell("CIRCLE", "Basic", dict(layer=pya.LayerInfo(1, 0), npoints=8)))
circle.change_pcell_parameter("npoints", 12)
first = circle.pcell_parameter("npoints")
circle = top.change_pcell_parameters(circle, dict(npoints=16))
answer([first, circle.pcell_parameter("npoints"), layout.create_cell("Coupler").name])
""") == [12, 16, "Coupler"]


def test_the_pcell_is_the_commands_mask_and_shows_its_dimensions(home):
    report = deronde("build", ROOT / "examples/alumina_3db.toml", "-o", home.folder)
    shown = home.script("""
cell = coupler()
layout.create_cell("TOP").insert(pya.CellInstArray(cell.cell_index(), pya.Trans()))
layout.write("pcell.gds")
declaration = cell.pcell_declaration()
values = declaration.coerce_parameters(layout, cell.pcell_parameters())
answer({it.name: value for it, value in zip(declaration.get_parameters(), values) if it.readonly})
""")
    ours, theirs = (read(str(home.folder / f"{it}.gds")) for it in ("alumina_3db", "pcell"))
    assert all(same(region(ours, it, 0), region(theirs, it, 0)) for it in (1, 2, 21))
    assert {f"{key}_um": it for key, it in shown.items()}.items() >= report["geometry"].items()
    assert (shown["coupling_db"], shown["status"]) == (3.0, "Built")
    assert shown["verdict"] == report["verdict"] == "pass"
    for name in ("coupled_db", "directivity_db", "amplitude_balance_db", "phase_balance_deg"):
        assert shown[name] == round(report["center"][name], 2)


def test_the_pcell_shows_each_verdict(home: Home) -> None:
    verdicts = home.script("""
def verdict(cell):
    declaration = cell.pcell_declaration()
    values = declaration.coerce_parameters(layout, cell.pcell_parameters())
    return dict(zip([it.name for it in declaration.get_parameters()], values))["verdict"]
draft = {"model": "closed-form", "coupling": 6.0}
cells = [coupler(**draft), coupler(**draft, more="return_loss=199"), coupler(height=-1.0)]
answer([verdict(cell) for cell in cells])
""")
    assert verdicts == ["unverified", "fail", ""]


@pytest.mark.parametrize(
    ("parameters", "keys"),
    [
        (
            {"pocket_depth": 2000.0, "pocket_width": 7000.0, "lid_height": 4000.0},
            "housing = { pocket_depth = '2 mm', pocket_width = '7 mm', lid_height = '4 mm' }",
        ),
        (
            {"backing": "custom", "backing_permittivity": 2.2, "floor_depth": 5000.0},
            "backing = { permittivity = 2.2, height = '0.8 mm' }\nhousing.floor_depth = '5 mm'",
        ),
        (
            {"backing": "RO4003C", "backing_height": 300.0},
            "backing = { material = 'RO4003C', height = '0.3 mm' }",
        ),
    ],
    ids=["housing", "custom-backing", "named-backing"],
)
def test_the_pcell_is_designed_in_its_surroundings(
    home: Home, alumina: str, parameters: dict[str, float | str], keys: str
) -> None:
    text = alumina.replace("[substrate]", "[substrate]\npermittivity_in_plane = 11")
    (home.folder / "spec.toml").write_text(f"{keys}\n{text}", encoding="utf-8")
    report = deronde("build", home.folder / "spec.toml", "-o", home.folder)
    shown = home.script(f"""
cell = coupler(permittivity_in_plane=11.0, **{parameters})
layout.create_cell("TOP").insert(pya.CellInstArray(cell.cell_index(), pya.Trans()))
layout.write("pcell.gds")
declaration = cell.pcell_declaration()
values = declaration.coerce_parameters(layout, cell.pcell_parameters())
answer(dict(zip([it.name for it in declaration.get_parameters()], values)))
""")
    ours, theirs = (read(str(home.folder / f"{it}.gds")) for it in ("spec", "pcell"))
    assert all(same(region(ours, it, 0), region(theirs, it, 0)) for it in (1, 2, 21))
    for size in ("pocket_length", "pocket_width"):
        assert shown[f"drawn_{size}"] == report.get("housing", {}).get(f"{size}_um", 0)


def test_the_pcell_has_every_key_of_the_surroundings_and_takes_a_shorter_list(home: Home) -> None:
    names, is_drawn = home.script("""
library = pya.Library.library_by_name("deronde")
declaration = library.layout().pcell_declaration("Coupler")
names = [it.name for it in declaration.get_parameters()]
values = [it.default for it in declaration.get_parameters()][: names.index("status") + 1]
cell = layout.cell(layout.add_pcell_variant(library, declaration.id(), values))
answer([names, not cell.bbox(layout.layer(1, 0)).empty()])
""")
    tables = deronde("schema")["properties"]
    backing = {f"backing_{it}".removesuffix("_material") for it in tables["backing"]["properties"]}
    assert set(names) >= {*tables["housing"]["properties"], *backing}
    assert is_drawn


def test_the_pcell_shows_its_stubs_after_the_released_parameters(home: Home) -> None:
    names, plain, stubbed = home.script("""
def shown(more):
    cell = coupler(model="cross-section", coupling=6.0, more=more)
    return cell.pcell_declaration().coerce_parameters(layout, cell.pcell_parameters())
names = [it.name for it in coupler(model="closed-form").pcell_declaration().get_parameters()]
answer([names, shown(""), shown("stub_width=0.3mm; stub_length=0.2mm")])
""")
    places = [names.index(it) for it in ("stub_width", "stub_length")]
    assert min(places) > names.index("status")
    assert [(plain[it], stubbed[it]) for it in places] == [(0, 300), (0, 200)]


def test_the_pcell_takes_a_finished_thickness_and_the_backings_layers(home):
    locks = home.script("""
board = dict(model="closed-form", coupling=10.0, process="pcb", metal="copper", thickness=35.0)
cells = [
    coupler(**board, more="finished_thickness=1.34mm"),
    coupler(**board, backing="FR-4", backing_layers=4),
]
answer([json.loads(cell.pcell_parameter("kept"))["lock"] for cell in cells])
""")
    finished, backed = map(tomllib.loads, locks)
    assert finished["substrate"]["height"] != "635 um"
    assert backed["backing"]["layers"] == 4


def test_a_failed_design_is_text_in_the_cell(home):
    cells = home.script("""
cells = [coupler(height=20.0), coupler(height=-1.0), coupler(more="oops")]
def look(cell):
    (text,) = [it.text_string for it in cell.each_shape(layout.layer(11, 0)) if it.is_text()]
    return [text, cell.bbox(layout.layer(1, 0)).empty(), cell.bbox().area() > 0]
answer([look(cell) for cell in cells])
""")
    for (text, *looks), words in zip(cells, ["--set ", "out of range", "KEY=VALUE"], strict=True):
        assert words in text
        assert looks == [True, True]


def test_a_saved_layout_keeps_its_shapes_and_parameters_without_the_program(home):
    home.script(PLACE + "\nanswer(0)")
    home.program.rename(home.folder / "away")
    home.script('layout.read("placed.gds")\nlayout.write("again.gds")\nanswer(0)')
    first, again = (read(str(home.folder / f"{it}.gds")) for it in ("placed", "again"))
    assert all(same(region(first, it, 0), region(again, it, 0)) for it in (1, 2))
    (home.folder / "away").rename(home.program)
    couplings = home.script("""
layout.read("again.gds")
answer([it.pcell_parameter("coupling") for it in layout.top_cell().each_inst()])
""")
    assert sorted(couplings) == [3, 6, 10]


@pytest.mark.parametrize(("unit", "tone"), [("um", ""), ("mm", METAL), ("mil", "")])
def test_each_technology_reads_dxf_at_its_size_onto_the_gds_layers(home, unit, tone):
    output = run_build(f'{ALUMINA}[output]\ndxf_unit = "{unit}"\n{tone}', home.folder)
    name = "deronde" if unit == "um" else f"deronde_{unit}"
    colours = home.script(f"""
technology = pya.Technology.technology_by_name("{name}")
layout.read("out/coupler.dxf", technology.load_layout_options)
layout.write("read.gds")
answer(technology.eff_layer_properties_file())
""")
    assert "STRIP 1/0" in Path(colours).read_text(encoding="utf-8")
    ours, theirs = read(output.file("gds")), read(str(home.folder / "read.gds"))
    assert all(same(region(ours, it, 0), region(theirs, it, 0)) for it in (1, 2))


def edits(box):
    bowtie = db.Polygon(
        [db.Point(x * 100_000, y * 100_000) for x, y in [(0, 0), (3, 2), (3, 0), (0, 3)]], True
    )
    return [
        None,
        db.Box(0, 0, 10_000, 300_000).moved(0, box.top // 2 // 10 * 10),
        db.Box(0, 0, 100_003, 100_000).moved(0, box.top // 2 // 10 * 10),
        db.Box(0, 0, 100_000, 100_000).moved(0, box.top - 150_000),
        bowtie.moved(0, box.top // 2 // 10 * 10),
    ]


@pytest.mark.parametrize(
    "tables", ["", '[layout]\nform = "board"\n[output]\n' + METAL + RENAMED + BLANK]
)
def test_the_deck_breaks_the_rules_that_check_does(home, tables):
    output, verdicts = run_build(ALUMINA + tables, home.folder), []
    spec, deck, mask = (home.folder / it for it in ("coupler.toml", "own.lydrc", "edited.gds"))
    deck.write_text(deronde("klayout", "drc", spec)["deck"], encoding="utf-8")
    if not tables:
        deck = home.folder / "home/salt/deronde/drc/deronde_thin-film.lydrc"
    original = read(str(output.folder / "coupler.gds"))
    layers = [(5, 1), (7, 0)] if tables else [(1, 0), (2, 0)]
    for layer in layers:
        for shape in edits(region(original, 20 if tables else 1, 0).bbox()):
            layout = original.dup()
            if shape:
                layout.top_cell().shapes(layout.layer(*layer)).insert(shape)
            layout.write(str(mask))
            theirs = home.faults(deck, mask)
            report = deronde("check", mask, "--spec", spec, status=int(bool(theirs)))
            ours = {f"{it['layer']}_{it['rule']}" for it in report["violations"]}
            # A polygon that crosses itself has no defined inside, and so no widths or gaps.
            crossed = [{it for it in found if "crossing" in it} for found in (ours, theirs)]
            assert (crossed[0] or ours) == (crossed[1] or theirs)
            verdicts += theirs
    assert len(set(verdicts)) >= 6


@pytest.mark.parametrize("number", [4, 7])
def test_the_deck_breaks_the_rules_of_film_that_check_does(home, number):
    spec, deck, mask = (home.folder / it for it in ("film.toml", "own.lydrc", "film.gds"))
    own = f"[output]\nresistor_layer = {number}\n"
    spec.write_text(f'{ALUMINA}[resistor]\nsheet_resistance = "50 ohm"\n{own}', encoding="utf-8")
    deck.write_text(deronde("klayout", "drc", spec)["deck"], encoding="utf-8")
    if number == 4:
        deck = home.folder / "home/salt/deronde/drc/deronde_thin-film.lydrc"
    good = db.DBox(-150.8, -100, 150.8, 100)
    for film, broken in [
        ([good], None),
        ([db.DBox(-150.79, -100, 150.8, 100)], "min_resistor_overlap"),
        ([db.DBox(-100, -100, 150.8, 100)], "min_resistor_overlap"),
        ([good, db.DBox(-20, 100, 20, 400)], "min_resistor_width"),
        ([good, db.DBox(-160, 150, 160, 250)], "min_resistor_gap"),
        ([good.enlarged(0.003, 0)], "grid"),
    ]:
        layout = db.Layout()
        top = layout.create_cell("TOP")
        pads = [db.DBox(-900, -300, -100, 300), db.DBox(100, -300, 900, 300)]
        for layer, boxes in [(1, pads), (2, [good.moved(0, 2000)]), (number, film)]:
            for box in boxes:
                top.shapes(layout.layer(layer, 0)).insert(box)
        layout.write(str(mask))
        report = deronde("check", mask, "--spec", spec, status=int(bool(broken)))
        ours = {f"{it['layer']}_{it['rule']}" for it in report["violations"]}
        assert ours == home.faults(deck, mask) == ({f"RESISTOR_{broken}"} if broken else set())


def test_open_shows_the_mask_in_its_colours(home):
    (home.folder / "look.py").write_text("""
import pathlib, pya
view = pya.Application.instance().main_window().current_view()
names = [it.name for it in view.each_layer() if not it.bbox().empty()]
pathlib.Path(__file__).with_name("seen.part").write_text(",".join(names))
pathlib.Path(__file__).with_name("seen.part").rename(pathlib.Path(__file__).with_name("seen"))
""")
    wrapper = home.folder / "klayout"
    wrapper.write_text(
        f'#!/bin/sh\nexec xvfb-run -a {KLAYOUT} -z "$@" -r "{home.folder}/look.py"\n'
    )
    wrapper.chmod(0o755)
    arguments = ["build", ROOT / "examples/laminate_6db.toml", "-o", home.folder, "--open"]
    deronde(*arguments, DERONDE_KLAYOUT=str(wrapper), KLAYOUT_HOME=str(home.folder / "home"))
    for _ in range(1200):
        if (home.folder / "seen").exists():
            break
        time.sleep(0.1)
    assert (home.folder / "seen").read_text().startswith("STRIP 1/0,SLOT 2/0")
