"""`deronde verify --measured`."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from ._command import FilePath, Progress, Spec, Value, flags, options, run, spec_arguments
from ._comparison import Comparison, Figures
from ._errors import InputError
from ._record import record

Measured: TypeAlias = FilePath | Iterable[FilePath] | Mapping[FilePath, Sequence[int]]


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """`error` is half the 95 % interval, or None if the data do not determine the value."""

    value: float
    error: float | None


@dataclass(frozen=True, kw_only=True)
class Fit:
    """The over-etch and the permittivity that best explain the data.

    `correction` holds the lines for the next mask's spec, or None if the fit is poor.
    """

    etch_um: Estimate
    permittivity: Estimate
    correlation: float
    model_error_as_etch_um: float
    fixture_loss_db: float
    rms_before: float
    rms_after: float
    correction: str | None


@dataclass(frozen=True, kw_only=True)
class Measurement(Comparison):
    """A design against a measured part."""

    measured: Figures
    fit: Fit


def fit(
    spec: Spec,
    /,
    measured: Measured,
    output: FilePath = "out",
    *,
    coupling_tolerance: float | str | None = None,
    calibrated: bool = False,
    force: bool = False,
    strict: bool = False,
    cache: bool = True,
    progress: Progress = None,
    **keys: Value,
) -> Measurement:
    """Compares with Touchstone files, fits the etch and the permittivity, and builds into `output`.

    `spec` is best the lock file of the mask that was made. `measured` is a four-port file, several
    files, or a mapping from each file to the coupler's ports in the file's order:
    `{"through.s2p": (1, 2), "coupled.s2p": (1, 3)}`. `coupling_tolerance` is in dB (default 0.5).
    With `calibrated`, the data are TRL's at the mask's planes, and their phase is fitted too.

    A comparison that fails is returned with `passed` false. The other arguments are `design`'s.
    """
    files = with_ports(measured)
    if not files:
        raise InputError('give at least one Touchstone file, such as measured="part.s4p"')
    arguments = [
        *(f"--measured={it}" for it in files),
        *options(output=Path(output), tolerance=coupling_tolerance),
        *flags(calibrated=calibrated, force=force, strict=strict),
        *spec_arguments(spec, keys),
    ]
    outcome = run("verify", arguments, cache=cache, progress=progress)
    report = outcome.report
    return record(
        Measurement, report, report=report, passed=outcome.passed, problems=outcome.problems
    )


def with_ports(measured: Measured) -> list[str]:
    """Each file as `FILE` or `FILE:PORTS`."""
    if isinstance(measured, str | os.PathLike):
        return [os.fspath(measured)]
    if isinstance(measured, Mapping):
        return [f"{os.fspath(it)}:{','.join(map(str, ports))}" for it, ports in measured.items()]
    return [os.fspath(it) for it in measured]
