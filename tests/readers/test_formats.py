"""gdstk, ezdxf, scikit-rf and an XML parser read the files."""

import json
import time
from pathlib import Path
from xml.etree import ElementTree

import ezdxf
import gdstk
import numpy as np
import pytest
import skrf

SVG = "{http://www.w3.org/2000/svg}"


def svg_texts(output):
    root = ElementTree.parse(output.file("svg")).getroot()
    return ["".join(text.itertext()) for text in root.iter(f"{SVG}text")]


def test_gdstk_and_ezdxf_find_the_same_corners(output):
    library = gdstk.read_gds(output.file("gds"))
    assert (library.unit, library.precision) == pytest.approx((1e-6, 1e-9), rel=1e-12, abs=0)
    (cell,) = library.top_level()
    space = ezdxf.readfile(output.file("dxf")).modelspace()
    for name, number in [("STRIP", 1), ("SLOT", 2)]:
        (polygon,) = cell.get_polygons(layer=number, datatype=0)
        (polyline,) = space.query(f'*[layer=="{name}"]')
        corners = [(point.x, point.y) for point in polyline.points()]
        np.testing.assert_allclose(corners, polygon.points, rtol=0, atol=1e-6)


def test_dxf_is_clean_r12_with_closed_polylines(output):
    document = ezdxf.readfile(output.file("dxf"))
    assert document.dxfversion == "AC1009"
    audit = document.audit()
    assert (audit.errors, audit.fixes) == ([], [])
    space = document.modelspace()
    assert {entity.dxftype() for entity in space} == {"POLYLINE", "TEXT"}
    low, high = document.header["$EXTMIN"], document.header["$EXTMAX"]
    for polyline in space.query("POLYLINE"):
        assert polyline.is_closed
        assert not polyline.has_width
        assert {vertex.dxf.layer for vertex in polyline.vertices} == {polyline.dxf.layer}
        assert all(low[0] <= p.x <= high[0] and low[1] <= p.y <= high[1] for p in polyline.points())
    assert any("1 um" in text.dxf.text for text in space.query('TEXT[layer=="NOTES"]'))


def test_touchstone_holds_the_reported_response(output):
    network, center = skrf.Network(output.file("s4p")), output.report["center"]
    assert network.port_names == ["P1", "P2", "P3", "P4"]
    assert np.all(network.z0 == output.report["spec"]["impedance_ohm"])
    assert network.is_reciprocal(tol=1e-9)
    assert network.is_lossless(tol=1e-8)
    assert "Simulated" in network.comments
    assert output.report["model"] in network.comments

    (at,) = np.flatnonzero(np.isclose(network.f, center["frequency_ghz"] * 1e9, rtol=1e-9))
    column = network.s[at, :, 0]
    losses = [center[f"{key}_db"] for key in ("return_loss", "through", "coupled", "isolation")]
    np.testing.assert_allclose(abs(column), 10 ** (-np.array(losses) / 20), rtol=0, atol=1e-8)
    assert np.angle(column[2] / column[1], deg=True) == pytest.approx(center["phase_deg"], abs=1e-6)


def test_touchstone_refers_to_the_specs_impedance(build, alumina, tmp_path):
    built = build(alumina.replace("[coupler]", "[coupler]\nimpedance = 62.5"), tmp_path)
    assert np.all(skrf.Network(built.file("s4p")).z0 == 62.5)


def test_json_file_is_what_was_printed(output):
    saved = json.loads(Path(output.file("json")).read_text(encoding="utf-8"))
    assert saved == {key: value for key, value in output.report.items() if key != "files"}


def test_svg_states_every_dimension(output):
    stated = {}
    for text in svg_texts(output):
        if "=" in text:
            symbol, length = text.split("=")
            value, unit = length.split()
            stated[symbol.strip()] = float(value) * {"mm": 1e6, "µm": 1e3}[unit]
    symbols = {
        "w": "strip_width",
        "s": "slot_width",
        "wp": "feed_width",
        "l": "coupling_length",
        "lS": "compensation_length",
        "l + 2 lS": "slot_length",
        "D": "disk_diameter",
        "d": "reference_offset",
    }
    assert stated == pytest.approx({s: output.nm(key) for s, key in symbols.items()}, rel=1e-4)


@pytest.mark.parametrize("name", ['<b>&"../x', "Gamma 1 2", "Port Impedance 75", "Größe 耦合器"])
def test_a_name_stays_text(build, alumina, tmp_path, name):
    built = build(f"name = '{name}'\n{alumina}", tmp_path)
    assert name in svg_texts(built)
    assert np.all(skrf.Network(built.file("s4p")).z0 == 50)
    assert Path(built.file("s4p")).read_bytes().isascii()


def test_bytes_depend_on_neither_clock_nor_time_zone_nor_locale(build, alumina, tmp_path):
    def files(place, **environment):
        built = build(alumina, tmp_path / place, **environment)
        return {path.name: path.read_bytes() for path in built.folder.iterdir()}

    first = files("west", TZ="HST10", LC_ALL="C")
    time.sleep(1.1)  # GDS and DXF dates count whole seconds.
    assert files("east", TZ="NPT-5:45", LC_ALL="de_DE.UTF-8") == first
    assert len(first) >= 6
