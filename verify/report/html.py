"""The report as index.html."""

from pathlib import Path

from verify.evidence.record import Evidence
from verify.evidence.standing import checks_of, describe, standing
from verify.files import prepare_folder, write_atomically
from verify.report.text.html import environment


def write_html(evidence: Evidence, folder: Path) -> Path:
    prepare_folder(folder)
    template = environment().get_template("report.html")
    page = template.render(
        evidence=evidence, standing=standing, checks_of=checks_of, describe=describe
    )
    write_atomically(folder / "index.html", page)
    return folder / "index.html"
