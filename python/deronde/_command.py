"""Running the program that was installed with this package."""

import functools
import importlib.metadata
import json
import os
import re
import subprocess
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from ._errors import DerondeError, FileError, InputError, Problem, UnmetError

Value: TypeAlias = "str | float | bool | Sequence[str] | Mapping[str, Value] | None"

ERRORS: dict[str, type[DerondeError]] = {"input": InputError, "unmet": UnmetError, "io": FileError}


@functools.cache
def installed_program() -> str:
    """The package's own, whether or not its environment is on PATH."""
    try:
        files = importlib.metadata.files("deronde") or []
    except importlib.metadata.PackageNotFoundError:
        files = []
    own = (str(it.locate()) for it in files if it.name in ("deronde", "deronde.exe"))
    return next(own, "deronde")


def written(value: object) -> str:
    """`value` as it would follow the `=` in a spec."""
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(written, value))}]"
    return json.dumps(str(value), ensure_ascii=False)


def settings(keys: Mapping[str, Value], table: str = "") -> Iterator[str]:
    for key, value in keys.items():
        if isinstance(value, Mapping):
            yield from settings(value, f"{table}{key}.")
        elif value is not None:
            yield f"--set={table}{key}={written(value)}"


def run(
    path: str | os.PathLike[str] | None,
    keys: Iterable[Mapping[str, Value]],
    folder: Path,
    force: bool,
    kept: bool,
) -> dict[str, Any]:
    """The JSON of `deronde build`. Unless `folder` is `kept`, no message mentions it."""
    given = [setting for each in keys for setting in settings(each)]
    if path is None and not given:
        raise InputError('give a spec, or keys such as frequency="6 GHz"')
    program = os.environ.get("DERONDE") or installed_program()
    command = [program, "build", "--json", f"--output={folder}", *given]
    command += ["--force"] if force else []
    command += [] if path is None else ["--", os.fspath(path)]
    try:
        done = subprocess.run(command, capture_output=True, check=False)
    except OSError as cause:
        raise FileError(f"cannot run {program}: {cause}; install the package again") from cause

    def told(text: str) -> str:
        return "\n".join(line for line in text.splitlines() if kept or str(folder) not in line)

    text = told(done.stderr.decode(errors="replace"))
    if not done.stdout:
        raise DerondeError(text or f"deronde ended with status {done.returncode}")
    report: dict[str, Any] = json.loads(done.stdout)
    if error := report.get("error"):
        problems = (
            Problem(it["message"], told(it["help"]), it["line"]) for it in error["problems"]
        )
        text = re.sub(r"(?m)^error: ", "", text[text.find("error: ") :])
        raise ERRORS.get(error["kind"], DerondeError)(text, tuple(problems))
    return report
