"""The splitter and the inline coupler in KLayout."""

import pytest
from conftest import deronde
from test_klayout_package import Home, look

KINDS = [
    {"pinout": "splitter"},
    {"pinout": "splitter", "termination": "chip", "mirror": True},
    {"pinout": "inline", "port_pitch": 16000},
    {"pinout": "inline", "crossover": "wire"},
]
COMMON = {"model": "cross-section", "coupling": 6, "frequency": 6}
COMMON |= {"substrate": "alumina-99.6", "height": 635, "process": "thin-film"}
UNITS = {"frequency": "GHz", "height": "um", "port_pitch": "um"}


@pytest.mark.parametrize("kind", KINDS, ids=lambda it: "-".join(map(str, it.values())))
def test_the_pcell_draws_what_build_does_and_keeps_the_rules(kind, tmp_path):
    home, parameters = Home(tmp_path), COMMON | kind | {"metal": "none"}
    home.script(f"""
top = layout.create_cell("TOP")
top.insert(pya.CellInstArray(coupler(**{parameters}).cell_index(), pya.Trans()))
layout.write("placed.gds")
answer(0)""")
    keys = [f"--set={key}={it}{UNITS.get(key, '')}" for key, it in (COMMON | kind).items()]
    deronde("build", "--set=name=a", *keys, "-o", tmp_path)
    placed, built = look(tmp_path / "placed.gds")[0], look(tmp_path / "a.gds", "a")[0]
    for layer in (1, 2, 3, 4, 21):
        assert placed.get((layer, 0)) == built.get((layer, 0))
    assert ((3, 0) in built) == (kind.get("crossover") != "wire")

    deronde("klayout", "drc", tmp_path / "a.lock.toml", "-o", tmp_path / "rules.lydrc")
    assert home.faults("rules.lydrc", "a.gds") == set()
    if kind["pinout"] == "inline":
        # Bond wires by themselves need no opening in the ground.
        excused = {"SLOT_empty_layer"} if "crossover" in kind else set()
        assert home.faults("rules.lydrc", "a.crossover.gds") == excused
