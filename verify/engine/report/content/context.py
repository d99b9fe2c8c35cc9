"""Everything that the templates of both formats draw on."""

from typing import Any

from verify.engine.evidence.record import Evidence
from verify.engine.report import numbers
from verify.engine.report.content import method, plots, sample_size
from verify.engine.report.content.checks import exact_outcome
from verify.engine.report.content.claims import STANDINGS, label, sections
from verify.engine.report.content.overview import Overview, listed


def context(evidence: Evidence) -> dict[str, Any]:
    overview = Overview(evidence, sections(evidence))
    return {
        "evidence": evidence,
        "overview": overview,
        "by_id": {section.claim.id: section for section in overview.sections},
        "surveys": sample_size.surveys(overview.sections),
        "sample_size_note": method.SAMPLE_SIZE.format(
            size=sample_size.SIZE_TOLERANCE, disagreement=sample_size.DISAGREEMENT_TOLERANCE
        ),
        "method": method.method(overview),
        "terms": method.terms(overview),
        "standings": STANDINGS,
        "plots": plots,
        "numbers": numbers,
        "label": label,
        "listed": listed,
        "exact_outcome": exact_outcome,
    }
