import os

from atmo.cli.messages import say
from atmo.cli.waits import WaitReporter
from atmo.runtime.activity import Activity, current_activity, tracked


def test_a_log_hears_of_a_wait_after_two_seconds_and_then_ever_more_rarely(capsys):
    reporter, activity = WaitReporter(terminal=False), Activity("Reading", 1000, "rows")
    for activity.done in range(1000):
        reporter.tick(activity, activity.done)
    printed = capsys.readouterr()
    assert printed.out == ""
    assert printed.err.startswith("[2 s] Reading: 2 of 1,000 rows\n[4 s] Reading: 4 of 1,000 rows\n")
    seconds = [int(line[1:].split()[0]) for line in printed.err.splitlines()]
    assert len(seconds) < 30
    assert seconds[-1] - seconds[-2] == 60


def test_a_terminal_has_one_line_that_gives_way_to_messages(capfd, monkeypatch):
    monkeypatch.setattr(os, "get_terminal_size", lambda _: os.terminal_size((34, 10)))
    reporter, activity = WaitReporter(terminal=True), Activity("Reading \x1b", 4)
    activity.done = 1
    reporter.tick(activity, 0.1)
    assert capfd.readouterr().err == ""
    reporter.tick(activity, 0.85)
    say("Warning", error=True)
    assert capfd.readouterr().err == "\r- Reading \\x1b [====            ]\x1b[K\r\x1b[KWarning\n"


def test_the_innermost_activity_is_the_current_one():
    with Activity("Importing"):
        seen = [current_activity().status() for _ in tracked("ab", "Reading", "files")]
        assert seen == [(0, "0 of 2 files"), (0.5, "1 of 2 files")]
        assert current_activity().name == "Importing"
    assert current_activity() is None
