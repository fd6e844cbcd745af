"""Run the command line in this process."""

import json
from typing import NamedTuple

import pytest

from erbench.cli.app import main


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def answer(self):
        return json.loads(self.out, parse_constant=lambda name: pytest.fail(f"{name} is not JSON"))


def call(capfd, *arguments):
    with pytest.raises(SystemExit) as stop:
        main([str(argument) for argument in arguments])
    return Outcome(stop.value.code, *capfd.readouterr())
