"""Everything that the templates of both formats draw on."""

from typing import Any

from verify.engine.evidence.record import Evidence
from verify.engine.report import numbers
from verify.engine.report.blind_review import for_blind_review
from verify.engine.report.content import checks, method, plots, sample_size
from verify.engine.report.content.claims import VERDICTS, sections
from verify.engine.report.content.main_results import main_results
from verify.engine.report.content.overview import Overview
from verify.engine.report.content.sharpness import sharpness
from verify.engine.report.prose_fields import with_macros_expanded
from verify.engine.report.text.names import setting


def context(evidence: Evidence) -> dict[str, Any]:
    evidence = for_blind_review(with_macros_expanded(evidence))
    overview = Overview(evidence, sections(evidence))
    surveys = sample_size.surveys(overview.sections)
    return {
        "evidence": evidence,
        "overview": overview,
        "by_id": overview.by_id,
        "surveys": surveys,
        "survey_note": sample_size.survey_note(surveys),
        "hardest_laws": sample_size.hardest_laws(overview.sections),
        "hardest_note": sample_size.HARDEST_NOTE,
        "method": method.method(overview),
        "terms": method.terms(overview),
        "verdicts": VERDICTS,
        "plots": plots,
        "numbers": numbers,
        "label": overview.label,
        "setting": setting,
        "main_results": main_results,
        "sharpness": sharpness,
        "exact_outcome": checks.exact_outcome,
        "search_outcome": checks.search_outcome,
        "raised_laws": checks.raised_laws,
    }
