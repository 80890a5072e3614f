"""Builds every example in every variant, for other people's tools to read.

The binary under test is $DERONDE, or else the one that `cargo build` makes.
"""

import json
import os
import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).resolve().parents[2]
BINARY = os.environ.get("DERONDE", ROOT / "target/debug/deronde")
# Bare cells. Boards are read in test_mask_options.py and test_gerber.py.
EXAMPLES = [ROOT / f"examples/{it}.toml" for it in ("alumina_3db", "gaas_3db", "laminate_6db")]
VARIANTS = [(spec, kind) for spec in EXAMPLES for kind in ("slot", "capacitor", "none")]
FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]


@dataclass
class Output:
    folder: Path
    report: dict

    def file(self, extension):
        (path,) = self.folder.glob(f"*.{extension}")
        return str(path)

    def nm(self, dimension):
        return round(self.report["geometry"][f"{dimension}_um"] * 1000)


def run_build(text, folder, stem="coupler", **environment):
    folder.mkdir(exist_ok=True)
    spec = folder / f"{stem}.toml"
    spec.write_text(text, encoding="utf-8")
    command = [BINARY, "build", spec, "-o", folder / "out", "--model", "closed-form", "--json"]
    command += ["--force"]  # The closed forms ask for narrower slots than the examples allow.
    run = subprocess.run(command, capture_output=True, env=os.environ | environment, check=False)
    assert run.returncode == 0, run.stderr.decode()
    return Output(folder / "out", json.loads(run.stdout))


@pytest.fixture
def build():
    return run_build


@pytest.fixture
def alumina():
    return (ROOT / "examples/alumina_3db.toml").read_text(encoding="utf-8")


@pytest.fixture(scope="session", params=VARIANTS, ids=lambda it: f"{it[0].stem}-{it[1]}")
def output(request, tmp_path_factory):
    spec, kind = request.param
    text = re.sub(r"(?m)^compensation *=.*", "", spec.read_text(encoding="utf-8"))
    text = text.replace("[coupler]", f'[coupler]\ncompensation = "{kind}"')
    built = run_build(text, tmp_path_factory.mktemp(spec.stem), spec.stem)
    assert built.report["spec"]["compensation"] == kind
    return built


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    os.environ["XDG_CACHE_HOME"] = str(tmp_path_factory.mktemp("cache"))


def deronde(*arguments, status=0, **environment):
    """The JSON of a command that ends with `status`."""
    command = [BINARY, *arguments, "--json"]
    run = subprocess.run(command, capture_output=True, env=os.environ | environment, check=False)
    assert run.returncode == status, run.stderr.decode()
    return json.loads(run.stdout)


@pytest.fixture(scope="session")
def browser():
    path = shutil.which("chromium")
    assert path, "chromium is not on PATH"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


@pytest.fixture
def visit(browser):
    """Opens a report. Afterwards, none may have asked for anything or logged anything."""
    contexts, noise = [], []

    def open_report(path, **options):
        url = Path(path).as_uri()
        contexts.append(browser.new_context(offline=True, **options))
        page = contexts[-1].new_page()
        page.on("request", lambda it: it.url == url or noise.append(it.url))
        page.on("console", lambda it: noise.append(it.text))
        page.on("pageerror", lambda it: noise.append(it.message))
        page.goto(url)
        return page

    yield open_report
    for context in contexts:
        context.close()
    assert noise == []
