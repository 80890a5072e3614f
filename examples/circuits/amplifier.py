"""The passive substrate of a balanced amplifier for 8 to 12 GHz, in its box, with two dies."""

from pathlib import Path

import klayout.db as db
import skrf
from circuit import Circuit

# Between the line ends that each die is bonded to.
DIE = 1500.0
# A return loss of 4.4 dB on each side, and 10 dB of gain.
TOUCHSTONE = """# GHz S MA R 50
7 0.6 -100 3.2 110 0.02 20 0.6 -60
13 0.6 -170 3.2 20 0.02 -10 0.6 -120
"""


def amplifier(folder: Path) -> skrf.Network:
    circuit = Circuit("amplifier", folder)
    splitter = circuit.place(0, "P2", db.DPoint(0, 0))
    # Half a turn sends each wave once through and once across, so the two add in phase.
    combiner = circuit.place(0, "P3", db.DPoint(DIE, 0), db.DTrans.R180)
    ports = [splitter["P1"], combiner["P1"]]
    ports += [splitter["P2"], combiner["P3"], splitter["P3"], combiner["P2"]]
    box = circuit.write(ports)

    (folder / "die.s2p").write_text(TOUCHSTONE, encoding="ascii")
    circuit.spec["housing"] |= {
        "inner_length": f"{box.width():.3f} um",
        "inner_width": f"{box.height():.3f} um",
    }
    circuit.spec["parts"] = {
        "upper": {"ports": ["P3", "P4"], "file": str(folder / "die.s2p")},
        "lower": {"ports": ["P5", "P6"], "file": str(folder / "die.s2p")},
    }
    return circuit.simulate(sweep={"start": "8 GHz", "stop": "12 GHz", "points": 41})


if __name__ == "__main__":
    waves = amplifier(Path("amplifier")).s_db
    print(f"return loss at least {-waves[:, 0, 0].max():.1f} dB")
    print(f"gain from {waves[:, 1, 0].min():.1f} to {waves[:, 1, 0].max():.1f} dB")
