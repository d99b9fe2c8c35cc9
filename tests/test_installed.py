"""The package, installed outside the checkout and used from another folder."""

import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def install(package, home):
    """Makes an environment that has the package and borrows its dependencies, and runs commands."""
    venv.create(home / "env")
    paths = sysconfig.get_paths("venv", {"base": home / "env", "platbase": home / "env"})
    # A folder named in a .pth file has its own .pth files ignored, so the checkout stays hidden.
    Path(paths["purelib"], "dependencies.pth").write_text(sysconfig.get_path("purelib"))

    def run(folder, *words):
        command = [Path(paths["scripts"], words[0]), *words[1:]]
        environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)

    offline = ["--no-deps", "--no-build-isolation", "--ignore-installed"]
    done = run(home, "python", "-m", "pip", "install", *offline, package)
    assert done.returncode == 0, done.stderr
    assert str(home) in run(home, "python", "-c", "import verify; print(verify.__file__)").stdout
    return run


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    home = tmp_path_factory.mktemp("installed")
    build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", home / "dist", ROOT]
    subprocess.run(build, check=True, capture_output=True)  # an sdist, then a wheel from it
    return install(next((home / "dist").glob("*.whl")), home)


@pytest.mark.skipif(
    not (shutil.which("git") and (ROOT / ".git").exists()), reason="needs git and a clone"
)
def test_an_install_from_a_git_url_writes_the_report(tmp_path):
    run = install(f"git+{ROOT.as_uri()}", tmp_path)
    done = run(tmp_path, "verify", "run", "--claim", "lemma-2", "-n", "0")
    assert done.returncode == 0, done.stdout + done.stderr
    assert "Lemma 2" in (tmp_path / "reports" / "index.html").read_text(encoding="utf-8")


def test_verify_run_writes_the_report_whatever_the_folders_own_settings(run, tmp_path):
    (tmp_path / "pytest.ini").write_text("[pytest]\naddopts = --no-such-option\n")
    (tmp_path / "conftest.py").write_text("raise SystemExit('this should not be loaded')")
    done = run(tmp_path, "verify", "run", "-k", "lemma-2 or section-3", "-n", "1", "--seed", "3")
    assert done.returncode == 0, done.stdout + done.stderr
    evidence = json.loads((tmp_path / "reports" / "evidence.json").read_bytes())
    assert {check["claim"] for check in evidence["checks"]} == {"lemma-2", "section-3"}
    assert evidence["seed"] == 3
    assert evidence["checks"][0]["replay"].startswith("verify run -k ")
    assert "Lemma 2" in (tmp_path / "reports" / "index.html").read_text(encoding="utf-8")

    done = run(tmp_path, "verify", "report", "reports", "--format", "latex", "--out", "paper")
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "paper" / "appendix.tex").exists()


def test_verify_list_finds_the_packaged_checks(run, tmp_path):
    assert len(re.findall(r"(?m)^  \S+ ", run(tmp_path, "verify", "list").stdout)) == 51


def test_the_tutorial_passes_under_plain_pytest(run, tmp_path):
    page = (ROOT / "docs" / "tutorials" / "appendix.md").read_text(encoding="utf-8")
    (tmp_path / "checks").mkdir()
    for name, text in re.findall(r'```\w+ title="(.*?)"\n(.*?)```', page, re.S):
        (tmp_path / name).write_text(text, encoding="utf-8")
    assert run(tmp_path, "verify", "init", "paper.tex").returncode == 0
    done = run(tmp_path, "python", "-m", "pytest")
    assert done.returncode == 0, done.stdout + done.stderr
    evidence = json.loads((tmp_path / "reports" / "evidence.json").read_bytes())
    outcomes = [(check["role"], check["verdict"]) for check in evidence["checks"]]
    assert outcomes == [("instance", "supported"), ("control", "refuted")]
    assert evidence["partial"] == []
    assert "Niu" not in (tmp_path / "reports" / "index.html").read_text(encoding="utf-8")
