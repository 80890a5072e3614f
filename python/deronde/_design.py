"""`deronde design` and `deronde build`."""

from __future__ import annotations

import io
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ._command import FilePath, Progress, Spec, Value, flags, options, run, spec_arguments
from ._component import component
from ._optional import optional
from ._record import record
from ._verdict import Judged, Miss

if TYPE_CHECKING:
    import gdsfactory
    import skrf


@dataclass(frozen=True, kw_only=True)
class Backing:
    """A dielectric against the ground."""

    material: str | None
    permittivity: float
    height_um: float
    loss_tangent: float
    permittivity_frequency_ghz: float | None = None
    layers: int = 0


@dataclass(frozen=True, kw_only=True)
class Housing:
    """The metal around the coupler. What it does not have is None.

    The pocket's length is along the slot, and `resonance_ghz` is its first resonance. The box has
    resonances only if its inner size was given.
    """

    pocket_length_um: float | None = None
    pocket_width_um: float | None = None
    pocket_depth_um: float | None = None
    pocket_corner_radius_um: float | None = None
    resonance_ghz: float | None = None
    lid_height_um: float | None = None
    floor_depth_um: float | None = None
    box_resonances_ghz: tuple[float, ...] = ()


@dataclass(frozen=True, kw_only=True)
class ResolvedSpec:
    """The spec's values, with its defaults and its named materials filled in."""

    frequency_ghz: float
    band_ghz: tuple[float, float] | None
    coupling_db: float | None
    impedance_ohm: float
    compensation: str
    compensation_frequency_ghz: float | None
    substrate: str | None
    permittivity: float
    height_um: float
    loss_tangent: float
    metal: str | None
    thickness_um: float
    conductivity_s_per_m: float | None
    roughness_um: float
    permittivity_in_plane: float | None = None
    backing: Backing | None = None
    permittivity_frequency_ghz: float | None = None
    finished_thickness_um: float | None = None


@dataclass(frozen=True, kw_only=True)
class Synthesis:
    """Hoffmann and Siegl's electrical design, before any full-wave correction."""

    k: float
    z_m_ohm: float
    z_s_ohm: float
    z_s_star_ohm: float
    k_m: float
    k_s: float
    z_p_ohm: float
    z_se_ohm: float
    capacitance_pf: float | None = None


@dataclass(frozen=True, kw_only=True)
class Geometry:
    """The finished dimensions."""

    strip_width_um: float
    slot_width_um: float
    feed_width_um: float
    coupling_length_um: float
    compensation_length_um: float
    slot_length_um: float
    disk_diameter_um: float
    reference_offset_um: float
    stub_width_um: float | None = None
    stub_length_um: float | None = None

    def __post_init__(self) -> None:
        # So `vars()` has the JSON's keys and no others. An absent stub still reads as None.
        for name in ("stub_width_um", "stub_length_um"):
            if getattr(self, name) is None:
                object.__delattr__(self, name)


@dataclass(frozen=True, kw_only=True)
class Size:
    """All that the coupler takes, with its pocket or keep-out. Its length is along the slot."""

    length_um: float
    width_um: float


@dataclass(frozen=True, kw_only=True)
class Capacitors:
    """Two chips across the slot, at plus and minus `x_um`. A land's width is along the slot."""

    package: str
    x_um: float
    land_width_um: float
    land_length_um: float
    land_gap_um: float


@dataclass(frozen=True, kw_only=True)
class Port:
    """The end of a feed. Its angle points out of the coupler."""

    name: str
    x_um: float
    y_um: float
    width_um: float
    angle_deg: float


@dataclass(frozen=True, kw_only=True)
class Performance:
    """Simulated figures at one frequency. Losses are positive.

    `coupling_db` is port 3's share of the power that reaches ports 2 and 3, and `coupled_db` is
    |S31|. The balances are how far the outputs are from the nominal split and from quadrature.
    """

    frequency_ghz: float
    coupling_db: float
    isolation_db: float
    return_loss_db: float
    directivity_db: float
    phase_deg: float
    through_db: float
    coupled_db: float
    insertion_loss_db: float
    amplitude_balance_db: float = 0.0
    phase_balance_deg: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Design(Judged):
    """A coupler. `report` is the command's whole JSON, and `files` are what `build` wrote."""

    name: str
    model: str
    synthesis: Synthesis
    geometry: Geometry
    ports: tuple[Port, ...]
    center: Performance
    warnings: tuple[str, ...]
    files: tuple[Path, ...]
    report: Mapping[str, Any] = field(repr=False, compare=False)
    _gds: bytes = field(repr=False)
    _touchstone: str = field(repr=False)
    _strip_layer: tuple[int, int] = field(repr=False)
    _crossover: bytes | None = field(default=None, repr=False)

    @classmethod
    def _from_report(cls, report: dict[str, Any], kept: bool) -> Design:
        files = tuple(map(Path, report.pop("files")))

        def contents(*endings: str) -> bytes:
            return next(it for it in files if it.name.endswith(endings)).read_bytes()

        is_inline = report["layout"]["pinout"] == "inline"
        number, datatype = report["layers"]["strip"]
        return cls(
            name=report["name"],
            model=report["model"],
            verdict=report["verdict"],
            misses=tuple(record(Miss, it) for it in report["misses"]),
            cause=report["cause"],
            synthesis=record(Synthesis, report["synthesis"]),
            geometry=record(Geometry, report["geometry"]),
            ports=tuple(record(Port, it) for it in report["ports"]),
            center=record(Performance, report["center"]),
            warnings=tuple(report["warnings"]),
            files=files if kept else (),
            report=report,
            _gds=contents(".gds"),
            _touchstone=contents(".s3p", ".s4p").decode(),
            _crossover=contents(f"{files[0].stem}.crossover.gds") if is_inline else None,
            _strip_layer=(number, datatype),
        )

    @property
    def spec(self) -> ResolvedSpec:
        """The values that the coupler was designed for."""
        return record(ResolvedSpec, self.report["spec"])

    @property
    def size(self) -> Size:
        """What `limits.length` and `limits.width` are held against."""
        return record(Size, self.report["size"])

    @property
    def housing(self) -> Housing | None:
        """The pocket, lid and floor that the coupler was designed in. None without any."""
        return record(Housing, self.report["housing"]) if "housing" in self.report else None

    @property
    def capacitors(self) -> Capacitors | None:
        """The package and the lands of the capacitors. None where no lands are drawn."""
        found = self.report.get("capacitors")
        return record(Capacitors, found) if found else None

    @property
    def pinout(self) -> str:
        """Where its ports lie: "corners", "splitter" or "inline"."""
        return str(self.report["layout"]["pinout"])

    def _open_ports(self) -> tuple[Port, ...]:
        """A splitter's P4 is its load's plane."""
        return self.ports[:3] if self.pinout == "splitter" else self.ports

    def network(self) -> skrf.Network:
        """The simulated four-port over the spec's sweep, or a splitter's three. Index 0 is P1."""
        text = io.StringIO(self._touchstone)
        text.name = f"coupler.s{len(self._open_ports())}p"
        network = optional("skrf", "rf").Network(text)
        network.name = self.name
        return network

    def component(self) -> gdsfactory.Component:
        """The mask, with the electrical ports P1 to P4, or a splitter's three.

        A PDK must be active.
        As with gdsfactory's own cells, the same mask gives the same locked component: place it,
        or edit its `dup()`.
        """
        return component(self._gds, self._open_ports(), self._strip_layer)

    def crossover(self) -> gdsfactory.Component | None:
        """An inline coupler's crossover by itself. P1 leads to P2, and P3 across that to P4."""
        if self._crossover is None:
            return None
        ports = [record(Port, port) for port in self.report["pinout"]["crossover_ports"]]
        return component(self._crossover, ports, self._strip_layer)


def design(
    spec: Spec = None,
    /,
    *,
    force: bool = False,
    strict: bool = False,
    cache: bool = True,
    progress: Progress = None,
    **keys: Value,
) -> Design:
    """Designs a coupler, and leaves no files.

    `spec` is a spec file's path, or its tables as a mapping. `keys` give or replace its keys, by
    themselves or with their tables: `coupling=6`, `metal_thickness="5 um"`. With `force`, a design
    that fails or breaks a process rule is a warning and not an error. With `strict`, any verdict
    but "pass" is an `UnmetError`.

    `cache=False` neither reads nor writes the cache of solved designs. `progress=True` prints the
    progress of a long job on standard error; a function is instead called with each line.

    Raises a `DerondeError` with the command's message. Each warning is a `DerondeWarning`.
    """
    with tempfile.TemporaryDirectory() as folder:
        given = [*options(output=folder), *flags(force=force, strict=strict)]
        given += spec_arguments(spec, keys)
        outcome = run(
            "build", given, cache=cache, progress=progress, scratch=folder, must_pass=True
        )
        return Design._from_report(outcome.report, kept=False)


def build(
    spec: Spec = None,
    /,
    output: FilePath = "out",
    *,
    force: bool = False,
    strict: bool = False,
    cache: bool = True,
    progress: Progress = None,
    **keys: Value,
) -> Design:
    """As `design`, and writes all that `deronde build` does into the folder `output`."""
    given = [*options(output=Path(output)), *flags(force=force, strict=strict)]
    given += spec_arguments(spec, keys)
    outcome = run("build", given, cache=cache, progress=progress, must_pass=True)
    return Design._from_report(outcome.report, kept=True)
