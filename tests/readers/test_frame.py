"""`read_posts` gives the frame that `hazardrank read` prints."""

import pytest
from click.testing import CliRunner

from hazardrank.api.reading import OptionError, read_posts
from hazardrank.base.errors import InputError
from hazardrank.cli.main import main
from tests.readers.saved import HEADER, NOON, ROWS, as_csv


def test_the_frame_is_what_the_command_prints(saved):
    path = saved.save("a.csv", as_csv([HEADER, *ROWS, ["104", "cy", NOON, "RT @Ada: hi @bo_b"]]))
    frame = read_posts([saved.path / "*.csv"])
    printed = CliRunner().invoke(main, ["read", str(path)]).stdout
    assert frame.to_csv(index=False, date_format="%Y-%m-%dT%H:%M:%SZ") == printed
    last = frame.iloc[-1]
    assert list(last[["id", "time", "kind", "targets"]]) == ["104", NOON, "retweet", "ada bo_b"]


def test_options_warnings_and_errors_are_the_commands(saved):
    path = saved.save("ada.csv", "wann,was\n2020-03-14 13:00:05,x\n")
    with pytest.raises(InputError, match="no column gives"):
        read_posts(path)
    with pytest.warns(UserWarning, match="ada was taken from the file's name"):
        frame = read_posts(path, columns={"time": "wann", "text": "was"}, timezone="Europe/Berlin")
    assert list(frame["time"]) == [NOON]
    with pytest.raises(OptionError, match="'body' is not one of the fields"):
        read_posts(path, columns={"body": "was"})
