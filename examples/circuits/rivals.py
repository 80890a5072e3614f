"""Sets this coupler beside a branch line and a Lange: 3 dB at 6 GHz, in gold on 0.635 mm alumina.

All three are simulated. Lengths are in um, and those of the other two were tuned for the centre.
"""

import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import klayout.db as db
import numpy as np
import skrf

import deronde

STACK: dict[str, Any] = {
    "substrate": {"permittivity": 9.8, "height": "0.635 mm", "loss_tangent": 0.0001},
    "metal": {"material": "gold", "thickness": "3 um"},
    "sweep": {"start": "3 GHz", "stop": "9 GHz", "points": 601},
}
FEED, LEAD = 616, 2500
Corners = tuple[float, float, float, float]


def simulated(
    boxes: Sequence[Corners], ports: Sequence[tuple[float, float]], **tables: Any
) -> skrf.Network:
    layout = db.Layout()
    cell = layout.create_cell("RIVAL")
    for box in boxes:
        cell.shapes(layout.layer(1, 0)).insert(db.DBox(*box))
    with tempfile.TemporaryDirectory() as folder:
        mask = Path(folder) / "rival.gds"
        layout.write(str(mask))
        places = [(f"{x} um", f"{y} um") for x, y in ports]
        return deronde.simulate(mask, STACK | tables, ports=places).network()


def branch_line(x: float = 2632, y: float = 2566, wide: float = 1118) -> tuple[skrf.Network, str]:
    """`x` and `y` are half the distances between the arms."""
    boxes: list[Corners] = []
    for side in (-1, 1):
        boxes += [(-x - LEAD, side * y - FEED / 2, x + LEAD, side * y + FEED / 2)]
        boxes += [(-x - FEED / 2, side * y - wide / 2, x + FEED / 2, side * y + wide / 2)]
        boxes += [(side * x - FEED / 2, -y, side * x + FEED / 2, y)]
    ports = [(right * (x + LEAD), up * y) for right, up in ((-1, 1), (1, 1), (1, -1), (-1, -1))]
    return simulated(boxes, ports), f"{(2 * x + FEED) / 1e3:.1f} by {(2 * y + wide) / 1e3:.1f} mm"


def lange(x: float = 3128, width: float = 72, gap: float = 52) -> tuple[skrf.Network, str]:
    """Unfolded, with four fingers of twice `x`. A bond wire joins two of them at each end."""
    low = [(finger - 2) * (width + gap) + gap / 2 for finger in range(4)]
    ends = [x + width + gap, x, x + width + gap, x + width + gap]
    boxes = [(-end, y, end, y + width) for end, y in zip(ends, low, strict=True)]
    for side in (-1, 1):
        boxes += [(side * (x + gap), low[0], side * ends[0], low[2] + width)]
        boxes += [(side * (x - FEED), y, side * x, np.sign(y) * LEAD) for y in (low[0], low[3])]
    ports = [(right * (x - FEED / 2), up * LEAD) for up in (1.0, -1.0) for right in (-1, 1)]
    ports += [(side * ends[it], low[it] + width / 2) for side in (-1, 1) for it in (1, 3)]
    wires = {f"wire{n}": {"ports": [f"P{n}", f"P{n + 1}"], "inductance": "0.1 nH"} for n in (5, 7)}
    size = f"{2 * ends[0] / 1e3:.1f} by {-2 * low[0] / 1e3:.1f} mm"
    return simulated(boxes, ports, parts=wires), size


def de_ronde() -> tuple[skrf.Network, str]:
    design = deronde.design(STACK, frequency="6 GHz", coupling=3, process="thin-film")
    shape = design.geometry
    length = shape.slot_length_um + 2 * shape.disk_diameter_um
    return design.network(), f"{length / 1e3:.1f} by {shape.disk_diameter_um / 1e3:.1f} mm"


def row(network: skrf.Network, size: str) -> str:
    """The band has 0.5 dB of coupling error, and 20 dB of match and isolation."""
    power = abs(network.s[:, :, 0]) ** 2
    outputs, center = power[:, 1] + power[:, 2], len(power) // 2
    error = abs(10 * np.log10(outputs / power[:, 2]) - 3)
    (bad,) = np.nonzero((error > 0.5) | (power[:, [0, 3]].max(axis=1) > 0.01))
    band = np.ptp(network.f[[bad[bad < center].max() + 1, bad[bad > center].min() - 1]]) / 6e9
    return f"{size} | {100 * band:.0f} % | {-10 * np.log10(outputs[center]):.2f} dB"


if __name__ == "__main__":
    for coupler in (de_ronde, branch_line, lange):
        print(f"| {coupler.__name__} | {row(*coupler())} |")
