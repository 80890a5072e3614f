"""Two 8.34 dB couplers in tandem make an equal split, with wide slots."""

from pathlib import Path

import klayout.db as db
import skrf
from circuit import Circuit


def tandem(folder: Path) -> skrf.Network:
    circuit = Circuit("tandem", folder)
    # The splitter's two outputs abut the inline cell's two inputs.
    first = circuit.place(0, "P2", db.DPoint(0, 0))
    second = circuit.place(1, "P1", first["P2"])
    circuit.write([first["P1"], second["P2"], second["P3"]])
    return circuit.simulate(sweep={"start": "5.5 GHz", "stop": "6.5 GHz", "points": 3})


if __name__ == "__main__":
    center = tandem(Path("tandem"))["6GHz"]
    for port, name in enumerate(["input", "through", "coupled"]):
        print(f"{name:8} {center.s_db[0, port, 0]:6.2f} dB")
