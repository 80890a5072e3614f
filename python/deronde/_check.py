"""`deronde check`."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ._command import FilePath, Spec, Value, options, run, settings
from ._errors import Problem
from ._record import Result, record


@dataclass(frozen=True, kw_only=True)
class Rule:
    """A process rule, and the mask's worst value. That is None if there is nothing to measure."""

    rule: str
    unit: str
    limit: float
    worst: float | None
    passed: bool


@dataclass(frozen=True, kw_only=True)
class Violation:
    """A place that fails. `value` and `limit` are in the rule's unit, and None without a rule."""

    rule: str
    cell: str
    layer: str
    x_um: float
    y_um: float
    value: float | None
    limit: float | None
    message: str


@dataclass(frozen=True, kw_only=True)
class Check(Result):
    """A mask against its process rules. `problems` give the first ten violations with remedies.

    Against a lock file, `coupler_changed` says whether the coupler's own shapes differ from it.
    """

    passed: bool
    problems: tuple[Problem, ...]
    cells: tuple[str, ...]
    size_um: tuple[float, float]
    rules: tuple[Rule, ...]
    violations: tuple[Violation, ...]
    other_layers: tuple[str, ...]
    warnings: tuple[str, ...]
    coupler_changed: bool | None = None
    dxf_unit: str | None = None
    dxf_layers: tuple[str, ...] = ()
    files: tuple[Path, ...] = ()


def check(
    mask: FilePath,
    /,
    spec: Spec,
    *,
    cell: str | None = None,
    output: FilePath | None = None,
    **keys: Value,
) -> Check:
    """Checks a GDS or DXF file against the process rules of a spec or lock file.

    `spec` and `keys` are as for `simulate`, and need describe no coupler.
    Each top cell is checked by itself, unless `cell` names one. `output` names a `.lyrdb` file for
    KLayout's marker browser. A mask that fails is returned with `passed` false. One that can be
    read only in part raises an `InputError`.
    """
    arguments = [*settings(spec)] if isinstance(spec, Mapping) else options(spec=spec)
    arguments += [*settings(keys), *options(cell=cell, output=output)]
    outcome = run("check", [*arguments, "--", os.fspath(mask)])
    return record(Check, outcome.report, report=outcome.report, problems=outcome.problems)
