"""A finished design, and its forms in scikit-rf and gdsfactory."""

from __future__ import annotations

import dataclasses
import hashlib
import importlib
import io
import tempfile
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    import gdsfactory
    import skrf
    from _typeshed import DataclassInstance

Record = TypeVar("Record", bound="DataclassInstance")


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
    """Simulated figures at one frequency. Losses are positive."""

    frequency_ghz: float
    coupling_db: float
    isolation_db: float
    return_loss_db: float
    directivity_db: float
    phase_deg: float
    through_db: float
    coupled_db: float
    insertion_loss_db: float


def record(kind: type[Record], values: Mapping[str, Any]) -> Record:
    names = (it.name for it in dataclasses.fields(kind))
    return kind(**{name: values[name] for name in names if name in values})


def optional(module: str, extra: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError as cause:
        raise ImportError(f"this needs {module}: pip install 'deronde[{extra}]'") from cause


@dataclass(frozen=True, kw_only=True)
class Design:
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

    @classmethod
    def _from_report(cls, report: dict[str, Any], kept: bool) -> Design:
        files = tuple(map(Path, report.pop("files")))

        def contents(suffix: str) -> bytes:
            return next(it for it in files if it.suffix == suffix).read_bytes()

        strip = tomllib.loads(contents(".toml").decode())["output"]["strip_layer"]
        number, datatype = strip.split()[1].split("/")
        return cls(
            name=report["name"],
            model=report["model"],
            synthesis=record(Synthesis, report["synthesis"]),
            geometry=record(Geometry, report["geometry"]),
            ports=tuple(record(Port, it) for it in report["ports"]),
            center=record(Performance, report["center"]),
            warnings=tuple(report["warnings"]),
            files=files if kept else (),
            report=report,
            _gds=contents(".gds"),
            _touchstone=contents(".s4p").decode(),
            _strip_layer=(int(number), int(datatype)),
        )

    def network(self) -> skrf.Network:
        """The simulated four-port over the spec's sweep. Index 0 is P1."""
        text = io.StringIO(self._touchstone)
        text.name = "coupler.s4p"
        network = optional("skrf", "rf").Network(text)
        network.name = self.name
        return network

    def component(self) -> gdsfactory.Component:
        """The mask, with the electrical ports P1 to P4. The same mask gives the same component.

        A PDK must be active, as for any component.
        """
        gf = optional("gdsfactory", "gdsfactory")
        mask = gf.kdb.Layout()
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "mask.gds")
            path.write_bytes(self._gds)
            mask.read(str(path))
        name = f"{mask.top_cell().name[:23]}_{hashlib.sha256(self._gds).hexdigest()[:8]}"
        if gf.kcl.layout.has_cell(name):
            return gf.Component(base=gf.kcl[name].base)

        component = gf.Component(name=name)
        scale = gf.kdb.ICplxTrans(mask.dbu / gf.kcl.dbu)
        for index in mask.layer_indexes():
            shapes = component.shapes(gf.kcl.layout.layer(mask.get_info(index)))
            shapes.insert(mask.top_cell().shapes(index), scale)
        for port in self.ports:
            component.add_port(
                port.name,
                center=(port.x_um, port.y_um),
                width=port.width_um,
                orientation=port.angle_deg,
                layer=self._strip_layer,
                port_type="electrical",
            )
        return component
