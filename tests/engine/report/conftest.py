"""The programs that read a report: Chromium and pdflatex."""

import shutil
import subprocess

import pytest


# Playwright keeps an event loop running, which must end before other modules start their own.
@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium")
    if program is None:
        pytest.skip("chromium is not on the PATH")
    api = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture(scope="session")
def pdflatex():
    """Compile a file in its own folder, and return the log."""
    if shutil.which("pdflatex") is None:
        pytest.skip("pdflatex is not on the PATH")

    def compile_file(path, passes=2):
        for _ in range(passes):
            command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", path.name]
            done = subprocess.run(command, cwd=path.parent, capture_output=True, timeout=300)
            log = path.with_suffix(".log").read_text(errors="replace")
            assert done.returncode == 0, log[-2000:]
        return log

    return compile_file
