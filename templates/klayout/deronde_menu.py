"""The menu entries that simulate the current cell, and that write its order."""

# KLayout for macOS runs Python 3.9, which cannot evaluate `X | None`.
from __future__ import annotations

import json
import re
import subprocess
import tempfile
import webbrowser
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pya
from deronde_program import find_program

TITLE = "deronde"
# The spec that was last chosen for each layout's file.
specs: dict[str, str] = {}


class Refusal(Exception):
    """Why a job wrote nothing."""


def run_job(
    job: str, cell: pya.Cell, spec: str, folder: Path, tick: Callable[[], object]
) -> dict[str, Any]:
    """The JSON of `job` on `cell` as it is now, saved or not. `tick` is called while it runs."""
    with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryFile() as printed:
        mask = Path(scratch) / (re.sub(r"[^\w-]", "_", cell.name)[:100] + ".gds")
        cell.write(str(mask))
        command = [find_program() or "deronde", job, "--json", f"--spec={spec}"]
        command += [f"--output={folder}", "--", str(mask)]
        try:
            run = subprocess.Popen(command, stdout=printed, stderr=subprocess.DEVNULL)
        except OSError as cause:
            raise Refusal(f"cannot run deronde: {cause}") from cause
        try:
            while not has_ended(run):
                tick()
        finally:
            # A cancelled progress bar raises out of `tick`.
            run.kill()
            run.wait()
        printed.seek(0)
        result: dict[str, Any] = json.loads(printed.read() or "{}")
    if "files" not in result:
        problems = result.get("error", {}).get("problems", [])
        told = "\n\n".join(f"{it['message']}\n{it['help']}" for it in problems)
        raise Refusal(told or f"deronde ended with status {run.returncode}")
    return result


def has_ended(run: subprocess.Popen[bytes]) -> bool:
    try:
        run.wait(0.1)
    except subprocess.TimeoutExpired:
        return False
    return True


def ask_for_spec(layout_file: str) -> str | None:
    """Offers the last choice, or else the lock file that `deronde build` wrote beside the mask."""
    lock = Path(layout_file or "layout").with_suffix(".lock.toml")
    offered = specs.get(layout_file, str(lock if lock.exists() else lock.parent))
    chosen: str | None = pya.FileDialog.ask_open_file_name(
        "The spec or lock file", offered, "Specs (*.toml);;All files (*)"
    )
    if chosen:
        specs[layout_file] = chosen
    return chosen


def tell(message: str) -> None:
    # Qt would show a message that looks like HTML as HTML.
    pya.MessageBox.warning(TITLE, message.replace("<", "\u2039"), pya.MessageBox.Ok)


def on_current_cell(job: str, doing: str, subfolder: str) -> dict[str, Any] | None:
    """Writes into `subfolder`, beside the layout or else beside the spec."""
    view = pya.CellView.active()
    if not view.is_valid():
        tell(f"Open a layout, and show the cell to {job}.")
        return None
    spec = ask_for_spec(view.filename())
    if not spec:
        return None
    folder = Path(view.filename() or spec).resolve().parent / subfolder
    progress = pya.AbsoluteProgress(f"{doing} {view.cell.name}", 1)
    try:
        return run_job(job, view.cell, spec, folder, progress.inc)
    except Refusal as refusal:
        tell(str(refusal))
        return None
    finally:
        progress.destroy()


def simulate() -> None:
    result = on_current_cell("simulate", "Simulating", "simulated")
    if result:
        report = next(Path(it) for it in result["files"] if it.endswith(".html"))
        if not webbrowser.open(report.as_uri()):
            tell(f"The report is in {report}")


def package() -> None:
    result = on_current_cell("package", "Packaging", "order")
    if result:
        notes = next(it for it in result["files"] if it.endswith(".fab.txt"))
        warnings = [f"Warning: {it}" for it in result["warnings"]]
        tell("\n\n".join([f"The order is written. Its fab notes are {notes}", *warnings]))
