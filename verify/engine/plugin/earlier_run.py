"""The run that the output folder already holds, of which a smaller one must lose nothing."""

from pathlib import Path
from typing import Any

from verify.engine.evidence import store
from verify.engine.evidence.joining import SETTINGS, joined
from verify.engine.evidence.record import Evidence
from verify.errors import UsageError
from verify.files import write_atomically

KEPT_AS = "fuller-evidence.json"


def updated(evidence: Evidence, beside: dict[str, Any], folder: Path) -> Evidence:
    """With the earlier checks that were not selected now, as `Reruns.beside` gives them."""
    earlier = _loaded(folder / store.FILE_NAME)
    if not earlier or any(getattr(earlier, name) != getattr(evidence, name) for name in SETTINGS):
        earlier = evidence
    known = [*_ids(earlier), *earlier.unfinished]
    stale = [name for name in beside["unfinished"] if name in known]
    if not (beside["checks"] or stale):
        return evidence
    stated = {claim.id for claim in evidence.claims}
    rest = evidence.model_dump(exclude={"checks", "claims"}) | beside
    rest |= {
        "claims": [claim for claim in beside["claims"] if claim["id"] not in stated],
        "unfinished": stale,
        "partial": earlier.partial,
        "scope": earlier.scope,
        "seconds": 0,
    }
    whole = joined({"this run": evidence, "the earlier": Evidence.model_validate(rest)})
    places = {name: place for place, name in enumerate(known)}
    checks = sorted(whole.checks, key=lambda check: places.get(check.id, len(places)))
    return whole.model_copy(update={"checks": checks})


def keep_if_fuller(evidence: Evidence, folder: Path) -> list[str]:
    """Before the folder's evidence is replaced. Returns what to tell the user."""
    current, kept = folder / store.FILE_NAME, folder / KEPT_AS
    runs = [(len(run.checks), path, run) for path in (current, kept) if (run := _loaded(path))]
    count, path, _ = max(runs, key=lambda each: each[0], default=(0, kept, None))
    if count <= len(evidence.checks):
        if any(path == kept and {*_ids(run)} <= {*_ids(evidence)} for _, path, run in runs):
            kept.unlink()
        return []
    if path == current:
        write_atomically(kept, current.read_bytes())
    return [f"An earlier run with {count} checks is kept as {kept}"]


def _loaded(path: Path) -> Evidence | None:
    try:
        return store.load(path)
    except UsageError:
        return None


def _ids(evidence: Evidence) -> list[str]:
    return [check.id for check in evidence.checks]
