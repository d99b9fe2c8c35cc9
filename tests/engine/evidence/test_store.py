"""Evidence files: what opens, what is refused, and what survives a crash."""

import json
import os
from pathlib import Path

import pytest

from verify.engine.evidence import store
from verify.engine.evidence.record import FORMAT
from verify.errors import UsageError

SAMPLES = Path(__file__).with_name("samples")
SAMPLE = SAMPLES / "format-1.json"


def contains(whole, part):
    if isinstance(part, dict):
        return all(key in whole and contains(whole[key], value) for key, value in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(contains, whole, part))
    return whole == part


@pytest.mark.parametrize("version", range(1, FORMAT + 1))
def test_every_format_opens_whole(version, tmp_path):
    sample = SAMPLES / f"format-{version}.json"
    store.save(store.load(sample), tmp_path / "evidence.json")
    saved = json.loads((tmp_path / "evidence.json").read_bytes())
    stored = json.loads(sample.read_bytes()) | {"format": FORMAT}
    # Formats 1 and 2 had a field for each kind of subject.
    for kind in ("estimator", "test"):
        if name := stored.pop(kind, None):
            stored["subject"] = {"kind": kind, "name": name}
    if version < 3 and stored.get("comparison"):
        stored["comparison"]["subject"] = stored["comparison"].pop("estimator")
    assert contains(saved, stored)
    assert store.load(tmp_path) == store.load(sample)


def test_format_1_gains_the_fields_that_it_kept_inside_text(tmp_path):
    measurement = {
        "name": "Ratio, against its known value",
        "purpose": "known value",
        "method": "0.75-quantile, by order statistics",
        "replicates": 72,
    }
    check = {"id": "a", "claim": "c", "role": "control", "verdict": "inconclusive", "passed": False}
    check |= {"measurements": [measurement], "notes": ["The time budget of 1 s ran out."]}
    claim = {"id": "c", "title": "t", "statement": "s", "source": "Somebody, 1950"}
    content = {"format": 1, "seed": 0, "claims": [claim], "checks": [check]}
    (tmp_path / "e.json").write_text(json.dumps(content))
    evidence = store.load(tmp_path / "e.json")
    [found] = evidence.checks[0].measurements
    assert (found.name, found.quantity, found.level) == (measurement["name"], "Ratio", 0.75)
    assert evidence.checks[0].cut_short
    assert evidence.claims[0].paper.citation == "Somebody, 1950"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_again_by_an_editor_opens(encoding, tmp_path):
    text = json.dumps(json.loads(SAMPLE.read_bytes()), indent=2, ensure_ascii=False)
    (tmp_path / "e.json").write_text(text, encoding=encoding, newline="\r\n")
    assert store.load(tmp_path / "e.json") == store.load(SAMPLE)


def test_the_required_fields_are_enough(tmp_path):
    check = {"id": "a", "claim": "c", "role": "survey", "verdict": None, "passed": True}
    content = {"format": 1, "seed": 0, "checks": [{**check, "measurements": []}]}
    (tmp_path / "e.json").write_text(json.dumps(content))
    assert [claim.id for claim in store.load(tmp_path / "e.json").claims] == ["c"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "damaged"),
        (b'{"format": 1, "seed": 0, "chec', "damaged"),
        (b"\x89PNG\r\n\x1a\n\xff", "damaged"),
        (b"[1]", "no valid format version"),
        (b'{"format": "1"}', "no valid format version"),
        (b'{"format": 99}', "format 99, newer"),
        (b'{"format": 1, "seed": 0}', "damaged at checks"),
        (b'{"format": 1, "seed": 0, "seconds": NaN, "checks": []}', "damaged at seconds"),
    ],
)
def test_a_bad_file_gets_one_line(content, message, tmp_path):
    (tmp_path / "e.json").write_bytes(content)
    with pytest.raises(UsageError, match=message) as caught:
        store.load(tmp_path / "e.json")
    assert "\n" not in str(caught.value)


def test_a_failed_write_leaves_the_previous_file_whole(tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    path = tmp_path / "evidence.json"
    path.write_text("previous")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match="No space"):
        store.save(store.load(SAMPLE), path)
    assert path.read_text() == "previous"
    assert list(tmp_path.iterdir()) == [path]


def test_excused_nans_in_format_3_become_a_note_and_no_caveat(tmp_path):
    excused = (
        "1,200 replicates held a NaN. They lie outside the event in given=, and were left out with "
        "the others there."
    )
    judged = {
        "name": "q",
        "n": 5,
        "replicates": 72,
        "expected": "supported",
        "verdict": "supported",
    }
    check = {"id": "a", "claim": "c", "role": "instance", "verdict": "supported", "passed": True}
    check["measurements"] = [judged | {"advice": excused}, judged | {"advice": f"{excused} Flat."}]
    (tmp_path / "e.json").write_text(json.dumps({"format": 3, "seed": 0, "checks": [check]}))
    [found] = store.load(tmp_path / "e.json").checks
    assert [m.caveat for m in found.measurements] == ["", "Flat."]
    assert found.notes == [f"q at n = 5: {excused}"] * 2
