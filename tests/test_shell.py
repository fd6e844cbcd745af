"""Printed commands can be pasted into a POSIX shell and into cmd.exe."""

import subprocess
import sys

import pytest

from erbench.shell import quoted, shell_command


@pytest.mark.parametrize("platform", ["linux", "darwin", "win32"])
def test_ordinary_words_are_quoted_alike_on_every_system(monkeypatch, platform):
    monkeypatch.setattr(sys, "platform", platform)
    command = shell_command("run", "my study.toml", "--out", "R&D", "Ann's", "road.budget=20%", "")
    assert command == """erbench run "my study.toml" --out "R&D" "Ann's" road.budget=20% \"\""""


@pytest.mark.parametrize(
    ("word", "expected"),
    [
        ("C:\\My data", '"C:\\My data"'),
        ("C:\\My data\\", '"C:\\My data\\\\"'),
        ('name="a&b"', '"name=""a&b"""'),
    ],
)
def test_backslashes_and_quotes_on_windows(monkeypatch, word, expected):
    monkeypatch.setattr(sys, "platform", "win32")
    assert quoted(word) == expected


def test_this_systems_shell_reads_the_words_back():
    words = ["a b", "R&D (old)", "$HOME", "`pwd`", "a\\", 'say "a"', "it's", "*", "~", "#1", "a;b", ""]
    command = " ".join(map(quoted, [sys.executable, "-c", "import sys; print(sys.argv[1:])", *words]))
    assert subprocess.check_output(command, shell=True, text=True).strip() == str(words)
