"""The three circuits of examples/circuits, from library cells through `simulate` to `package`."""

import importlib
from pathlib import Path

import numpy as np
import pytest

EXAMPLES = Path(__file__).resolve().parents[2] / "examples/circuits"


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(EXAMPLES)
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))

    def run(name, pockets):
        network = getattr(importlib.import_module(name), name)(tmp_path)
        assert (tmp_path / f"order/{name}.gds").stat().st_size > 0
        notes = (tmp_path / f"order/{name}.fab.txt").read_text()
        assert f"{pockets}. Depth" in notes
        assert f"{pockets + 1}. Depth" not in notes
        assert "overlap," not in notes
        return network

    return run


def test_the_balanced_amplifier_hides_its_dies_mismatch(run):
    waves = run("amplifier", 2).s_db
    assert waves[:, 0, 0].max() < -15
    assert 8.5 < waves[:, 1, 0].min() < waves[:, 1, 0].max() < 10.1


def test_the_tandem_splits_equally_in_quadrature(run):
    center = run("tandem", 2)["6GHz"]
    (reflected, through, coupled), waves = center.s_db[0, :, 0], center.s[0, :, 0]
    assert through == pytest.approx(coupled, abs=0.3)
    assert np.angle(waves[2] / waves[1], deg=True) == pytest.approx(90, abs=3)
    assert max(reflected, center.s_db[0, 2, 1]) < -20


def test_the_butler_matrix_has_its_four_beams(run):
    beams = run("butler", 4).s[0, 4:, :4].T
    for waves, step in zip(beams, [45, -135, -45, 135], strict=True):
        assert np.angle(waves[1:] / waves[:-1], deg=True) == pytest.approx([step] * 3, abs=5)
        assert np.ptp(20 * np.log10(abs(waves))) < 0.7
