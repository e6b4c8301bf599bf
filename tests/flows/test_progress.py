from types import SimpleNamespace

from hazardrank.flows import progress


def test_the_time_left_follows_the_pace_so_far(monkeypatch, capsys):
    clock = iter([0, 10, 11, 40, 60, 80])
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=clock.__next__))
    monkeypatch.setattr(progress, "create_progress_artifact", lambda *_, **__: None)
    tell = progress.Progress("topics")
    for done in (5, 6, 25, 82, 100):
        tell(done, 100)
    assert capsys.readouterr().err.splitlines() == [
        "topics       5%",
        "topics      25%, about 2 min left",
        "topics      82%, about 15 s left",
    ]
