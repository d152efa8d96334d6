import psutil
import pytest

from geoerosion.inputs import limits


@pytest.mark.skipif(not hasattr(psutil.Process, "rlimit"), reason="the system enforces no such limit")
def test_a_limit_on_the_address_space_counts():
    process = psutil.Process()
    before = process.rlimit(psutil.RLIMIT_AS)
    process.rlimit(psutil.RLIMIT_AS, (process.memory_info().vms + 300_000_000, before[1]))
    try:
        usable, refusal = limits.usable_bytes(), limits.excess("pixels", 10_000_000)
    finally:
        process.rlimit(psutil.RLIMIT_AS, before)
    assert usable == pytest.approx(3e8, rel=0.1)
    assert "need about 1.7 GB of memory, and 0.3 GB are free" in refusal[0]


@pytest.mark.parametrize(
    ("own", "folder", "limit_file", "held"),
    [
        ("0::/jobs/7/step", "jobs", "memory.max", "anon"),
        ("0::/", "", "memory.max", "anon"),
        ("5:cpu:/\n4:memory:/jobs/7", "memory/jobs/7", "memory.limit_in_bytes", "total_rss"),
    ],
)
def test_what_is_left_to_a_control_group_counts(tmp_path, monkeypatch, own, folder, limit_file, held):
    (tmp_path / "own").write_text(own)
    (tmp_path / folder).mkdir(parents=True, exist_ok=True)
    (tmp_path / folder / limit_file).write_text("5000000\n")
    (tmp_path / folder / "memory.stat").write_text(f"file 2500000\n{held} 2000000\n")
    monkeypatch.setattr(limits, "_OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(limits, "_GROUPS", tmp_path)
    assert limits.usable_bytes() == 3_000_000
