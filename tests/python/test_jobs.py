"""Each job of the command, through the package."""

import dataclasses
import inspect
import json
import math
import os
import pickle
import runpy
import subprocess
import sys
from pathlib import Path

import gdsfactory as gf
import pytest

import deronde

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
COMMAND = os.environ.get("DERONDE") or Path(sys.executable).with_name("deronde")
KEYS = {"frequency": "6 GHz", "coupling": 6, "permittivity": 9.8, "height": "0.635 mm"}
QUICK = KEYS | {"model": "cross-section"}
LINE = {"frequency": "1 GHz", "height": "0.635 mm", "permittivity": 9.8}
SPEC = """
[substrate]
permittivity = 9.8
height = "0.635 mm"
[coupler]
frequency = "6 GHz"
coupling = "6 dB"
[process]
preset = "thin-film"
"""

pytestmark = pytest.mark.filterwarnings("ignore::deronde.DerondeWarning")


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path.parent / "cache"))
    monkeypatch.delenv("DERONDE_OPENEMS", raising=False)
    Path("-a.toml").write_text(SPEC)


def script(name, text):
    path = Path(name).resolve()
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return path


def assert_mirrors_report(result, but=()):
    """Every key of the JSON is a field with the same value, and the result is a frozen value."""
    typed = json.loads(json.dumps(dataclasses.asdict(result), default=str))
    typed = {name.rstrip("_"): value for name, value in typed.items()}
    expected = {key: it for key, it in result.report.items() if key not in ("format", *but)}
    # Every job's JSON has these, which a job that writes or warns of nothing leaves empty.
    typed = {"files": [], "warnings": []} | typed
    assert {key: typed[key] for key in expected} == expected
    assert {pickle.loads(pickle.dumps(result))} == {result}
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.report = {}


def test_a_design_has_its_resolved_spec():
    found = deronde.design(
        band=("5 GHz", "7 GHz"), coupling=6, substrate="alumina-99.6", height="25 mil"
    )
    spec = found.spec
    assert (spec.band_ghz, spec.height_um, spec.impedance_ohm) == ((5, 7), 635, 50)
    assert (spec.substrate, spec.permittivity, spec.metal) == ("alumina-99.6", 9.9, None)
    assert vars(spec) == found.report["spec"] | {"band_ghz": (5, 7)}


def test_a_design_has_its_housing():
    assert deronde.design(**QUICK).housing is None
    box = {"inner_length": "20 mm", "inner_width": "15 mm"}
    found = deronde.design(**QUICK, pocket_depth="3 mm", lid_height="8 mm", housing=box)
    housing = found.housing
    assert (housing.pocket_depth_um, housing.lid_height_um) == (3000, 8000)
    assert housing.pocket_width_um > found.geometry.disk_diameter_um
    sides = (housing.pocket_length_um, housing.pocket_width_um)
    half_waves = 299_792.458 / 2 * math.hypot(*(1 / it for it in sides))
    assert housing.resonance_ghz == pytest.approx(half_waves)
    boxes = tuple(found.report["housing"]["box_resonances_ghz"])
    expected = found.report["housing"] | {"floor_depth_um": None, "box_resonances_ghz": boxes}
    assert vars(housing) == expected
    floor = deronde.design(**QUICK, floor_depth="5 mm").housing
    assert floor == deronde.Housing(floor_depth_um=5000)


def test_a_design_has_its_stubs_and_capacitors() -> None:
    plain = deronde.design(**QUICK)
    assert (plain.geometry.stub_length_um, plain.capacitors) == (None, None)
    geometry = deronde.design(**QUICK, stub_width="0.3 mm", stub_length="0.2 mm").geometry
    assert (geometry.stub_width_um, geometry.stub_length_um) == (300, 200)
    found = deronde.design(**QUICK, compensation="capacitor", capacitor_package="0402")
    assert vars(found.capacitors) == found.report["capacitors"]
    assert found.capacitors.package == "0402"
    assert found.capacitors.x_um == found.geometry.coupling_length_um / 2


def test_a_design_has_its_backing_and_anisotropy():
    backing = {"material": "fused-silica", "height": "0.5 mm"}
    found = deronde.design(**QUICK, permittivity_in_plane=11, backing=backing)
    assert (found.spec.permittivity, found.spec.permittivity_in_plane) == (9.8, 11)
    assert found.spec.backing == deronde.Backing(
        material="fused-silica", permittivity=3.82, height_um=500, loss_tangent=1e-4
    )
    assert found.housing is None
    flat = {f"backing_{key}": it for key, it in backing.items()}
    assert deronde.design(**QUICK, permittivity_in_plane=11, **flat) == found


def test_section_takes_the_surroundings():
    def modes(**keys):
        found = deronde.section(**LINE, strip="0.61 mm", slot="50 um", **keys)
        return found.even.effective_permittivity, found.odd.effective_permittivity

    strip, slot = modes()
    assert modes(permittivity_in_plane=9.8) == pytest.approx((strip, slot))
    # More of the slot's field than of the strip's lies in the plane, or under the ground.
    for keys in (
        {"permittivity_in_plane": 13},
        {"backing_permittivity": 4.4, "backing_height": "1 mm"},
        {"backing_material": "GaAs", "backing_height": "1 mm"},
    ):
        new_strip, new_slot = modes(**keys)
        assert new_slot / slot - 1 > 2 * (new_strip / strip - 1) > 0
    # Metal draws the field into the air.
    assert modes(lid_height="0.5 mm")[0] < 0.95 * strip
    assert modes(floor_depth="0.1 mm")[1] < 0.99 * slot
    backing = {"backing_permittivity": 4.4, "backing_height": "1 mm", "backing_loss_tangent": 0.02}
    assert deronde.section(**LINE, slot="50 um", **backing).odd.dielectric_loss_db_per_m > 0

    with pytest.warns(deronde.DerondeWarning, match="cannot take housing.lid_height"):
        deronde.section(**LINE, strip="0.61 mm", lid_height="1 mm", model="closed-form")
    with pytest.raises(deronde.InputError, match="backing.height"):
        modes(backing_permittivity=4.4)


def test_yield_varies_the_housing():
    causes = ["strip_etch", "slot_etch", "height", "permittivity", "offset_x", "offset_y"]
    keys = {"tolerance": dict.fromkeys(causes, 0), "mesh": 0.6, "pocket_position": 0}
    found = deronde.estimate_yield(
        "-a.toml", samples=100, pocket_depth="3 mm", tolerance_pocket_depth="5 %", **keys
    )
    depth = found.sensitivities[0]
    assert (depth.parameter, depth.tolerance, depth.variance_share) == ("pocket_depth", 150, 1)
    assert depth.coupling_db_per_unit < 0
    assert found.not_varied == ("housing.pocket_length", "housing.pocket_width")
    assert_mirrors_report(found)


def test_no_option_shadows_a_key():
    taken = set()
    for name, entry in json.loads(subprocess.check_output([COMMAND, "schema"]))[
        "properties"
    ].items():
        keys = entry.get("properties", {})
        taken |= {name, *keys, *(f"{name}_{key}" for key in keys)}
    assert {"mesh", "tolerance", "model", "tolerance_height"} <= taken
    for job in (deronde.design, deronde.build, deronde.verify, deronde.fit, deronde.estimate_yield):
        # `output` is the folder wherever `build`'s files are written.
        assert set(inspect.signature(job).parameters) & taken <= {"output"}


def test_section_gives_both_modes():
    microstrip = deronde.section(**LINE, strip="0.61 mm")
    assert (microstrip.model, microstrip.odd) == ("cross-section", None)
    assert microstrip.even.impedance_ohm == pytest.approx(50, abs=0.5)
    assert microstrip.even.effective_permittivity == pytest.approx(6.6, abs=0.1)
    assert microstrip.even.conductor_loss_db_per_m == 0

    lossy = deronde.section(
        **LINE, strip="0.61 mm", slot="50 um", metal="gold", thickness="3 um", loss_tangent=1e-3
    )
    assert lossy.odd.conductor_loss_db_per_m > lossy.even.conductor_loss_db_per_m > 1
    assert lossy.even.dielectric_loss_db_per_m == pytest.approx(0.22, abs=0.02)
    assert_mirrors_report(lossy)

    slotline = deronde.section(
        frequency="10 GHz", height="25 mil", material="GaAs", slot="50 um", model="closed-form"
    )
    assert (slotline.model, slotline.even) == ("closed-form", None)


@pytest.mark.parametrize(
    ("job", "words"),
    [
        (lambda: deronde.section(**LINE), "neither strip nor slot"),
        (lambda: deronde.section(**LINE, strip="-1 mm"), "is negative"),
        (lambda: deronde.section(**LINE, strip="1 mm", metal="--help"), "--help"),
        (lambda: deronde.verify(**QUICK, openems_mesh=9), "(?m)from 0.4 to 4$"),
        (lambda: deronde.verify(**QUICK, coupling_tolerance=-1), "decibels above 0"),
        (lambda: deronde.estimate_yield(**QUICK, samples=0), "--samples"),
        (lambda: deronde.estimate_yield(), "give a spec"),
        (lambda: deronde.fit("-a.toml", []), "at least one Touchstone file"),
        (lambda: deronde.library("-a.toml", model="best"), "closed-form"),
    ],
)
def test_bad_input_raises(job, words):
    with pytest.raises(deronde.InputError, match=words):
        job()


def test_check_passes_and_fails_with_reasons():
    built = deronde.build("-a.toml", "-out", name="a", model="cross-section")
    with pytest.warns(deronde.DerondeWarning, match="no outline") as caught:
        good = deronde.check("-out/a.gds", "-a.toml")
    assert caught[0].filename == __file__
    assert (good.passed, good.problems, good.violations, good.cells) == (True, (), (), ("a",))
    assert {it.rule: it.worst for it in good.rules}["min_gap"] == built.geometry.slot_width_um

    Path("coarse.toml").write_text(SPEC + 'min_gap = "400 um"')
    bad = deronde.check(Path("-out/a.gds"), "coarse.toml", cell="a", output="-a.lyrdb")
    (violation,) = bad.violations
    assert not bad.passed
    assert (violation.rule, violation.layer, violation.limit) == ("min_gap", "SLOT", 400)
    assert violation.value == built.geometry.slot_width_um
    assert [it.message for it in bad.problems] == [violation.message]
    assert bad.problems[0].help.startswith("widen the gap")
    assert "min_gap" in Path("-a.lyrdb").read_text()
    assert_mirrors_report(bad, but=["unread"])

    with pytest.raises(deronde.InputError, match="-b"):
        deronde.check("-out/a.gds", "-a.toml", cell="-b")
    with pytest.raises(deronde.FileError, match="-none.gds"):
        deronde.check("-none.gds", "-a.toml")


@pytest.mark.filterwarnings("ignore::deronde.DerondeWarning")
def test_check_takes_the_keys_of_simulate():
    deronde.build("-a.toml", name="a", model="cross-section")
    board = {"permittivity": 9.8, "height": "0.635 mm", "start": "1 GHz", "stop": "2 GHz"}
    assert deronde.check("out/a.gds", board).passed
    assert not deronde.check("out/a.gds", board, min_gap="400 um").passed


def test_package_writes_an_order_or_refuses_with_the_place():
    deronde.build("-a.toml", name="a", model="cross-section", pocket_depth="2 mm")
    load = {"load": {"ports": ["P4"], "resistance": 50}}
    with pytest.raises(deronde.UnmetError, match=r"wide at \(.*min_gap"):
        deronde.package("out/a.gds", "out/a.lock.toml", min_gap="400 um")
    assert not Path("order").exists()
    order = deronde.package("out/a.gds", "out/a.lock.toml", parts=load, drawn_bias="-2 um")
    assert Path("order/a.carrier.dxf") in order.files
    assert (order.drawn_bias_um, order.parts[0].ports) == (-2, ("P4",))
    assert [(it.x_um, it.depth_um) for it in order.pockets] == [(0, 2000)]


def test_panel_lists_its_dies_and_the_fit_wants_their_names():
    panel = deronde.panel("-a.toml", name="a", model="cross-section", frequency="12 GHz")
    assert {it.design for it in panel.dies} == {None, *(it.name for it in panel.designs)}
    assert Path("panel") / panel.designs[4].lock in panel.files
    with pytest.raises(deronde.InputError, match="not called after a die"):
        deronde.fit_panel("panel/a.json", "part.s4p", calibrated=True)


def test_a_mask_that_is_read_in_part_is_bad_input():
    deronde.build("-a.toml", name="a", model="cross-section")
    mask = Path("out/a.dxf")
    mask.write_text(mask.read_text().replace("ENTITIES", "ENTITIES\n0\nREGION\n8\nSTRIP", 1))
    with pytest.raises(deronde.InputError, match="cannot read") as caught:
        deronde.check(mask, "-a.toml")
    assert "turn it into polygons" in caught.value.problems[0].help


def test_verify_exports_a_model():
    coarse = deronde.verify("-a.toml", "-out", export_only=True, openems_mesh=0.4, name="b", mesh=1)
    usual = deronde.verify(**QUICK, export_only=True)
    assert (coarse.name, coarse.run.mesh, usual.run.mesh) == ("b", 0.4, 1)
    assert coarse.run.cells < usual.run.cells / 3
    assert coarse.files == (coarse.run.model,)
    assert coarse.run.model.is_relative_to("-out/openems")
    assert "<openEMS>" in coarse.run.model.read_text()
    assert_mirrors_report(coarse)
    with pytest.warns(deronde.DerondeWarning, match="forced past a process rule"):
        deronde.verify(**QUICK, export_only=True, process="pcb", min_gap="1 mm", enforce=False)


def test_verify_runs_the_named_openems():
    lines, solver = [], script("solver", 'echo "given $*"; exit 3')
    with pytest.raises(deronde.UnmetError, match="given model.xml --numThreads=3"):
        deronde.verify(**QUICK, openems=solver, jobs=3, rerun=True, progress=lines.append)
    (line,) = lines
    assert line.startswith("The openEMS model has")


def test_verify_returns_a_failed_comparison(monkeypatch):
    """The command's output is a recording, because the coarsest run takes a minute."""
    recorded = Path(__file__).with_name("verify_failed")
    text = f'echo "$*" > given; cat "{recorded}.json"; exit 1'
    monkeypatch.setenv("DERONDE", str(script("command", text)))
    found = deronde.verify("a.toml", openems_mesh=0.4, coupling_tolerance=0.01, rerun=True)
    assert Path("given").read_text().split() == [
        *("verify", "--json", "--output=out", "--mesh=0.4", "--tolerance=0.01", "--rerun"),
        *("--", "a.toml"),
    ]
    assert not found.passed
    assert found.openems.coupling_db == pytest.approx(6, abs=0.5)
    assert len(found.problems) == sum(not it.passed for it in found.checks) > 0
    assert found.problems[0].help.startswith("do not order this mask yet")
    assert_mirrors_report(found)


def test_fit_finds_the_permittivity_of_a_part():
    deronde.build("-a.toml", name="a")
    pinned = {key[:-3]: f"{it} um" for key, it in vars(deronde.design("-a.toml").geometry).items()}
    del pinned["slot_length"]
    deronde.build("-a.toml", "-part", name="a", **pinned, permittivity=10.1)

    found = deronde.fit("out/a.lock.toml", "-part/a.s4p", "-fit")
    assert (found.passed, found.problems) == (True, ())
    assert found.fit.permittivity.value == pytest.approx(10.1, abs=0.01)
    assert found.fit.etch_um.value == pytest.approx(0, abs=0.5)
    assert "permittivity = 10.1" in found.fit.correction
    assert Path("-fit/a.html") in found.files
    assert_mirrors_report(found)

    strict = deronde.fit("-a.toml", [Path("-part/a.s4p")], coupling=7, coupling_tolerance="0.8 dB")
    assert not strict.passed
    assert (strict.checks[0].tolerance, strict.checks[0].passed) == (0.8, False)
    assert strict.checks[0].difference == pytest.approx(1, abs=0.1)
    assert "coupling, against deronde" in strict.problems[0].message


def test_fit_takes_two_port_files_with_their_ports():
    built = deronde.build("-a.toml", name="a")
    for name, port in [("-through", 1), ("-coupled", 2)]:
        built.network().subnetwork([0, port]).write_touchstone(name)
    found = deronde.fit("out/a.lock.toml", {"-through.s2p": (1, 2), Path("-coupled.s2p"): [1, 3]})
    assert found.passed
    assert found.measured.coupling_db == pytest.approx(built.center.coupling_db, abs=1e-4)
    assert found.measured.isolation_db is None


def test_yield_of_a_limit_at_one_deviation():
    causes = ["strip_etch", "height", "permittivity", "thickness", "offset_x", "offset_y"]
    tolerance = dict.fromkeys(causes, "0 %") | {"slot_etch": "30 um"}
    tolerance |= dict.fromkeys(["strip_etch", "offset_x", "offset_y"], "0 um")
    keys = {"tolerance": tolerance, "return_loss": 10, "isolation": 10}
    loose = deronde.estimate_yield("-a.toml", samples=2000, seed=7, **keys)
    assert (loose.samples, loose.seed, loose.yield_, loose.files) == (2000, 7, 1, ())
    assert sorted(os.listdir()) == ["-a.toml"]
    assert loose.coupling_db.mean == pytest.approx(6, abs=0.02)
    etch = loose.sensitivities[0]
    assert (etch.parameter, etch.tolerance, etch.variance_share) == ("slot_etch", 30, 1)
    assert loose.coupling_db.std == pytest.approx(10 * etch.coupling_db_per_unit, rel=0.05)

    tight = deronde.estimate_yield("-a.toml", "-out", coupling_error=loose.coupling_db.std, **keys)
    assert tight.yield_ == pytest.approx(math.erf(0.5**0.5), abs=0.03)
    assert tight.yield_interval[0] < tight.yield_ < tight.yield_interval[1]
    assert tight.limits[0].failed == pytest.approx(1 - tight.yield_)
    assert sorted(tight.files) == sorted(Path("-out").iterdir())
    assert_mirrors_report(tight)


def test_a_library_lists_the_cells_that_fail():
    Path("-family.toml").write_text(
        SPEC.replace('coupling = "6 dB"', "") + '[library]\ncoupling = ["3 dB", "8 dB"]'
    )
    found = deronde.library("-family.toml", "-out", model="closed-form", jobs=1, cell_files=False)
    assert (found.passed, found.built, found.failed) == (False, 1, 1)
    failed, built = found.cells
    assert (failed.built, built.built, built.reason) == (False, True, None)
    assert "min_gap" in failed.reason
    assert found.problems[0].message.startswith(f"{failed.cell} is not built")
    assert found.problems[0].help.splitlines()[-1].startswith("`--force`")
    assert sorted(it.suffix for it in found.files) == [".csv", ".gds", ".html", ".lyp", ".sha256"]
    assert_mirrors_report(found)

    forced = deronde.library("-family.toml", model="closed-form", force=True)
    assert (forced.passed, forced.problems, forced.built) == (True, (), 2)
    assert len(list(Path("out").glob("*/*.s4p"))) == 2


def test_materials():
    found = deronde.materials()
    alumina = next(it for it in found.substrates if it.name == "alumina-99.6")
    assert (alumina.permittivity, 635 in alumina.heights_um) == (9.9, True)
    quartz = next(it for it in found.substrates if it.name == "z-cut-quartz")
    assert quartz.permittivity == pytest.approx(2.153**2, abs=5e-4)
    assert quartz.permittivity_in_plane == pytest.approx(2.106**2, abs=5e-4)
    assert alumina.permittivity_in_plane is None
    assert {it.name: it.conductivity_s_per_m for it in found.metals}["gold"] == 4.1e7
    assert {it.name: it.min_gap_um for it in found.processes}["thin-film"] == 25
    assert_mirrors_report(found)


def test_the_cache_can_be_turned_off(tmp_path, monkeypatch):
    cache = tmp_path / "cache"
    monkeypatch.setenv("XDG_CACHE_HOME", str(cache))
    Path("family.toml").write_text(SPEC + '[library]\nimpedance = ["50 ohm"]')
    uncached = deronde.design("-a.toml", cache=False)
    deronde.build("-a.toml", name="a", cache=False)
    deronde.verify("-a.toml", export_only=True, cache=False)
    deronde.fit("-a.toml", "out/a.s4p", "fit", cache=False)
    deronde.estimate_yield("-a.toml", samples=1, cache=False)
    deronde.library("family.toml", cache=False)
    assert not cache.exists()
    assert deronde.design("-a.toml") == uncached
    assert any(it.is_file() for it in cache.rglob("*"))


def slow_command(monkeypatch):
    """The real command, which first prints progress and waits up to 10 s for the file `seen`."""
    text = f"""
        echo $$ > pid; echo "warning: not progress" >&2; echo "40 %: solving" >&2
        for _ in $(seq 100); do [ -e seen ] && exec "{COMMAND}" "$@"; sleep 0.1; done; exit 9"""
    monkeypatch.setenv("DERONDE", str(script("command", text)))


def test_progress_arrives_while_the_job_runs(monkeypatch, capsys):
    slow_command(monkeypatch)
    assert deronde.design(**QUICK, progress=Path("seen").write_text).spec.coupling_db == 6
    assert Path("seen").read_text() == "40 %: solving"
    deronde.design(**QUICK)
    assert capsys.readouterr().err == ""
    deronde.design(**QUICK, progress=True)
    assert capsys.readouterr().err == "40 %: solving\n"


def test_an_exception_from_progress_ends_the_command(monkeypatch):
    def cancel(line):
        raise TimeoutError(line)

    slow_command(monkeypatch)
    with pytest.raises(TimeoutError, match="40 %"):
        deronde.design(**QUICK, progress=cancel)
    with pytest.raises(ProcessLookupError):
        os.kill(int(Path("pid").read_text()), 0)


def test_a_command_that_dies_is_an_error(monkeypatch):
    monkeypatch.setenv("DERONDE", str(script("command", "echo '{'; echo no memory >&2; exit 101")))
    with pytest.raises(deronde.DerondeError, match="no memory\nderonde ended with status 101"):
        deronde.materials()


def test_the_yield_example_favours_a_tighter_etch():
    yields = runpy.run_path(EXAMPLES / "python/etch_yield.py")["yields"]([2, 10])
    assert yields[2] > 0.95 > yields[10] > 0.3


def outline(component):
    return component.dbbox(), [it.name for it in component.ports], dict(component.info)


def test_editing_a_component_does_not_change_the_next():
    gf.gpdk.PDK.activate()
    hybrid = deronde.design(**QUICK, name="edited")
    square = [(0, 0), (50_000, 0), (50_000, 50_000), (0, 50_000)]
    before = outline(hybrid.component())

    with pytest.raises(AttributeError, match="locked"):
        hybrid.component().add_polygon(square, layer=(1, 0))
    copy = hybrid.component().dup()
    copy.add_polygon(square, layer=(1, 0))
    assert copy.dbbox().right == 50_000
    assert outline(hybrid.component()) == before

    unlocked = hybrid.component()
    unlocked.locked = False
    unlocked.add_polygon(square, layer=(1, 0))
    unlocked.locked = True
    assert outline(hybrid.component()) == before
    assert unlocked.dbbox().right == 50_000

    hybrid.component().info["lot"] = 7
    assert outline(hybrid.component()) == before
    hybrid.component().ports["P1"].name = "input"
    assert outline(hybrid.component()) == before


def test_couplers_of_one_name_share_a_gds_file():
    gf.gpdk.PDK.activate()
    name = "a_name_that_fills_a_gds_cell_name"
    first, second = (deronde.design(**QUICK | {"coupling": it}, name=name) for it in (6, 8))
    unlocked = first.component()
    unlocked.locked = False
    parts = [first.component(), first.component(), second.component(), unlocked]
    circuit = gf.Component()
    for row, part in enumerate([*parts, first.component().dup()]):
        (circuit << part).movey(20_000 * row)

    layout = gf.kdb.Layout()
    layout.read(str(circuit.write_gds("circuit.gds")))
    placed = [it.cell for it in layout.top_cell().each_inst()]
    assert (len(placed), len({it.name for it in placed})) == (5, 4)
    assert max(len(it.name) for it in parts) == 32
    assert {str(it.dbbox()) for it in placed} == {str(it.dbbox()) for it in parts}


def test_simulate_gives_a_masks_network_and_verdict():
    built = deronde.build("-a.toml", "out", name="tap")
    found = deronde.simulate("out/tap.gds", "out/tap.lock.toml", sweep_points=3)
    assert (found.verdict, found.passed, found.files) == ("pass", True, ())
    assert found.center.coupling_db == pytest.approx(built.center.coupling_db, abs=0.03)
    assert found.network().s.shape == (3, 4, 4)

    board = {"permittivity": 9.8, "height": "0.635 mm", "start": "5 GHz", "stop": "6 GHz"}
    ports = [(f"{it.x_um} um", f"{it.y_um} um") for it in built.ports[:2]]
    two = deronde.simulate("out/tap.gds", board, "two", ports=ports, points=2, refine=True)
    assert (two.verdict, two.center) == (None, None)
    assert [it.name for it in two.files] == ["tap.s2p", "tap.html"]
    assert two.refinement.from_unknowns < two.unknowns
    with pytest.raises(deronde.InputError, match="not at the end of a line"):
        deronde.simulate("out/tap.gds", board, ports=[("0", "0")])


def test_parts_are_mounted_on_a_mask_and_on_files():
    deronde.build("-a.toml", "out", name="tap")
    board = {"permittivity": 9.8, "height": "0.635 mm", "start": "5 GHz", "stop": "6 GHz"}

    def loaded(ohms):
        parts = {"load": {"ports": ["P4"], "resistance": ohms}}
        return deronde.simulate("out/tap.gds", board, points=2, parts=parts)

    matched, shorted = loaded(50), loaded(0)
    assert [it.name for it in matched.ports] == ["P1", "P2", "P3"]
    assert [it.name for it in matched.internal_ports] == ["P4"]
    assert shorted.cached
    # The short returns what port 2 couples to it.
    before, after = matched.network().s, shorted.network().s
    assert abs(after - before)[:, 1, 1] == pytest.approx(abs(before[:, 2, 0]) ** 2, abs=0.02)

    joined = deronde.join(["out/tap.s4p"], parts={"load": {"ports": ["P4"], "resistance": 50}})
    assert joined.ports == ("P1", "P2", "P3")
    whole = deronde.simulate("out/tap.gds", board, points=2).network().s[1, :3, :3]
    assert joined.network()["6GHz"].s[0] == pytest.approx(whole, abs=0.02)
