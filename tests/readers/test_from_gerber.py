"""The way from Gerber files to `simulate` that the command's help names."""

import re
import shutil
import subprocess

import pytest
from conftest import ROOT, deronde

CONVERT = 'import pya\nlayout = pya.Layout()\nlayout.read("board.pcb")\nlayout.write("board.gds")\n'
BOARD = ["permittivity=3.55", "height=0.508mm", "start=1GHz", "stop=5GHz"]
# A track with round ends, and a plane, as a PCB editor plots them.
HEADER = "%FSLAX46Y46*%\n%MOMM*%\n%LPD*%\nG01*\n%ADD10C,1.1*%\n%ADD11R,30X10*%\n"
TRACK = f"{HEADER}D10*\nX0Y0D02*\nX16000000Y12000000D01*\nM02*\n"
PLANE = f"{HEADER}D11*\nX8000000Y1000000D03*\nX8000000Y11000000D03*\nM02*\n"


def converted(top, ground, *keys):
    """Follows the help that `top` gets. Gives the GDS file, and the arguments that it needs."""
    (problem,) = deronde("simulate", top, *keys, status=2)["error"]["problems"]
    assert "Gerber" in problem["message"]
    project = re.search("<pcb-project>.*</pcb-project>", problem["help"])[0]
    project = project.replace("TOP.gtl", top.name).replace("GROUND.gbl", ground.name)
    (top.parent / "board.pcb").write_text(project)
    (top.parent / "convert.py").write_text(CONVERT)
    command = [shutil.which("klayout"), "-b", "-r", "convert.py"]
    subprocess.run(command, cwd=top.parent, check=True, timeout=120)
    return [
        top.parent / "board.gds",
        *keys,
        *re.search(r"--set \S+=\w+", problem["help"])[0].split(),
    ]


@pytest.mark.parametrize("name", ["fr4_hybrid", "pcb_board"])
def test_our_own_gerber_files_simulate_as_they_were_designed(name, tmp_path):
    built = deronde("build", ROOT / f"examples/{name}.toml", "-o", tmp_path)
    top, ground = (tmp_path / f"gerber/{name}.{it}" for it in ("gtl", "gbl"))
    mask = converted(top, ground, "--spec", tmp_path / f"{name}.lock.toml")
    ports = [f"--port={it['x_um']}um,{it['y_um']}um" for it in built["ports"]]
    found = deronde("simulate", *mask, *ports, "--set=points=2", "-o", tmp_path / "out")
    assert found["verdict"] == built["verdict"]
    assert set(found["warnings"]) <= set(built["warnings"])
    coupling = built["center"]["coupling_db"]
    assert found["center"]["coupling_db"] == pytest.approx(coupling, abs=0.03)


def test_a_track_with_round_ends_is_a_matched_line(tmp_path):
    (tmp_path / "a.gtl").write_text(TRACK)
    (tmp_path / "a.gbl").write_text(PLANE)
    mask = converted(tmp_path / "a.gtl", tmp_path / "a.gbl", *(f"--set={it}" for it in BOARD))
    found = deronde("simulate", *mask, "--port=0,0", "--port=16mm,12mm", "-o", tmp_path)
    assert found["warnings"] == []
    assert [it["width_um"] for it in found["ports"]] == pytest.approx([1100, 1100], abs=3)
    lines = (tmp_path / "board.s2p").read_text().splitlines()
    rows = [it.split() for it in lines if it[:1] not in "!#"]
    assert max(abs(complex(float(it[1]), float(it[2]))) for it in rows) < 0.03
