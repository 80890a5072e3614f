"""Designs de Ronde microstrip-slot couplers. The `deronde` program does all the designing.

>>> import deronde
>>> hybrid = deronde.design(frequency="6 GHz", coupling=3, permittivity=9.8, height="0.635 mm")
>>> round(hybrid.center.coupling_db, 1)
3.0
"""

from ._check import Check, Rule, Violation, check
from ._command import Spec, Value
from ._comparison import Comparison, Difference, Figures
from ._design import (
    Backing,
    Capacitors,
    Design,
    Geometry,
    Housing,
    Performance,
    Port,
    ResolvedSpec,
    Size,
    Synthesis,
    build,
    design,
)
from ._errors import (
    DerondeError,
    DerondeWarning,
    FileError,
    InputError,
    Problem,
    Suggestion,
    UnmetError,
)
from ._fit import Estimate, Fit, Measurement, fit
from ._library import Cell, Library, library
from ._materials import HeavyCopper, Materials, Metal, Process, Substrate, materials
from ._package import Order, Part, Pocket, package
from ._panel import Die, FittedDie, Panel, PanelDesign, PanelFit, fit_panel, panel
from ._section import Mode, Section, section
from ._simulate import Joining, Refinement, Resonance, Simulation, join, simulate
from ._verdict import Miss, Verdict
from ._verify import OpenEmsExport, OpenEmsRun, Verification, verify
from ._yield import (
    Limit,
    PhaseLimit,
    RadiationLimit,
    Sensitivity,
    Spread,
    Surface,
    YieldStudy,
    estimate_yield,
)

__all__ = [
    "Backing",
    "Capacitors",
    "Cell",
    "Check",
    "Comparison",
    "DerondeError",
    "DerondeWarning",
    "Design",
    "Die",
    "Difference",
    "Estimate",
    "Figures",
    "FileError",
    "Fit",
    "FittedDie",
    "Geometry",
    "HeavyCopper",
    "Housing",
    "InputError",
    "Joining",
    "Library",
    "Limit",
    "Materials",
    "Measurement",
    "Metal",
    "Miss",
    "Mode",
    "OpenEmsExport",
    "OpenEmsRun",
    "Order",
    "Panel",
    "PanelDesign",
    "PanelFit",
    "Part",
    "Performance",
    "PhaseLimit",
    "Pocket",
    "RadiationLimit",
    "Port",
    "Problem",
    "Process",
    "Refinement",
    "ResolvedSpec",
    "Resonance",
    "Rule",
    "Section",
    "Sensitivity",
    "Simulation",
    "Size",
    "Spec",
    "Spread",
    "Substrate",
    "Surface",
    "Synthesis",
    "Suggestion",
    "UnmetError",
    "Value",
    "Verdict",
    "Verification",
    "Violation",
    "YieldStudy",
    "build",
    "check",
    "design",
    "estimate_yield",
    "fit",
    "fit_panel",
    "join",
    "library",
    "materials",
    "package",
    "panel",
    "section",
    "simulate",
    "verify",
]
