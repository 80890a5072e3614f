"""`deronde simulate` and `deronde join`."""

from __future__ import annotations

import io
import os
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from ._command import FilePath, Progress, Spec, Value, flags, options, run, settings
from ._design import Performance, Port
from ._errors import Problem
from ._optional import optional
from ._record import Result, record
from ._verdict import Miss, Verdict

if TYPE_CHECKING:
    import skrf


@dataclass(frozen=True, kw_only=True)
class Refinement:
    """The most by which a finer mesh moved any S-parameter: with its phase, and in magnitude."""

    from_unknowns: int
    moved: float
    frequency_ghz: float
    magnitude_moved: float
    coupling_moved_db: float | None


@dataclass(frozen=True, kw_only=True)
class Resonance:
    """A sharp resonance in a closed box, and the most by which it moves any S-parameter."""

    frequency_ghz: float
    loaded_q: float
    swing: float


@dataclass(frozen=True, kw_only=True)
class Simulation(Result):
    """The response of a mask. A four-port whose spec has `[coupler]` has a `verdict`.

    `passed` is false if that is "fail", and `problems` then say why. Any mask is "unverified" if
    `not_simulated` names something. `ports` are those that no part takes. `cached` tells that no
    fields were solved, as when only a part's value has changed.
    """

    name: str
    cell: str
    ports: tuple[Port, ...]
    verdict: Verdict | None
    misses: tuple[Miss, ...]
    cause: str | None
    not_simulated: tuple[str, ...] = ()
    center: Performance | None
    passed: bool
    problems: tuple[Problem, ...]
    unknowns: int
    refinement: Refinement | None
    internal_ports: tuple[Port, ...] = ()
    resonances: tuple[Resonance, ...] = ()
    cached: bool = False
    other_layers: tuple[str, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    files: tuple[Path, ...]
    touchstone: str = field(repr=False)

    def network(self) -> skrf.Network:
        """Its S-parameters across the sweep. This needs scikit-rf."""
        return network_of(self.touchstone, len(self.ports), self.name)


@dataclass(frozen=True, kw_only=True)
class Joining(Result):
    """Touchstone files, joined. `ports` are the names of those that are left."""

    ports: tuple[str, ...]
    impedance_ohm: float
    warnings: tuple[str, ...]
    files: tuple[Path, ...]
    touchstone: str = field(repr=False)

    def network(self) -> skrf.Network:
        """Its S-parameters. This needs scikit-rf."""
        return network_of(self.touchstone, len(self.ports), "joined")


def network_of(touchstone: str, ports: int, name: str) -> skrf.Network:
    stream = io.StringIO(touchstone)
    stream.name = f"mask.s{ports}p"
    network: skrf.Network = optional("skrf", "rf").Network(stream, name=name)
    return network


def simulate(
    mask: FilePath,
    /,
    spec: Spec = None,
    output: FilePath | None = None,
    *,
    cell: str | None = None,
    ports: Sequence[tuple[str, str]] = (),
    refine: bool = False,
    force: bool = False,
    cache: bool = True,
    progress: Progress = None,
    **keys: Value,
) -> Simulation:
    """Simulates any two-layer GDS or DXF file.

    `spec` and `keys` are as for `design`, but need only the substrate and the sweep. The Touchstone
    file and the report are kept if `output` names a folder. `ports`, such as
    `[("0", "0"), ("40 mm", "0")]`, replace the mask's texts P1, P2, ...
    With `refine`, the result is that of a finer mesh.
    """
    arguments = [*settings(spec)] if isinstance(spec, Mapping) else options(spec=spec)
    arguments += [*settings(keys), *(f"--port={x},{y}" for x, y in ports)]
    arguments += [*options(cell=cell), *flags(refine=refine, force=force)]
    with tempfile.TemporaryDirectory() as scratch:
        arguments += [*options(output=output or scratch), "--", os.fspath(mask)]
        outcome = run("simulate", arguments, cache=cache, progress=progress, scratch=scratch)
        files = tuple(map(Path, outcome.report["files"]))
        return record(
            Simulation,
            outcome.report,
            report=outcome.report,
            passed=outcome.passed,
            problems=outcome.problems,
            files=files if output else (),
            touchstone=files[0].read_text(encoding="ascii"),
        )


def join(
    files: Sequence[FilePath], /, spec: Spec = None, output: FilePath | None = None, **keys: Value
) -> Joining:
    """Mounts the `parts` of `spec` and `keys` on Touchstone `files`.

    Their ports are numbered on from one file to the next, so
    `parts={"wire": {"ports": ["P2", "P3"], "resistance": 0}}` cascades two two-ports.
    The result's file is kept if `output` names a folder.
    """
    arguments = [*settings(spec)] if isinstance(spec, Mapping) else options(spec=spec)
    with tempfile.TemporaryDirectory() as scratch:
        arguments += [*settings(keys), *options(output=output or scratch)]
        report = run(
            "join", [*arguments, "--", *(os.fspath(it) for it in files)], scratch=scratch
        ).report
        written = tuple(map(Path, report["files"]))
        return record(
            Joining,
            report,
            report=report,
            files=written if output else (),
            touchstone=written[0].read_text(encoding="ascii"),
        )
