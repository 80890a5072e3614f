"""`deronde materials`."""

from dataclasses import dataclass

from ._command import run
from ._record import Result, record


@dataclass(frozen=True, kw_only=True)
class Substrate:
    """A named substrate, with its usual heights. Only a crystal has `permittivity_in_plane`.

    `variation` says how the permittivity varies between makers or with frequency.
    """

    name: str
    aliases: tuple[str, ...]
    permittivity: float
    loss_tangent: float
    heights_um: tuple[float, ...]
    anisotropic: bool
    permittivity_in_plane: float | None = None
    source: str
    variation: str | None = None


@dataclass(frozen=True, kw_only=True)
class Metal:
    """A named metal."""

    name: str
    aliases: tuple[str, ...]
    conductivity_s_per_m: float
    source: str


@dataclass(frozen=True, kw_only=True)
class HeavyCopper:
    """A PCB preset's minimum line and gap in copper of up to this weight."""

    copper_oz: float
    thickness_um: float
    min_width_um: float
    min_gap_um: float


@dataclass(frozen=True, kw_only=True)
class Process:
    """A process preset. `assumed` names the rules that its source does not give."""

    name: str
    min_width_um: float
    min_gap_um: float
    edge_clearance_um: float
    width_tolerance_um: float
    registration_um: float
    grid_um: float
    max_vertices: int
    min_via_um: float
    min_ring_um: float
    min_resistor_width_um: float | None = None
    min_resistor_gap_um: float | None = None
    min_resistor_overlap_um: float | None = None
    assumed: tuple[str, ...]
    source: str
    heavy_copper: tuple[HeavyCopper, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Materials(Result):
    """All that a spec can name."""

    substrates: tuple[Substrate, ...]
    metals: tuple[Metal, ...]
    processes: tuple[Process, ...]


def materials() -> Materials:
    """Lists the named substrates, metals and process presets, with their sources."""
    report = run("materials", []).report
    return record(Materials, report, report=report)
