"""The report as appendix.tex."""

from pathlib import Path

from verify.evidence.record import Evidence
from verify.evidence.standing import checks_of, describe, standing
from verify.files import prepare_folder, write_atomically
from verify.report.text.latex import environment


def write_latex(evidence: Evidence, folder: Path) -> Path:
    prepare_folder(folder)
    template = environment().get_template("appendix.tex")
    page = template.render(
        evidence=evidence, standing=standing, checks_of=checks_of, describe=describe
    )
    write_atomically(folder / "appendix.tex", page)
    return folder / "appendix.tex"
