"""rho7 works when it is installed outside the checkout."""

import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest

from tests.support.shared import ROOT, program

FOLDERS = ("app", "agents", "bot", "epi", "report", "state", "streams")
UV = Path(sys.executable).with_name("uv")


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, stdin=subprocess.DEVNULL, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working tree's files, committed to a repository of their own."""
    copy, git = tmp_path_factory.mktemp("repository"), program("git")
    for folder in FOLDERS:
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for file in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / file, copy)
    author = ("-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false")
    for arguments in (("init",), ("add", "."), (*author, "commit", "-m", "All")):
        run(git, *arguments, cwd=copy)
    return copy


@pytest.fixture(scope="module")
def wheel(repository, tmp_path_factory):
    out = tmp_path_factory.mktemp("dist")
    run(UV, "build", "--wheel", "--python", sys.executable, "--out-dir", out, repository)
    return next(out.glob("*.whl"))


def test_the_wheel_holds_every_file_under_the_one_name(wheel, repository):
    packed = {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name}
    listed = run(program("git"), "ls-files", *FOLDERS, cwd=repository).splitlines()
    assert packed == {f"rho7/{name.removeprefix('app/')}" for name in listed}


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_the_demo_runs_once_installed(origin, wheel, repository, rho7):
    venv = rho7.folder / "venv"
    run(UV, "venv", "--python", sys.executable, venv)
    wanted = wheel if origin == "wheel" else f"rho7 @ git+{repository.as_uri()}"
    run(UV, "pip", "install", "--python", venv, "--no-deps", wanted)
    # The libraries are borrowed. A folder in a .pth file does not bring its own .pth files, so rho7 is not.
    [packages] = venv.glob("lib/*/site-packages")
    (packages / "libraries.pth").write_text(sysconfig.get_path("purelib"))

    options = {"cwd": rho7.folder, "env": rho7.env}
    assert run(venv / "bin/python", "-c", "import rho7.epi as e; print(e.__file__)", **options).startswith(
        str(venv)
    )
    assert "Simulated risk" in run(venv / "bin/rho7", "demo", **options)
