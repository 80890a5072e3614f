"""The keys of a spec that the PCell's parameters stand for."""

# KLayout for macOS runs Python 3.9, which cannot evaluate `X | None`.
from __future__ import annotations

from typing import Any

Values = dict[str, Any]

NONE = "none"
CUSTOM = "custom"
BACKING_LAYERS = 2
# The keys of [housing], with their labels. Zero leaves a key out.
HOUSING = {
    "lid_height": "Lid height, or 0 for none",
    "pocket_depth": "Pocket depth, or 0 for none",
    "pocket_length": "Pocket length, or 0 to choose it",
    "pocket_width": "Pocket width, or 0 to choose it",
    "floor_depth": "Floor depth, or 0 for none",
    "inner_length": "Inner length of the box, or 0",
    "inner_width": "Inner width of the box, or 0",
}
POCKET_SIZES = ["pocket_length", "pocket_width"]
STATED_FREQUENCIES = ["permittivity_frequency", "backing_permittivity_frequency"]


def more(values: Values) -> list[str]:
    return [setting.strip() for setting in values["more"].split(";") if setting.strip()]


def named(values: Values) -> list[str]:
    """The keys of every parameter but `more`."""
    keys = {
        "frequency": f"{values['frequency']} GHz",
        "coupling": values["coupling"],
        "impedance": values["impedance"],
        "compensation": values["compensation"],
        "height": f"{values['height']} um",
        "model": values["model"],
    }
    if values["substrate"] == CUSTOM:
        keys |= {name: values[name] for name in ("permittivity", "loss_tangent")}
    else:
        keys["substrate"] = values["substrate"]
    if values["metal"] != NONE:
        keys |= {"metal": values["metal"], "thickness": f"{values['thickness']} um"}
    if values["process"] != NONE:
        keys["process"] = values["process"]
    keys |= surroundings(values) | pinout(values)
    given = {setting.split("=")[0].strip().rpartition(".")[2] for setting in more(values)}
    if any(key.endswith("band") for key in given):
        del keys["frequency"]
    if any(key.endswith("finished_thickness") for key in given):
        # A height would override it.
        del keys["height" if values["backing"] == NONE else "backing.height"]
    if values["compensation"] == "capacitor" and "compensation" not in given:
        keys["geometry.capacitor_package"] = values["capacitor_package"]
    return [f"{key}={value}" for key, value in keys.items()]


def surroundings(values: Values) -> Values:
    keys = {f"housing.{name}": f"{values[name]} um" for name in HOUSING if values[name]}
    if values["permittivity_in_plane"]:
        keys["substrate.permittivity_in_plane"] = values["permittivity_in_plane"]
    keys |= {name: f"{values[name]} GHz" for name in STATED_FREQUENCIES if values[name]}
    if values["backing"] == CUSTOM:
        keys["backing.permittivity"] = values["backing_permittivity"]
        keys["backing.loss_tangent"] = values["backing_loss_tangent"]
    elif values["backing"] != NONE:
        keys["backing.material"] = values["backing"]
    if values["backing"] != NONE:
        keys["backing.height"] = f"{values['backing_height']} um"
        if values["backing_layers"] != BACKING_LAYERS:
            keys["backing.layers"] = values["backing_layers"]
    return keys


def pinout(values: Values) -> Values:
    if values["pinout"] == "corners":
        return {}
    choice = "termination" if values["pinout"] == "splitter" else "crossover"
    keys = {"pinout": values["pinout"]}
    if values[choice] != "auto":
        keys[choice] = values[choice]
    if values["port_pitch"]:
        keys["port_pitch"] = f"{values['port_pitch']} um"
    return keys | {"mirror": str(values["mirror"]).lower()}
