import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from helpers import ROOT


def call(*command, **options):
    return subprocess.run(command, check=True, capture_output=True, text=True, **options).stdout


@pytest.mark.parametrize(
    "route", ["wheel", pytest.param("git", marks=pytest.mark.skipif(not shutil.which("git"), reason="no git"))]
)
def test_it_installs_and_runs_outside_the_checkout(route):
    shutil.copytree(ROOT, "source", ignore=shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "dist"))
    if route == "wheel":
        call(sys.executable, "-m", "build", "--wheel", "--no-isolation", "source")
        (target,) = Path("source/dist").iterdir()
        names = zipfile.ZipFile(target).namelist()
        assert "calderon_exact/py.typed" in names
        assert all(name.startswith("calderon_exact") for name in names)
    else:
        for step in (
            ["init"],
            ["add", "."],
            ["-c", "user.name=t", "-c", "user.email=t@example.org", "commit", "-m", "t"],
        ):
            call("git", *step, cwd="source")
        target = f"git+{Path('source').resolve().as_uri()}"
    call(
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-index",
        "--no-build-isolation",
        "--target",
        "site",
        str(target),
    )
    environment = {**os.environ, "PYTHONPATH": str(Path("site").resolve())}
    assert (
        "site"
        in Path(call(sys.executable, "-c", "import calderon_exact as c; print(c.__file__)", env=environment)).parts
    )
    assert "1.04716088" in call(sys.executable, "site/bin/calderon", "dtn", "example1", "--normalize", env=environment)
