"""Counting the cores of an allocation, not of the machine."""

import os

import pytest

from verify import cores


@pytest.mark.parametrize(
    ("quota", "expected"),
    [(None, 3), ("max 100000\n", 3), ("150000 100000\n", 2), ("900000 100000\n", 3)],
)
def test_affinity_and_a_containers_quota_both_limit(quota, expected, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 128)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {4, 5, 6}, raising=False)
    monkeypatch.setattr(cores, "_QUOTA", tmp_path / "cpu.max")
    if quota:
        (tmp_path / "cpu.max").write_text(quota)
    assert cores.usable_cores() == expected
