"""The installed wheel, with the real scikit-rf and gdsfactory."""

import doctest
import json
import pickle
import runpy
import subprocess
import sys
from pathlib import Path

import gdsfactory as gf
import numpy as np
import pytest

import deronde

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
COMMAND = Path(sys.executable).with_name("deronde")
KEYS = {"frequency": "6 GHz", "coupling": 3, "permittivity": 9.8, "height": "0.635 mm"}
QUICK = KEYS | {"model": "closed-form"}


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", "")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path.parent / "cache"))
    monkeypatch.delenv("DERONDE", raising=False)
    gf.gpdk.PDK.activate()


def test_the_wheel_is_typed_and_needs_no_extra():
    assert Path(deronde.__file__).is_relative_to(sys.prefix)
    assert Path(deronde.__file__).with_name("py.typed").exists()
    assert doctest.testmod(deronde) == (0, 3)
    script = "import sys; sys.modules.update(skrf=None, gdsfactory=None); "
    script += f"import deronde; deronde.design(**{QUICK}).network()"
    run = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=False
    )
    assert "pip install 'deronde[rf]'" in run.stderr


def test_results_are_the_commands(tmp_path):
    spec = EXAMPLES / "alumina_3db.toml"
    printed = json.loads(subprocess.check_output([COMMAND, "design", spec, "--json"]))
    found = deronde.design(spec)
    assert (found.report, found.files, list(tmp_path.iterdir())) == (printed, (), [])
    assert vars(found.geometry) == printed["geometry"]
    assert vars(found.center) == printed["center"]
    assert [vars(it) for it in found.ports] == printed["ports"]
    assert pickle.loads(pickle.dumps(found)) == found
    built = deronde.build(spec, "-masks", name='<b>&"../x\\')
    assert built.name == '<b>&"../x\\'
    assert sorted(built.files) == sorted(Path("-masks").iterdir())


def test_keys_tables_and_files_agree():
    band = ("5 GHz", "7 GHz")
    flat = deronde.design(
        **QUICK | {"frequency": None}, band=band, metal_thickness="2 um", marks=False
    )
    tables = {
        "model": "closed-form",
        "coupler": {"band": list(band), "coupling": np.float64(6)},
        "substrate": {"permittivity": 9.8, "height": "635 um"},
        "metal": {"thickness": "2 um"},
    }
    assert deronde.design(tables, coupling=3).geometry == flat.geometry


@pytest.mark.parametrize(
    ("text", "kind"),
    [("0.635", deronde.InputError), ("'20 um'", deronde.UnmetError), (None, deronde.FileError)],
)
def test_errors_have_the_commands_messages(text, kind):
    if text:
        spec = (EXAMPLES / "alumina_3db.toml").read_text().replace('"0.635 mm"', text)
        Path("a.toml").write_text(spec)
    run = subprocess.run([COMMAND, "design", "a.toml"], capture_output=True, text=True, check=False)
    with pytest.raises(kind) as caught:
        deronde.design("a.toml")
    assert str(caught.value) == run.stderr.replace("error: ", "").rstrip()
    assert caught.value.problems[0].message in run.stderr


def test_warnings_are_warnings():
    with pytest.warns(deronde.DerondeWarning, match="forced past a process rule"):
        deronde.design(**QUICK, process="pcb", force=True)


@pytest.mark.parametrize(
    "layout",
    [
        {},
        {"form": "board", "port_edges": "left-right"},
        {"pinout": "splitter"},
        {"pinout": "inline"},
    ],
)
def test_ports_face_out_of_the_metal(layout):
    found = deronde.design(**QUICK, **layout, strip_layer="5/1")
    component = found.component()
    assert found.component().name == component.name
    count = 3 if found.pinout == "splitter" else 4
    assert [it.name for it in component.ports] == ["P1", "P2", "P3", "P4"][:count]
    assert found.network().nports == count
    assert_face_out(component)
    if found.pinout == "inline":
        assert_face_out(found.crossover())
    else:
        assert found.crossover() is None


def assert_face_out(component):
    metal = gf.kdb.Region(component.begin_shapes_rec(gf.kcl.layout.layer(5, 1)))
    for port in component.ports:
        half = round(port.width * 500)
        place = port.dcplx_trans.to_itrans(gf.kcl.dbu)
        behind, ahead = (
            gf.kdb.Region(gf.kdb.Box(0, -half, x, half)).transformed(place) for x in (-9, 9)
        )
        assert (behind - metal).is_empty()
        assert (ahead & metal).is_empty()


def test_routes_join_the_ports():
    circuit = runpy.run_path(EXAMPLES / "python/routed.py")["routed"]()
    metal = gf.kdb.Region(circuit.begin_shapes_rec(gf.kcl.layout.layer(1, 0))).merged()
    (whole,) = metal.each()
    assert whole.holes() == 0
    assert whole.bbox().width() > 25_000_000
    assert metal.width_check(300_000, ignore_angle=80).is_empty()
