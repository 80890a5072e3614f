"""Uses footprints as a designer would: places them, routes them and fills every layer with ground.

A Python that has KiCad's pcbnew runs this in the folder of plan.json. It writes board.kicad_pcb.
KiCad 6 has no kicad-cli, so there it also writes drc.txt and the Gerber files.
"""

import json
from pathlib import Path

import pcbnew

MM = 1_000_000
IS_6 = pcbnew.Version().startswith("6.")
xy = pcbnew.wxPoint if IS_6 else pcbnew.VECTOR2I
plan = json.loads(Path("plan.json").read_text(encoding="utf-8"))
count, pitch, places = plan["layers"], plan["pitch"], plan["places"]
file = str(Path("board.kicad_pcb").resolve())

board = pcbnew.NewBoard(file)
board.SetCopperLayerCount(count)
board.SetEnabledLayers(board.GetEnabledLayers().AddLayerSet(pcbnew.LSET.AllCuMask(count)))
copper = ["F.Cu", *(f"In{number}.Cu" for number in range(1, count - 1)), "B.Cu"]


def net(name):
    if not board.FindNet(name):
        board.Add(pcbnew.NETINFO_ITEM(board, name))
    return board.FindNet(name)


def track(start, end, width, layer, on):
    made = pcbnew.PCB_TRACK(board)
    made.SetStart(start)
    made.SetEnd(end)
    made.SetWidth(width)
    made.SetLayer(board.GetLayerID(layer))
    made.SetNet(on)
    board.Add(made)
    return made


def via(at, on):
    made = pcbnew.PCB_VIA(board)
    made.SetPosition(at)
    made.SetWidth(MM)
    made.SetDrill(MM // 2)
    made.SetNet(on)
    board.Add(made)
    return made


def terminal(at, side, on, layer="F.Cu"):
    """A pad of another part."""
    other = pcbnew.FOOTPRINT(board)
    other.SetReference(f"J{on.GetNetCode()}")
    other.Reference().SetVisible(False)
    pad = pcbnew.PAD(other)
    pad.SetAttribute(pcbnew.PAD_ATTRIB_SMD)
    layers = pcbnew.LSET()
    layers.AddLayer(board.GetLayerID(layer))
    pad.SetLayerSet(layers)
    pad.SetSize((pcbnew.wxSize if IS_6 else xy)(side, side))
    pad.SetNumber("1")
    other.Add(pad)
    board.Add(other)
    other.SetPosition(at)
    pad.SetNet(on)
    return other


def place(number, footprint, angle=0, flipped=False, apart=0, faults=(), sideways=False):
    """Draws the part, its tracks and its faults upright, and then flips and turns them together.

    The tracks first run outwards by `apart`, or else all the way if `sideways`.
    Returns the part's entry in the table of libraries.
    """
    source, center = Path(footprint), xy(number * pitch, 0)
    part = pcbnew.FootprintLoad(str(source.parent), source.stem)
    board.Add(part)
    part.SetPosition(center)
    part.SetReference(f"DC{number}")
    part.SetFPID(pcbnew.LIB_ID(f"library{number}", source.stem))
    reach = part.GetBoundingBox(False, False).GetBottom() + 5 * MM
    items = [part]
    for pad in part.Pads():
        name = pad.GetNumber()
        if int(name) > 5:
            continue
        pad.SetNet(net("GND" if name == "5" else f"P{name}_{number}"))
        if name != "5":
            start, width = pad.GetPosition(), pad.GetSize().x
            if apart:
                bend = xy(start.x + (apart if start.x > center.x else -apart), start.y)
                items += [track(start, bend, width, "F.Cu", pad.GetNet())]
                start = bend
            end = xy(start.x, reach if start.y > 0 else -reach)
            if sideways:
                end = xy(start.x + (8 * MM if start.x > center.x else -8 * MM), start.y)
            items += [track(start, end, width, "F.Cu", pad.GetNet())]
            items += [terminal(end, width, pad.GetNet())]
    for layer, name, *points in faults:
        on = net(name if name == "GND" else f"{name}_{number}")
        points = [xy(center.x + x, y) for x, y in points]
        if layer == "via":
            items += [via(*points, on)]
        else:
            # A track that reaches no pad of its own net would take the net of what it touches.
            items += [track(*points, MM // 4, layer, on), terminal(points[1], MM, on, layer)]
    for item in items:
        if flipped:
            item.Flip(center, False if IS_6 else pcbnew.FLIP_DIRECTION_TOP_BOTTOM)
        item.Rotate(center, 10 * angle if IS_6 else pcbnew.EDA_ANGLE(angle, pcbnew.DEGREES_T))
    return f'(lib (name library{number}) (type KiCad) (uri "{source.parent}"))'


libraries = [place(number, **keys) for number, keys in enumerate(places)]
Path("fp-lib-table").write_text(f"(fp_lib_table {' '.join(libraries)})", encoding="utf-8")

left, right, half = -pitch // 2, len(places) * pitch - pitch // 2, pitch // 2
edge = pcbnew.PCB_SHAPE(board)
edge.SetShape(pcbnew.SHAPE_T_RECT)
edge.SetStart(xy(left, -half))
edge.SetEnd(xy(right, half))
edge.SetLayer(pcbnew.Edge_Cuts)
board.Add(edge)
pours = dict.fromkeys(copper, "GND") | plan.get("pours", {})
# A pour that reaches no pad stays empty.
for number, name in enumerate(sorted(set(pours.values())), 1):
    corner = xy(left + 4 * MM * number, half - 4 * MM)
    via(corner, net(name))
    terminal(corner, 2 * MM, net(name))
for name in copper:
    zone = pcbnew.ZONE(board)
    zone.SetLayer(board.GetLayerID(name))
    zone.SetNet(net(pours[name]))
    outline = zone.Outline()
    outline.NewOutline()
    for x, y in [(left, -half), (right, -half), (right, half), (left, half)]:
        outline.Append(x, y)
    board.Add(zone)

# Loading it again gives the zone filler and the checker their project.
pcbnew.SaveBoard(file, board)
board = pcbnew.LoadBoard(file)
pcbnew.ZONE_FILLER(board).Fill(board.Zones())
board.BuildConnectivity()
pcbnew.SaveBoard(file, board)

if IS_6:
    assert pcbnew.WriteDRCReport(board, "drc.txt", pcbnew.EDA_UNITS_MILLIMETRES, True)
    plot = pcbnew.PLOT_CONTROLLER(board)
    for name in [*copper, "F.Mask", "B.Mask", "F.Paste", "B.Paste"]:
        plot.SetLayer(board.GetLayerID(name))
        plot.OpenPlotfile(name.replace(".", "_"), pcbnew.PLOT_FORMAT_GERBER, name)
        plot.PlotLayer()
    plot.ClosePlot()
print(pcbnew.Version())
