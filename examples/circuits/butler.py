"""A 4 by 4 Butler matrix at 10 GHz. Its hybrids stand in a ring, so no line between them crosses.

P1 to P4 are the beams, on the left and the right. P5 to P8 are the elements, in their order.
"""

import math
from pathlib import Path

import klayout.db as db
import numpy as np
import skrf
from circuit import Circuit

import deronde

LIGHT = 299_792.458


def butler(folder: Path) -> skrf.Network:
    circuit = Circuit("butler", folder)
    line = deronde.section(
        frequency="10 GHz",
        height=circuit.spec["substrate"]["height"],
        permittivity=circuit.spec["substrate"]["permittivity"],
        thickness=circuit.spec["metal"]["thickness"],
        lid_height=circuit.spec["housing"]["lid_height"],
        strip=f"{circuit.width} um",
    )
    assert line.even
    # Moving two of the hybrids aside by a sixteenth of a wave makes both phase shifters.
    aside = round(LIGHT / 10 / math.sqrt(line.even.effective_permittivity) / 16)
    half_pitch, radius = circuit.ports(0)["P2"].y, 5 * circuit.width
    inner = round(half_pitch + aside + radius + circuit.width)

    beams, elements = [], []
    for way, turn, across in (
        (1, db.DTrans.R0, db.DTrans.R90),
        (-1, db.DTrans.R180, db.DTrans.R270),
    ):
        beams.append(circuit.place(0, "P2", db.DPoint(-inner, half_pitch) * way, turn))
        elements.append(circuit.place(0, "P1", db.DPoint(-half_pitch - aside, inner) * way, across))
    for first, near, far in zip(beams, elements, elements[::-1], strict=True):
        for start, end in ((first["P2"], near["P1"]), (first["P3"], far["P4"])):
            circuit.line([start, db.DPoint(end.x, start.y), end], radius)

    (left, right), (upper, lower) = beams, elements
    ports = [left["P1"], left["P4"], right["P1"], right["P4"]]
    circuit.write([*ports, upper["P2"], lower["P3"], upper["P3"], lower["P2"]])
    return circuit.simulate(sweep={"start": "10 GHz", "stop": "10.1 GHz", "points": 2}, mesh=0.7)


if __name__ == "__main__":
    for beam, waves in enumerate(butler(Path("butler")).s[0, 4:, :4].T, 1):
        steps = np.angle(waves[1:] / waves[:-1], deg=True)
        print(f"P{beam}: steps {steps.round(1)} degrees, {(20 * np.log10(abs(waves))).round(2)} dB")
