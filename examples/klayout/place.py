"""Places three couplers, and saves them. Run it as `klayout -zz -r place.py`."""

import pya

layout = pya.Layout()
top = layout.create_cell("TOP")
for row, coupling in enumerate([3.0, 6.0, 10.0]):
    parameters = {"frequency": 6.0, "coupling": coupling, "substrate": "alumina-99.6"}
    cell = layout.create_cell("Coupler", "deronde", parameters)
    top.insert(pya.DCellInstArray(cell.cell_index(), pya.DTrans(0.0, -12_000.0 * row)))
layout.write("placed.gds")
