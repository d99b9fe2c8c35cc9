"""What the terminal says of claims, of failed checks and of a comparison."""

from collections.abc import Sequence

from verify.engine.evidence import Ends
from verify.engine.evidence.record import (
    Change,
    Check,
    Comparison,
    Evidence,
    Measurement,
    checks_of,
)
from verify.engine.report.findings import WORDS, Finding, findings_of, tally
from verify.engine.report.numbers import counted, in_utc
from verify.engine.verdicts import judge_claim


def verdict_lines(evidence: Evidence) -> list[str]:
    width, lines = max(len(claim.id) for claim in evidence.claims), []
    for claim in evidence.claims:
        checks = checks_of(claim, evidence)
        passed = f"{sum(check.passed for check in checks)}/{len(checks)}"
        verdict = judge_claim(claim, evidence.checks, evidence.unfinished)
        lines.append(f"{claim.id:<{width}}  {verdict:<12}  {passed:>5}  {claim.title}")
        lines += [f"  Caveat in {c.id}. {caveat}" for c in checks for caveat in c.caveats]
    lines += filter(None, [on_reuse(evidence)])
    return lines + [f"Partial run. {reason}" for reason in evidence.partial]


def on_reuse(evidence: Evidence) -> str:
    times = sorted(in_utc(check.reused_from) for check in evidence.checks if check.reused)
    if not times:
        return ""
    when = f"at {times[0]}" if times[0] == times[-1] else f"between {times[0]} and {times[-1]}"
    verb = "was" if len(times) == 1 else "were"
    return (
        f"Of {counted(len(evidence.checks), 'check')}, {len(times)} {verb} reused, as made {when}."
    )


def explain_failure(check: Check) -> str:
    """What a failed check prints: the numbers, a reading of them, and how to replay it."""
    missed = [m for m in check.measurements if m.verdict != m.expected]
    state = (
        "is undecided" if check.cut_short and check.verdict == "inconclusive" else "did not pass"
    )
    # What was cut short before any verdict still gives the estimates that it had reached.
    latest = {m.name: m for m in check.measurements if check.cut_short and not missed}
    lines = [f"{check.id} ({check.role}) {state}."]
    lines += [f"  {describe(m)}" for m in [*missed, *latest.values()]]
    lines += dict.fromkeys(m.advice for m in missed if m.advice)
    lines += [m.region.finding for m in [*missed, *latest.values()] if m.region]
    if check.error:
        lines.append(f"  {check.error}")
    if check.cut_short and check.verdict == "inconclusive":
        lines.append("Give it a larger budget, or a smaller n.")
    elif not check.error and any(m.verdict == "inconclusive" and not m.advice for m in missed):
        lines.append(
            "Inconclusive: the interval still crossed an end of the band at the last look. The "
            "true value is near that end; choose a law or an n that puts it further inside."
        )
    if any(m.verdict == "refuted" and m.basis in ("exact", "bound", "strict") for m in missed):
        lines.append(
            "The band is for that very n. If the claim holds only as n grows, use tends_to; "
            "otherwise check the trial and the claim's hypotheses."
        )
    if any(m.expected == "refuted" and m.verdict == "supported" for m in missed):
        lines.append("This law should have broken the claim, so the band may be unable to fail.")
    lines += [f"This result is reused from {in_utc(check.reused_from)}."] * check.reused
    return "\n".join([*lines, *check.notes, f"Replay: {check.replay}"])


def describe(measurement: Measurement) -> str:
    """One line with the verdict and every number behind it."""
    m = measurement
    outcome = (m.verdict or "not judged") + (
        f" (expected {m.expected})" if m.verdict != m.expected else ""
    )
    if m.basis == "arithmetic":
        case = f"; counterexample: {m.counterexample}" if m.counterexample else ""
        return f"{m.name}: {outcome} on {m.replicates} exact cases{case}"
    return (
        f"{m.name} at n = {m.n}: {outcome}; estimate {format_number(m.estimate)}, "
        f"interval {format_ends(m.interval)}, band {format_ends(m.band)}, "
        f"{m.replicates} replicates" + ("" if m.given is None else f", {m.given} in the event")
    )


def format_number(value: float | None) -> str:
    return "–" if value is None else f"{value:.4g}"


def format_ends(ends: Ends | None) -> str:
    if ends is None:
        return "–"
    low = "(-∞" if ends[0] is None else f"[{ends[0]:.4g}"
    high = "∞)" if ends[1] is None else f"{ends[1]:.4g}]"
    return f"{low}, {high}"


def comparison_lines(comparison: Comparison, *, every: bool) -> list[str]:
    """A line for each measurement, or for each distinct finding, ending with the most pressing."""
    changes = comparison.changes
    rows = (
        _aligned([Finding(change, []) for change in changes]) if every else finding_lines(changes)
    )
    closing = [
        comparison.caveat,
        comparison.rule if comparison.regressed else "",
        f"{comparison.conclusion}, against {comparison.baseline}: {tally(comparison)}.",
    ]
    return [*rows, *filter(None, closing)]


def finding_lines(changes: Sequence[Change]) -> list[str]:
    return _aligned(findings_of(changes))


def _aligned(findings: Sequence[Finding]) -> list[str]:
    shown = sorted(findings, key=lambda each: -list(WORDS).index(each.largest.status))
    width = max((len(WORDS[each.largest.status]) for each in shown), default=0)
    return [
        f"{WORDS[each.largest.status]:<{width}}  {_describe_change(each.largest)}"
        + f" ({each.elsewhere})" * bool(each.others)
        for each in shown
    ]


def _describe_change(change: Change) -> str:
    place = change.check + (f", {change.name}" if change.name else "")
    place += f" at n = {change.n}" if change.n else ""
    facts = []
    if change.old is not None or change.new is not None:
        facts.append(f"{format_number(change.old)} → {format_number(change.new)}")
    if change.target is not None and change.status != "identical":
        facts.append(f"target {format_number(change.target)}")
    if change.margin is not None and change.status != "identical":
        facts.append(f"{change.pairs} pairs" if change.pairs else "not paired")
    facts += filter(None, [change.detail])
    return f"{place}: {', '.join(facts)}" if facts else place
