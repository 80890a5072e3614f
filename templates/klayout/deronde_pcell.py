"""The PCell `Coupler` of the library `deronde`. It keeps its design until a parameter changes.

KLayout calls `coerce_parameters` and then `produce` whenever it draws a cell, also as a layout
opens. It stores the coerced parameters only where they came from its dialog.
"""

# KLayout for macOS runs Python 3.9, which cannot evaluate `X | None`.
from __future__ import annotations

import json
import math
import textwrap
from typing import Any

import deronde_earlier
import deronde_keys
import deronde_scripts
import pya
from deronde_keys import (
    BACKING_LAYERS,
    CUSTOM,
    HOUSING,
    NONE,
    POCKET_SIZES,
    STATED_FREQUENCIES,
    Values,
)
from deronde_program import SETTINGS, Outcome, Unavailable, build, find_program, rebuild

NOTES = pya.LayerInfo(11, 0)
DIMENSIONS = SETTINGS["dimensions"]
STUB_DIMENSIONS = SETTINGS["stub_dimensions"]
FIGURES = ["coupling_db", "return_loss_db", "isolation_db"]
FURTHER_FIGURES = {
    "coupled_db": ("Simulated |S31|, as a loss", "dB"),
    "directivity_db": ("Simulated directivity", "dB"),
    "amplitude_balance_db": ("Simulated amplitude balance", "dB"),
    "phase_balance_deg": ("Simulated phase balance", "deg"),
}
# Boxes that clear themselves.
ACTIONS = {"redesign": "Design anew", "keep": "Keep as drawn"}
NOT_STORED = "this cell has not stored its design, so its ports may move whenever it opens"


def same(one: Any, other: Any) -> bool:
    """KLayout's files and dialog keep 12 digits of a number, and a script may give it as text."""
    try:
        return math.isclose(float(one), float(other), rel_tol=1e-10)
    except (TypeError, ValueError):
        return bool(one == other)


def read_kept(values: Values) -> tuple[Values | None, str | None]:
    """The inputs and the lock file that are stored. Raises Unavailable if they cannot be read."""
    if not values["kept"]:
        return None, None
    try:
        kept = json.loads(values["kept"])
        return dict(kept["inputs"]), kept["lock"] and str(kept["lock"])
    except (KeyError, TypeError, ValueError) as cause:
        raise Unavailable("the kept design is damaged; tick Design anew") from cause


class Coupler(pya.PCellDeclarationHelper):
    def __init__(self) -> None:
        super().__init__()
        self.number("frequency", "Frequency", 6.0, "GHz")
        self.number("coupling", "Coupling, share of the output", 3.0, "dB")
        self.number("impedance", "Impedance", 50.0, "ohm")
        self.choice("compensation", "Compensation", SETTINGS["compensations"], "slot")
        self.choice("substrate", "Substrate", [CUSTOM, *SETTINGS["substrates"]], CUSTOM)
        self.number("permittivity", "Permittivity, if custom", 9.8, "")
        self.number("loss_tangent", "Loss tangent, if custom", 0.0001, "")
        self.number("height", "Substrate height", 635.0, "um")
        self.choice("metal", "Metal", [NONE, *SETTINGS["metals"]], "gold")
        self.number("thickness", "Metal thickness", 3.0, "um")
        self.choice("process", "Process", [NONE, *SETTINGS["processes"]], "thin-film")
        self.choice("model", "Model", SETTINGS["models"], "full-wave")
        self.param("more", self.TypeString, "More keys: key=value; ...", default="")
        for name in DIMENSIONS:
            self.number(name, name.replace("_", " ").capitalize(), 0.0, "um", readonly=True)
        for name in FIGURES:
            label = "Simulated " + name.removesuffix("_db").replace("_", " ")
            self.number(name, label, 0.0, "dB", readonly=True)
        self.param("status", self.TypeString, "Status", default="", readonly=True)
        # A script may give the parameters as a list, so new ones come last.
        self.number("permittivity_in_plane", "Permittivity in the plane, or 0", 0.0, "")
        for name, label in HOUSING.items():
            self.number(name, label, 0.0, "um")
        self.choice("backing", "Backing", [NONE, CUSTOM, *SETTINGS["substrates"]], NONE)
        self.number("backing_permittivity", "Backing permittivity, if custom", 4.4, "")
        self.number("backing_loss_tangent", "Backing loss tangent, if custom", 0.0, "")
        self.number("backing_height", "Backing height", 800.0, "um")
        for name in STUB_DIMENSIONS:
            self.number(name, name.replace("_", " ").capitalize(), 0.0, "um", readonly=True)
        for name in POCKET_SIZES:
            label = "Drawn " + name.replace("_", " ")
            self.number(f"drawn_{name}", label, 0.0, "um", readonly=True)
        self.param("verdict", self.TypeString, "Verdict", default="", readonly=True)
        for name, (label, unit) in FURTHER_FIGURES.items():
            self.number(name, label, 0.0, unit, readonly=True)
        # A cell that was stored without this parameter keeps its marks, and gets no lands.
        packages = ["auto", *SETTINGS["packages"]]
        self.choice("capacitor_package", "Capacitors' package", packages, "none")
        for name in STATED_FREQUENCIES:
            self.number(name, name.replace("_", " ").capitalize() + ", or 0", 0.0, "GHz")
        label = "Copper layers under the ground"
        self.param("backing_layers", self.TypeInt, label, default=BACKING_LAYERS)
        for name, label in ACTIONS.items():
            self.param(name, self.TypeBoolean, label, default=False)
        # JSON: the lock file, or null, and the `inputs` that it was made for.
        self.param("kept", self.TypeString, "Kept design", default="", hidden=True)
        # What `coerce_parameters` has to tell `produce`.
        self.param("warning", self.TypeString, "Warning", default="", hidden=True)
        self.choice("pinout", "Pinout", ["corners", "splitter", "inline"], "corners")
        self.choice("termination", "A splitter's load", ["auto", "film", "chip"], "auto")
        self.choice("crossover", "An inline cell's crossover", ["underpass", "wire"], "underpass")
        self.number("port_pitch", "Pitch of their outputs, or 0", 0.0, "um")
        self.param("mirror", self.TypeBoolean, "Their input at the bottom", default=False)

    def number(
        self, name: str, label: str, default: float, unit: str, readonly: bool = False
    ) -> None:
        self.param(name, self.TypeDouble, label, default=default, unit=unit, readonly=readonly)

    def choice(self, name: str, label: str, names: list[str], default: str) -> None:
        self.param(
            name, self.TypeString, label, default=default, choices=[[it, it] for it in names]
        )

    def by_name(self, parameters: list[Any]) -> Values:
        names = [parameter.name for parameter in self.get_parameters()]
        return self.defaults() | dict(zip(names, parameters))

    def defaults(self) -> Values:
        return {parameter.name: parameter.default for parameter in self.get_parameters()}

    def changed(self, values: Values, before: Values) -> Values:
        """The inputs of `values` that differ from `before`, or from their defaults."""
        return {
            it.name: values[it.name]
            for it in self.get_parameters()
            if not (it.readonly or it.hidden or it.name in ACTIONS)
            and not same(values[it.name], before.get(it.name, it.default))
        }

    def outcome(self, values: Values) -> tuple[Outcome, str]:
        """The design of `values`, and what to warn of if it is drawn but not stored."""
        inputs, lock = (None, None) if values["redesign"] else read_kept(values)
        if inputs is None and not values["redesign"]:
            return deronde_earlier.recover(values)
        if inputs is not None and lock and not self.changed(values, inputs):
            return rebuild(lock), ""
        return build((*deronde_keys.named(values), *deronde_keys.more(values))), NOT_STORED

    def settled(self, values: Values) -> Values:
        """`values` with their design. Where none can be had, what they keep stays as it is."""
        values = values | {"warning": ""}
        try:
            outcome, warning = self.outcome(values)
        except Unavailable as cause:
            return values | {"status": f"Not built; {cause}", "verdict": ""}
        report = outcome.report
        # A new design that comes through the dialog is about to be stored.
        told = [warning] if report and warning not in ("", NOT_STORED) else []
        status = "; ".join(["Built" if report else "Not built", *told, *outcome.messages])
        values |= {"status": status, "verdict": outcome.verdict}
        if report is None and not warning:
            return values
        if warning or not values["kept"]:
            values["kept"] = json.dumps({"inputs": self.changed(values, {}), "lock": outcome.lock})
        values |= dict.fromkeys(ACTIONS, False) | {"warning": warning if report else ""}
        for name in DIMENSIONS + STUB_DIMENSIONS:
            values[name] = report["geometry"].get(f"{name}_um", 0.0) if report else 0.0
        for name in [*FIGURES, *FURTHER_FIGURES]:
            values[name] = round(report["center"][name], 2) if report else 0.0
        housing = report.get("housing", {}) if report else {}
        return values | {f"drawn_{name}": housing.get(f"{name}_um", 0.0) for name in POCKET_SIZES}

    def to_store(self, given: Values | list[Any], before: Values | None = None) -> Values:
        """The parameters for a cell that a script places, or changes from `before`."""
        if not isinstance(given, dict):
            given = self.by_name(list(given))
        values = self.defaults() | (before or {}) | given
        if before:
            values["kept"] = values["kept"] or before["kept"]
            # A lock file tells of a change by itself, but an earlier release's dimensions do not.
            is_new = not before["kept"] and bool(self.changed(values, before))
        else:
            is_new = not values["kept"] and not deronde_earlier.has_dimensions(values)
        return self.settled(values | {"redesign": is_new or values["redesign"]}) | {"warning": ""}

    def callback(self, layout: pya.Layout, name: str, states: Any) -> None:
        """Called as the dialog opens, with no `name`, and after each edit.

        The dialog starts each coercion from the hidden and read-only values that are set here,
        and stores only what then differs from the values with which it opened.
        """
        if name and name not in ACTIONS:
            return
        shown = {key: states.parameter(key).value for key in self.defaults()}
        shown = self.defaults() | {key: value for key, value in shown.items() if value is not None}
        values = self.settled(shown)
        # A design that is not yet stored opens with a space after it, which either box removes.
        values["kept"] = values["kept"].strip()
        if not name and values["kept"] and values["kept"] != shown["kept"].strip():
            values["kept"] += " "
        for key, value in values.items():
            states.parameter(key).value = value

    def coerce_parameters(self, layout: pya.Layout, parameters: list[Any]) -> list[Any]:
        return list(self.settled(self.by_name(parameters)).values())

    def display_text_impl(self) -> str:
        return self.title() + (" with a warning" if self.warning else "")

    def title(self) -> str:
        return f"Coupler({self.coupling} dB, {self.frequency} GHz)"

    def produce_impl(self) -> None:
        if not self.status.startswith("Built"):
            self.write(["Not built:", *self.status.split("; ")[1:]])
            return
        mask = rebuild(json.loads(self.kept)["lock"]).mask
        assert mask is not None
        scale = pya.ICplxTrans(mask.dbu / self.layout.dbu)
        for index in mask.layer_indexes():
            shapes = self.cell.shapes(self.layout.layer(mask.get_info(index)))
            shapes.insert(mask.top_cell().shapes(index), scale)
        if self.warning:
            # A text, since an outline would change the cell's shapes and its size.
            label = f"Warning: {self.warning}. Tick Keep as drawn, or Design anew."
            self.cell.shapes(self.layout.layer(NOTES)).insert(pya.DText(label, 0, 0))
            pya.Logger.warn(f"deronde: {self.title()}: {self.warning}")

    def write(self, messages: list[str]) -> None:
        """Puts `messages` on the notes layer, as outlines that show at any zoom and as a text."""
        shapes = self.cell.shapes(self.layout.layer(NOTES))
        lines = "\n".join(line for it in messages for line in textwrap.wrap(it, 60))
        shapes.insert(pya.TextGenerator.default_generator().text(lines, self.layout.dbu, 400))
        shapes.insert(pya.DText(" ".join(messages), 0, 0))


def register() -> pya.Library | None:
    """Without the program there is no library, and KLayout then keeps a layout's saved shapes."""
    if find_program() is None:
        print("deronde: the program is missing, so saved couplers cannot be edited")
        return None
    library = pya.Library()
    library.description = "De Ronde microstrip-slot couplers"
    library.layout().register_pcell("Coupler", Coupler())
    library.register("deronde")
    deronde_scripts.install()
    return library
