"""Every public name, signature, field and exception of each release.

These tests are only ever added to. If one fails, the change is at fault and not the test.
"""

import dataclasses
import inspect
import re
import typing
from collections.abc import Mapping
from pathlib import Path

import gdsfactory as gf
import pytest
import skrf

import deronde

KEYS = {"frequency": "6 GHz", "coupling": 3, "permittivity": 9.8, "height": "0.635 mm"}
QUICK = KEYS | {"model": "closed-form"}
SPECS = Path(__file__).resolve().parents[1] / "data/released/specs"
pytestmark = pytest.mark.filterwarnings("ignore::deronde.DerondeWarning")


def floats(names):
    return dict.fromkeys(names.split(), float)


FIELDS = {
    "Synthesis": floats("k z_m_ohm z_s_ohm z_s_star_ohm k_m k_s z_p_ohm z_se_ohm")
    | {"capacitance_pf": float | None},
    "Geometry": floats(
        "strip_width_um slot_width_um feed_width_um coupling_length_um compensation_length_um "
        "slot_length_um disk_diameter_um reference_offset_um"
    ),
    "Port": {"name": str} | floats("x_um y_um width_um angle_deg"),
    "Performance": floats(
        "frequency_ghz coupling_db isolation_db return_loss_db directivity_db phase_deg "
        "through_db coupled_db insertion_loss_db"
    ),
    "Problem": {"message": str, "help": str, "line": int | None},
    "Design": {
        "name": str,
        "model": str,
        "synthesis": deronde.Synthesis,
        "geometry": deronde.Geometry,
        "ports": tuple[deronde.Port, ...],
        "center": deronde.Performance,
        "warnings": tuple[str, ...],
        "files": tuple[Path, ...],
        "report": Mapping[str, typing.Any],
    },
}
RECORDS = dict(
    line.split(": ", 1)
    for line in (SPECS.parent / "records.txt").read_text(encoding="utf-8").splitlines()[1:]
)
BASES = {
    "DerondeError": [Exception],
    "InputError": [deronde.DerondeError, ValueError],
    "UnmetError": [deronde.DerondeError],
    "FileError": [deronde.DerondeError, OSError],
    "DerondeWarning": [UserWarning],
}
# Each with the parameters that the second release gave it.
JOB = "force=False, strict=False, cache=True, progress=None"
FUNCTIONS = {
    "design": f"spec=None, /, *, {JOB}, **keys",
    "build": f"spec=None, /, output='out', *, {JOB}, **keys",
    "check": "mask, /, spec, *, cell=None, output=None",
    "estimate_yield": f"spec=None, /, output=None, *, samples=None, seed=None, {JOB}, **keys",
    "fit": f"spec, /, measured, output='out', *, coupling_tolerance=None, {JOB}, **keys",
    "library": f"file, /, output='out', *, model=None, jobs=None, cell_files=True, {JOB}",
    "materials": "",
    "section": "*, frequency, height, permittivity=None, material=None, strip=None, slot=None, "
    "thickness=None, metal=None, conductivity=None, roughness=None, loss_tangent=None, "
    "permittivity_in_plane=None, permittivity_frequency=None, lid_height=None, floor_depth=None, "
    "backing_material=None, backing_permittivity=None, backing_height=None, "
    "backing_loss_tangent=None, model=None",
    "simulate": "mask, /, spec=None, output=None, *, cell=None, ports=(), refine=False, "
    "force=False, progress=None, **keys",
    "verify": "spec=None, /, output='out', *, export_only=False, openems_mesh=None, "
    f"coupling_tolerance=None, rerun=False, jobs=None, openems=None, {JOB}, **keys",
}


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path.parent / "cache"))
    monkeypatch.delenv("DERONDE", raising=False)


def test_every_name_is_exported():
    for name in [*FIELDS, *RECORDS, *BASES, *FUNCTIONS]:
        assert name in deronde.__all__
        assert getattr(deronde, name).__name__ == name


def test_the_aliases_in_the_signatures_can_be_imported():
    assert str in typing.get_args(deronde.Spec)
    assert "Mapping" in str(deronde.Value)
    assert set(typing.get_args(deronde.Verdict)) >= {"pass", "marginal", "unverified", "fail"}


@pytest.mark.parametrize(
    ("function", "released"),
    [
        (deronde.design, lambda spec=None, /, *, force=False, **keys: None),
        (deronde.build, lambda spec=None, /, output="out", *, force=False, **keys: None),
        (deronde.Design.network, lambda self: None),
        (deronde.Design.component, lambda self: None),
        (deronde.DerondeError.__init__, lambda self, text, problems=(): None),
        (deronde.Problem, lambda message, help, line: None),
        (deronde.Problem, lambda message, help, line, suggestions=(): None),
        (deronde.Suggestion, lambda set, verdict, outcome: None),
        (deronde.Simulation.network, lambda self: None),
        *[(getattr(deronde, name), eval(f"lambda {it}: None")) for name, it in FUNCTIONS.items()],
    ],
)
def test_a_signature_gains_only_optional_parameters(function, released):
    now, then = (dict(inspect.signature(it).parameters) for it in (function, released))
    for place, (name, old) in enumerate(then.items()):
        assert (now[name].kind, now[name].default) == (old.kind, old.default)
        assert old.kind > old.POSITIONAL_OR_KEYWORD or list(now)[place] == name
    added = [it for name, it in now.items() if name not in then]
    assert all(it.default is not it.empty or it.kind == it.VAR_KEYWORD for it in added)


def test_no_parameter_takes_the_name_of_a_key():
    rows = (SPECS.parent / "keys.txt").read_text(encoding="utf-8").splitlines()[1:]
    names = {name for row in rows for name in row.split(" | ")[1].split()}
    assert "coupling" in names
    for function in (deronde.design, deronde.build, deronde.estimate_yield, deronde.simulate):
        assert names.isdisjoint(inspect.signature(function).parameters)


@pytest.mark.parametrize("name", FIELDS)
def test_a_record_keeps_its_fields_and_their_types(name):
    kind, released = getattr(deronde, name), FIELDS[name]
    assert [it.name for it in dataclasses.fields(kind) if it.name in released] == list(released)
    assert typing.get_type_hints(kind).items() >= released.items()


@pytest.mark.parametrize("name", RECORDS)
def test_a_record_of_the_second_release_keeps_its_fields_and_their_types(name):
    def without_modules(hint):
        return re.sub(r"\b(\w+\.)+", "", hint.__name__ if isinstance(hint, type) else str(hint))

    kind, released = getattr(deronde, name), RECORDS[name].split("; ")
    hints = typing.get_type_hints(kind)
    found = [f"{it.name}: {without_modules(hints[it.name])}" for it in dataclasses.fields(kind)]
    assert [it for it in found if it in released] == released


def test_a_design_has_its_spec_housing_and_capacitors():
    found = deronde.design(**QUICK, pocket_depth="2 mm", compensation="capacitor")
    assert (found.spec.height_um, found.housing.pocket_depth_um) == (635, 2000)
    assert isinstance(found.capacitors, deronde.Capacitors)
    assert (deronde.design(**QUICK).housing, deronde.design(**QUICK).capacitors) == (None, None)
    for kind in (deronde.Measurement, deronde.Verification):
        assert issubclass(kind, deronde.Comparison)


def test_a_refusal_has_its_verdict_and_misses():
    with pytest.raises(deronde.UnmetError) as caught:
        deronde.design(**QUICK, isolation=199)
    assert (caught.value.verdict, caught.value.misses[0].name) == ("fail", "isolation")
    with pytest.raises(deronde.UnmetError):
        deronde.design(**QUICK, strict=True)
    change = deronde.Suggestion(("substrate.height=1mm",), "pass", "")
    assert change.keys == {"substrate_height": "1mm"}


@pytest.mark.parametrize("name", [it for it in FIELDS if it != "Design"])
def test_a_record_is_made_from_its_released_fields_and_is_frozen(name):
    kind, values = getattr(deronde, name), dict.fromkeys(FIELDS[name], 1.0)
    values.pop("capacitance_pf", None)
    assert len({kind(**values), kind(**values)}) == 1
    with pytest.raises(dataclasses.FrozenInstanceError):
        setattr(kind(**values), next(iter(values)), 2.0)


def test_a_design_fills_every_field_as_its_report_does():
    found = deronde.design(**QUICK, compensation="capacitor")
    records = [(getattr(found, it), found.report[it]) for it in ("synthesis", "geometry", "center")]
    for record, reported in [*records, *zip(found.ports, found.report["ports"], strict=True)]:
        assert all(getattr(record, it) == reported[it] for it in FIELDS[type(record).__name__])
    assert (found.name, found.model, found.files) == ("coupler", "closed-form", ())
    assert found.warnings == tuple(found.report["warnings"])
    assert len({found, deronde.design(**QUICK, compensation="capacitor")}) == 1
    assert deronde.design(**QUICK).synthesis.capacitance_pf is None


def test_a_spec_is_a_path_a_mapping_or_keys():
    path = SPECS / "laminate_6db.toml"
    tables = {"coupler": {"frequency": "2.45 GHz", "coupling": 6}, "metal": {"material": "copper"}}
    keys = {"substrate": "TMM10i", "height": "1.27 mm", "metal_thickness": "17 um"}
    designs = [
        deronde.design(path, model="closed-form"),
        deronde.design(str(path), model="closed-form", band=None),
        deronde.design(tables, model="closed-form", **keys),
        deronde.design(None, model="closed-form", marks=False, **tables, **keys),
    ]
    assert len({it.geometry for it in designs}) == 1
    wide = deronde.design(path, model="closed-form", band=["2 GHz", "3 GHz"])
    assert wide.report["spec"]["band_ghz"] == [2, 3]


def test_build_writes_where_it_is_told():
    for folder, found in [
        ("out", deronde.build(**QUICK)),
        ("second", deronde.build(QUICK, "second")),
        ("named", deronde.build(QUICK, output=Path("named"))),
    ]:
        assert Path(folder, "coupler.gds") in found.files
        assert all(it.is_file() for it in found.files)


@pytest.mark.parametrize("function", [deronde.design, deronde.build])
def test_force_makes_a_broken_rule_a_warning(function):
    with pytest.raises(deronde.UnmetError):
        function(**QUICK, process="pcb")
    with pytest.warns(deronde.DerondeWarning) as told:
        found = function(**QUICK, process="pcb", force=True)
    assert str(told[0].message) in found.warnings


@pytest.mark.parametrize("name", BASES)
def test_an_exception_keeps_its_bases(name):
    assert all(issubclass(getattr(deronde, name), base) for base in BASES[name])


def test_errors_hold_their_problems(monkeypatch):
    Path("a.toml").write_text("[substrate]\nheight = 1\n")
    with pytest.raises(deronde.InputError) as caught:
        deronde.design("a.toml", frequency="6 GHz", coupling=3, permittivity=9.8)
    (problem,) = caught.value.problems
    assert problem == deronde.Problem(problem.message, problem.help, 2)
    assert problem.message in str(caught.value)
    assert deronde.DerondeError("text", problems=(problem,)).problems == (problem,)
    with pytest.raises(deronde.FileError, match="absent.toml"):
        deronde.design("absent.toml")
    monkeypatch.setenv("DERONDE", "./another-program")
    with pytest.raises(deronde.FileError, match="another-program"):
        deronde.design(**QUICK)


def test_a_design_is_a_network_and_a_component():
    gf.gpdk.PDK.activate()
    found = deronde.design(**QUICK, name="tap")
    network, component = found.network(), found.component()
    assert isinstance(network, skrf.Network)
    assert (network.name, network.s.shape) == ("tap", (201, 4, 4))
    assert -network.s_db[100, 2, 0] == pytest.approx(found.center.coupled_db, abs=1e-4)
    assert isinstance(component, gf.Component)
    ports = [(it.name, it.port_type) for it in component.ports]
    assert ports == [(f"P{it}", "electrical") for it in (1, 2, 3, 4)]
