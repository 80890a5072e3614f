"""Calibrates the raw measurements of a panel's dies by scikit-rf's multiline TRL, and fits them.

    python trl.py panel/NAME.json raw calibrated

Calibrate the analyser to its own connectors first, so that each fixture is reciprocal. Then measure
each standard between ports 1 and 3, as raw/THRU.13.s2p, and between ports 2 and 4, as
raw/THRU.24.s2p. Measure any couplers as four-ports, as raw/C1-1.s4p.
"""

import json
import sys
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import skrf
from numpy.typing import NDArray
from skrf.calibration import TUGMultilineTRL

import deronde

Waves = NDArray[np.complex128]


def calibration(standards: list[dict[str, Any]], raw: Path, ports: str) -> TUGMultilineTRL:
    """To the dies' reference planes, and to the impedance of their lines."""
    lines = sorted(
        (it for it in standards if it["kind"] != "reflect"), key=lambda it: it["length_um"]
    )
    (reflect,) = (it for it in standards if it["kind"] == "reflect")
    with warnings.catch_warnings():
        # An analyser that is calibrated has taken its switch terms out.
        warnings.filterwarnings("ignore", "No switch terms")
        return TUGMultilineTRL(
            line_meas=[skrf.Network(raw / f"{it['name']}.{ports}.s2p") for it in lines],
            line_lengths=[it["length_um"] / 1e6 for it in lines],
            er_est=lines[0]["effective_permittivity"],
            reflect_meas=skrf.Network(raw / f"{reflect['name']}.{ports}.s2p"),
            reflect_est=1,
            reflect_offset=reflect["length_um"] / 1e6,
        )


def one_way(tracking: Waves, hertz: NDArray[np.float64]) -> Waves:
    """A fixture's transmission, from its square. Of the two roots, it has no phase at DC."""
    angle = np.unwrap(np.angle(tracking))
    at_dc = np.polyfit(hertz, angle, 1)[1]
    angle -= 2 * np.pi * np.round(at_dc / (2 * np.pi))
    root: Waves = np.sqrt(np.abs(tracking)) * np.exp(0.5j * angle)
    return root


def corrected(coupler: skrf.Network, pairs: list[TUGMultilineTRL]) -> skrf.Network:
    """Without its four fixtures. `pairs` are those of ports 1 and 3, and of ports 2 and 4."""
    directivity, match, tracking = (
        np.stack([it.coefs[f"{way} {term}"] for way in ("forward", "reverse") for it in pairs], 1)
        for term in ("directivity", "source match", "reflection tracking")
    )
    through = np.stack([one_way(it, coupler.f) for it in tracking.T], 1)
    seen = (coupler.s - directivity[:, None] * np.eye(4)) / (through[:, None] * through[..., None])
    die = coupler.copy()
    die.s = seen @ np.linalg.inv(np.eye(4) + match[..., None] * seen)
    return die


def calibrate(panel: Path, raw: Path, folder: Path) -> list[Path]:
    """Writes each measured coupler, and each line for the permittivity, into `folder`."""
    document = json.loads(panel.read_text(encoding="utf-8"))
    folder.mkdir(parents=True, exist_ok=True)
    kits = {it["name"]: it["calibrated_as"] for it in document["designs"]}
    measured = [it for it in document["dies"] if (raw / f"{it['name']}.s4p").exists()]
    networks = {}
    for kit in {kits[it["design"]] for it in measured}:
        standards = [it for it in document["dies"] if it.get("design") == kit and "length_um" in it]
        pairs = [calibration(standards, raw, ports) for ports in ("13", "24")]
        for name in (it["name"] for it in measured if kits[it["design"]] == kit):
            networks[f"{name}.s4p"] = corrected(skrf.Network(raw / f"{name}.s4p"), pairs)
        for name in (it["name"] for it in standards if it["kind"] == "permittivity"):
            networks[f"{name}.s2p"] = pairs[0].apply_cal(skrf.Network(raw / f"{name}.13.s2p"))
    for name, network in networks.items():
        network.write_touchstone(folder / name)
    return [folder / name for name in networks]


if __name__ == "__main__":
    panel, raw, folder = map(Path, sys.argv[1:])
    found = deronde.fit_panel(panel, calibrate(panel, raw, folder), folder, calibrated=True)
    print(found.files[0].read_text(encoding="utf-8"))
    sys.exit(not found.passed)
