"""`deronde package`."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from ._check import Rule
from ._command import FilePath, Spec, Value, flags, options, run, settings
from ._record import Result, record


@dataclass(frozen=True, kw_only=True)
class Pocket:
    """A pocket in the carrier. `clearance_um` is from its walls to the nearest opening over it."""

    x_um: float
    y_um: float
    length_um: float
    width_um: float
    depth_um: float
    angle_deg: float
    clearance_um: float


@dataclass(frozen=True, kw_only=True)
class Part:
    """Something to mount, on the "top" or the "back" face. `size` is a chip's inch code."""

    name: str
    value: str
    size: str | None
    face: str
    ports: tuple[str, ...]
    x_um: float
    y_um: float


@dataclass(frozen=True, kw_only=True)
class Order(Result):
    """The files for a fab. `drawn_ground` and `drawn_bias_um` say how the mask was read."""

    name: str
    cell: str
    size_um: tuple[float, float]
    drawn_ground: str
    drawn_bias_um: float
    rules: tuple[Rule, ...]
    holes: int
    pockets: tuple[Pocket, ...]
    parts: tuple[Part, ...]
    other_layers: tuple[str, ...]
    warnings: tuple[str, ...]
    files: tuple[Path, ...]


def package(
    mask: FilePath,
    /,
    spec: Spec = None,
    output: FilePath = "order",
    *,
    cell: str | None = None,
    drawn_ground: Literal["openings", "metal"] | None = None,
    drawn_bias: str | None = None,
    force: bool = False,
    **keys: Value,
) -> Order:
    """Checks a GDS or DXF file that you drew, and writes the files for its order into `output`.

    `spec` and `keys` are as for `design`, but need only the substrate. Their `[output]` gives the
    tone and the etch bias to write. `drawn_ground` and `drawn_bias`, such as "4 um", are those that
    the mask has, where its notes do not say. A broken rule raises an `UnmetError` that gives the
    place, and nothing is written, unless `force` is set.
    """
    arguments = [*settings(spec)] if isinstance(spec, Mapping) else options(spec=spec)
    arguments += [*settings(keys), *flags(force=force)]
    arguments += options(output=output, cell=cell, drawn_ground=drawn_ground, drawn_bias=drawn_bias)
    report = run("package", [*arguments, "--", os.fspath(mask)]).report
    return record(Order, report, report=report)
