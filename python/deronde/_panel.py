"""`deronde panel`, and the fit of its measured dies."""

import os
from dataclasses import dataclass
from pathlib import Path

from ._command import FilePath, Progress, Spec, Value, flags, options, run, spec_arguments
from ._design import Performance
from ._errors import InputError, Problem
from ._fit import Fit, Measured, with_ports
from ._package import Pocket
from ._record import Result, record
from ._verdict import Verdict


@dataclass(frozen=True, kw_only=True)
class Die:
    """`x_um` and `y_um` are its lower left corner, from the blank's centre.

    `kind` is "coupler", "thru", "reflect", "line", "permittivity" or "monitor". A standard has the
    feed of its `design`, and is `length_um` long between its planes, or from each to its open end.
    """

    name: str
    kind: str
    x_um: float
    y_um: float
    width_um: float
    height_um: float
    design: str | None = None
    length_um: float | None = None
    effective_permittivity: float | None = None


@dataclass(frozen=True, kw_only=True)
class PanelDesign:
    """A coupler of a panel. It has its `verdict` with the etch and the permittivity that it is made
    for, and its `center` with those that the spec states. `lock` is relative to the output folder.
    """

    name: str
    cell: str | None
    lock: Path
    etch_um: float
    permittivity: float
    verdict: Verdict
    center: Performance


@dataclass(frozen=True, kw_only=True)
class Panel(Result):
    """A first order. `verdict` is the worst of the designs that its dies are made from."""

    name: str
    verdict: Verdict
    size_um: tuple[float, float]
    dies: tuple[Die, ...]
    designs: tuple[PanelDesign, ...]
    pockets: tuple[Pocket, ...]
    warnings: tuple[str, ...]
    files: tuple[Path, ...]


@dataclass(frozen=True, kw_only=True)
class FittedDie:
    """The coupling at the centre. None was measured without the through and the coupled wave."""

    name: str
    designed_coupling_db: float
    measured_coupling_db: float | None
    fitted_coupling_db: float


@dataclass(frozen=True, kw_only=True)
class PanelFit(Result):
    """`passed` is false if no one etch and permittivity explain the dies."""

    passed: bool
    problems: tuple[Problem, ...]
    couplers: tuple[FittedDie, ...]
    lines: tuple[str, ...]
    fit: Fit
    warnings: tuple[str, ...]
    files: tuple[Path, ...]


def panel(
    spec: Spec = None,
    /,
    output: FilePath = "panel",
    *,
    force: bool = False,
    strict: bool = False,
    cache: bool = True,
    progress: Progress = None,
    **keys: Value,
) -> Panel:
    """Lays a spec's splits or a library's cells out on one blank, with standards and monitors.

    The arguments are `build`'s, and `spec` may be a library file.
    """
    arguments = [*options(output=Path(output)), *flags(force=force, strict=strict)]
    arguments += spec_arguments(spec, keys)
    report = run("panel", arguments, cache=cache, progress=progress, must_pass=True).report
    return record(Panel, report, report=report)


def fit_panel(
    panel: FilePath,
    /,
    measured: Measured,
    output: FilePath = "out",
    *,
    calibrated: bool = False,
    cache: bool = True,
    progress: Progress = None,
) -> PanelFit:
    """Fits one etch and one permittivity to the dies of the panel whose JSON file is `panel`.

    `measured` is as for `fit`, and each file has its die's name in its own. With `calibrated`, the
    data are those of TRL at the dies' planes, and their phase and the lines count too.
    """
    files = with_ports(measured)
    if not files:
        raise InputError('give at least one Touchstone file, such as measured="C1-1.s4p"')
    arguments = [f"--measured={it}" for it in files]
    arguments += [*options(output=Path(output)), *flags(calibrated=calibrated)]
    outcome = run("verify", [*arguments, "--", os.fspath(panel)], cache=cache, progress=progress)
    return record(PanelFit, outcome.report, report=outcome.report, problems=outcome.problems)
