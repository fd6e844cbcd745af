"""Every name, argument, designer, command and option that a release offered is still there."""

import json

import pytest

import erbench
from erbench.designers.loading.registry import designer_class
from tests.support import interface
from tests.support.cases import RELEASES


def offered(section):
    """A test case for each release, with that section of its recorded interface."""
    sections = [json.loads((folder / "interface.json").read_text())[section] for folder in RELEASES.values()]
    return pytest.mark.parametrize(section, sections, ids=list(RELEASES))


def member_at(path):
    member = erbench
    for name in path.split("."):
        members = interface.members(interface.leads_to(member))
        assert name in members, f"erbench.{path} is gone"
        member = members[name]
    return member


def assert_takes_every_call(function, before, name):
    now = interface.arguments(function)
    assert now["by_position"][: len(before["by_position"])] == before["by_position"], name
    assert set(now["by_name"]) >= set(before["by_name"]), name
    assert set(now["required"]) <= set(before["required"]), name


@offered("names")
def test_every_documented_name_takes_the_arguments_that_it_did(names):
    assert len(names) > 100
    for path, before in names.items():
        member = member_at(path)
        if before is None:
            assert interface.as_function(member) is None, f"erbench.{path} now has to be called"
        else:
            assert_takes_every_call(interface.as_function(member), before, path)


@offered("designers")
def test_every_designer_has_its_import_paths_and_its_parameters(designers):
    assert len(designers) > 10
    for name, before in designers.items():
        cls = designer_class(name)
        assert {designer_class(path) for path in before["paths"]} == {cls}
        assert_takes_every_call(cls, before["arguments"], name)


@offered("commands")
def test_every_command_accepts_its_options_and_requires_no_more(commands):
    assert len(commands) > 10
    for name, before in commands.items():
        now = interface.describe_command(name)
        assert set(now["choices"]) >= set(before["choices"]), name
        assert now["required"] <= before["required"], name
        # They are tried, since an option that has been renamed may work without being listed.
        words = [*before["flags"], *(word for option in before["options"] for word in (option, "1"))]
        assert interface.help_page(name, *words), name


def test_the_checks_notice_a_break():
    before = interface.arguments(lambda first, second=0, *, third=0: None)
    assert_takes_every_call(lambda first=0, second=0, third=0, fourth=0: None, before, "widened")
    for broken in (
        lambda first, *, second=0, third=0: None,
        lambda first, second=0, *, renamed=0: None,
        lambda first, second, *, third=0: None,
    ):
        with pytest.raises(AssertionError):
            assert_takes_every_call(broken, before, "broken")
    with pytest.raises(AssertionError, match="gone"):
        member_at("Oracle.equilibrium.routes.never_offered")
    assert interface.help_page("solve", "--never-offered") is None
    assert interface.help_page("solve", "--seed") is None


def test_members_that_a_release_had_without_documenting_them_still_answer():
    oracle = erbench.Oracle("sioux-falls")
    instance = oracle.problem.instance
    assert instance.link_energy.tolist() == instance.fleet[0].link_energy.tolist()
    assert instance.link_recharge.tolist() == instance.fleet[0].link_recharge.tolist()
    oracle.evaluate([True] * oracle.problem.size)
    assert 0 < oracle.busy_seconds <= oracle.seconds
