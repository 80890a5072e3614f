"""KLayout, gdstk, pandas, scikit-rf and Chromium read a library."""

import itertools
import math
import shutil

import gdstk
import klayout.db as db
import pandas
import pytest
import skrf
from conftest import ROOT, deronde
from test_klayout import FAR, cut, read, region, texts

LIBRARY = """
name = '<b>&"../x #1'
model = "closed-form"
substrate = { permittivity = 9.8, height = "0.635 mm" }
[library]
frequency = ["2.4 GHz", "4.8 GHz", "10 GHz"]
coupling = ["0.5 dB", "3 dB", "10 dB", "6 dB"]
"""
STEM = "_b_&_.._x #1"


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("library")
    (folder / "a.toml").write_text(LIBRARY, encoding="utf-8")
    assert deronde("library", folder / "a.toml", "-o", folder, status=1)["built"] == 9
    return folder


@pytest.fixture
def built(out):
    return pandas.read_csv(out / f"{STEM}.csv").query("status == 'built'")


def test_the_overview_shows_each_cell_once_with_its_label(out, built):
    layout = read(str(out / f"{STEM}.gds"))
    placed = {it.cell.name: it.bbox() for it in layout.top_cell().each_inst()}
    assert list(placed) == list(built.cell)
    assert not any(a.touches(b) for a, b in itertools.combinations(placed.values(), 2))
    labels = texts(layout, 11)
    assert sorted(it.string for it in labels) == sorted(placed)
    for label in labels:
        box = placed[label.string]
        assert 0 < label.y - box.top < box.height() / 4
        assert abs(label.x - box.left) < box.width() / 50
    (top,) = gdstk.read_gds(out / f"{STEM}.gds").top_level()
    assert len(top.references) == 9


def test_the_table_and_each_cells_files_agree_with_the_gds(out, built):
    layout = read(str(out / f"{STEM}.gds"))
    for row in built.itertuples():
        slot = db.Region(layout.cell(row.cell).shapes(layout.layer(2, 0)))
        assert cut(slot, -1, -FAR, 1, FAR)[0].height() == round(1000 * row.slot_width_um)
        own = out / f"{STEM}_cells" / row.cell
        assert (slot ^ region(read(f"{own}.dxf"), "SLOT")).is_empty()
        s = skrf.Network(f"{own}.s4p").s_db[100]
        coupling = 10 * math.log10(1 + 10 ** ((s[1, 0] - s[2, 0]) / 10))
        assert coupling == pytest.approx(row.coupling_db, abs=0.001)


def test_the_catalogue_sorts_and_links(out, built, visit):
    page = visit(out / f"{STEM}.html")
    assert page.title() == '<b>&"../x #1'
    assert page.locator("#failed li").count() == 3
    assert page.locator("tbody svg").count() == 9

    def order(heading):
        page.get_by_role("button", name=heading).first.click()
        return page.locator("tbody th b").all_inner_texts()

    by_slot = list(built.sort_values("slot_width_um").cell)
    assert order("Slot") == by_slot
    assert order("Slot") == by_slot[::-1]
    assert list(built.set_index("cell").frequency_ghz[order("frequency")]) == sorted(
        built.frequency_ghz
    )
    links = page.eval_on_selector_all(
        "tbody a", "links => links.map(it => decodeURIComponent(it.pathname))"
    )
    assert sorted(links) == sorted(map(str, (out / f"{STEM}_cells").iterdir()))


def test_a_library_too_large_for_one_overview_gets_more(tmp_path):
    spec = LIBRARY.split("[library]")[0] + 'coupler.frequency = "200 MHz"\n[library]\n'
    spec = (
        spec.replace("closed-form", "cross-section") + "coupling = { from = 4, to = 6, count = 30 }"
    )
    (tmp_path / "a.toml").write_text(spec, encoding="utf-8")
    deronde("library", tmp_path / "a.toml", "-o", tmp_path, "--no-cell-files")
    layout = read(str(tmp_path / f"{STEM}.gds"))
    tops = layout.top_cells()
    assert len(tops) > 1
    assert sum(it.child_instances() for it in tops) == 30


@pytest.mark.parametrize(("name", "count"), [("family", 9), ("parts", 3)])
def test_the_examples_meet_their_couplings(tmp_path, name, count):
    shutil.copytree(ROOT / "examples/library", tmp_path / "in")
    deronde("library", tmp_path / f"in/{name}.toml", "-o", tmp_path)
    table = pandas.read_csv(tmp_path / f"{name}.csv")
    assert len(table) == count
    assert list(table.coupling_db) == pytest.approx(list(table.asked_coupling_db), abs=0.01)
