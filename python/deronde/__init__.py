"""Designs de Ronde microstrip-slot couplers. The `deronde` program does all the designing.

>>> import deronde
>>> hybrid = deronde.design(frequency="6 GHz", coupling=3, permittivity=9.8, height="0.635 mm")
>>> round(hybrid.center.coupling_db, 1)
3.0
"""

import os
import tempfile
import warnings
from collections.abc import Mapping
from pathlib import Path

from ._command import Value, run
from ._design import Design, Geometry, Performance, Port, Synthesis
from ._errors import DerondeError, DerondeWarning, FileError, InputError, Problem, UnmetError

__all__ = [
    "DerondeError",
    "DerondeWarning",
    "Design",
    "FileError",
    "Geometry",
    "InputError",
    "Performance",
    "Port",
    "Problem",
    "Synthesis",
    "UnmetError",
    "build",
    "design",
]

Spec = str | os.PathLike[str] | Mapping[str, Value] | None


def design(spec: Spec = None, /, *, force: bool = False, **keys: Value) -> Design:
    """Designs a coupler, and leaves no files.

    `spec` is a spec file's path, or its tables as a mapping. `keys` give or replace its keys, by
    themselves or with their tables: `coupling=6`, `metal_thickness="5 um"`. With `force`, a mask
    that breaks a process rule is a warning and not an error.

    Raises a `DerondeError` with the command's message. Each warning is a `DerondeWarning`.
    """
    with tempfile.TemporaryDirectory() as folder:
        return _made(spec, keys, Path(folder), force, kept=False)


def build(
    spec: Spec = None,
    /,
    output: str | os.PathLike[str] = "out",
    *,
    force: bool = False,
    **keys: Value,
) -> Design:
    """As `design`, and writes all that `deronde build` does into the folder `output`."""
    return _made(spec, keys, Path(output), force, kept=True)


def _made(spec: Spec, keys: Mapping[str, Value], folder: Path, force: bool, kept: bool) -> Design:
    path, tables = (None, spec) if isinstance(spec, Mapping) else (spec, {})
    report = run(path, [tables, keys], folder, force, kept)
    for warning in report["warnings"]:
        warnings.warn(warning, DerondeWarning, stacklevel=3)
    return Design._from_report(report, kept)
