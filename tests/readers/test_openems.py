"""`deronde verify` with the real openEMS, on a coarse grid and a wide slot."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import skrf
from conftest import ROOT, deronde

SPEC = """
coupler = { frequency = "6 GHz", coupling = "10 dB" }
substrate = { permittivity = 9.8, height = "0.635 mm" }
"""


def verify(spec, *more, status=0):
    return deronde("verify", spec, "-o", spec.parent, "--mesh", "0.75", *more, status=status)


def failed(report):
    return [it["check"] for it in report["checks"] if not it["passed"]]


@pytest.fixture(scope="module")
def spec(tmp_path_factory):
    path = tmp_path_factory.mktemp("verify") / "a.toml"
    path.write_text(SPEC, encoding="utf-8")
    return path


@pytest.fixture(scope="module")
def report(spec):
    return verify(spec)


def test_the_designed_mask_passes(spec, report, visit):
    assert report["passed"]
    assert report["openems"]["coupling_db"] == pytest.approx(10, abs=0.15)
    theirs, ours = (skrf.Network(spec.with_suffix(it)) for it in (".openems.s4p", ".s4p"))
    assert "openEMS" in theirs.comments
    # The phases too, so the planes are the same.
    assert abs(theirs.s - ours.s)[60:141].max() < 0.06
    page = visit(spec.with_suffix(".html"))
    # Coupling, three waves and the two balances, each by both solvers.
    assert page.locator("#openems .plot path").count() == 6 * 2
    assert "agrees" in page.inner_text("#openems .banner")
    assert failed(verify(spec, "--tolerance", "0.001", status=1))


def test_a_mask_with_a_wrong_slot_fails(spec, report):
    wrong = verify(
        spec.with_suffix(".lock.toml"), "--set=slot_width=600um", "--set=name=b", status=1
    )
    assert failed(wrong) == ["asked_coupling_db"]
    assert wrong["openems"]["coupling_db"] < 9.5


def test_a_model_that_is_run_elsewhere_gives_the_reference_result(tmp_path):
    rows = np.genfromtxt(ROOT / "tests/data/masks.csv", delimiter=",", names=True, dtype=None)
    (row,) = rows[rows["name"] == "alumina_10db_closed_form"]
    names = [it for it in rows.dtype.names if it.endswith("_mm") and it != "height_mm"]
    spec = tmp_path / "a.toml"
    spec.write_text(
        SPEC + "[geometry]\n" + "".join(f'{it[:-3]} = "{row[it]} mm"\n' for it in names)
    )
    model = Path(verify(spec, "--export-only")["run"]["model"])
    shutil.copytree(model.parent, tmp_path / "elsewhere")
    subprocess.run(
        ["openEMS", model.name, "--numThreads=1"], cwd=tmp_path / "elsewhere", check=True
    )
    shutil.copytree(tmp_path / "elsewhere", model.parent, dirs_exist_ok=True)
    report = verify(spec, "--openems", "none", status=1)
    assert report["openems"]["coupling_db"] == pytest.approx(row["openems_coupling_db"], abs=0.15)


@pytest.mark.parametrize(
    ("version", "form", "unit"), [("1.0", "ma", "hz"), ("2.0", "db", "khz"), ("2.1", "ri", "ghz")]
)
def test_touchstone_from_scikit_rf_in_another_impedance(
    spec, report, tmp_path, version, form, unit
):
    network = skrf.Network(spec.with_suffix(".s4p"))
    network.renormalize(75 if version == "1.0" else [75, 50, 40, 60])
    network.frequency.unit = unit
    network.write_touchstone(tmp_path / "seen", form=form, version=version)
    (path,) = tmp_path.iterdir()
    found = deronde("verify", spec, "-o", tmp_path, "--measured", path)
    assert found["measured"] == pytest.approx(found["deronde"], abs=1e-4)
    assert found["fit"]["etch_um"]["value"] == pytest.approx(0, abs=0.5)
    assert found["fit"]["permittivity"]["value"] == pytest.approx(9.8, abs=0.005)


def test_a_splitter_passes_with_its_film_and_its_via(tmp_path):
    spec = tmp_path / "a.toml"
    spec.write_text(SPEC + 'layout.pinout = "splitter"\nprocess.preset = "thin-film"\n')
    report = deronde("verify", spec, "-o", tmp_path, "--mesh=0.6", "--set=coupling=6dB")
    assert report["openems"]["coupling_db"] == pytest.approx(6, abs=0.15)
    assert report["openems"]["return_loss_db"] > 25
