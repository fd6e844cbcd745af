"""The benchmark's two suites of instances, with their limits and the groups by which they are reported."""

import math
from typing import Any, Literal

from pydantic import Field

from erbench.equilibrium.solution import DEFAULT_WORK_LIMIT
from erbench.errors import InputError, suggest
from erbench.experiment.specification import InstanceEntry, LimitsTable, OracleTable, StrictTable
from erbench.instance.datasets.catalogue import SCENARIOS
from erbench.instance.datasets.sources import find_dataset
from erbench.instance.datasets.storage import fault_of
from erbench.instance.readers.formats.toml_file import read_toml
from erbench.resources import DATA
from erbench.shell import shell_command

SUITE_FILE = DATA / "benchmark" / "v1.toml"
SUITE_NAMES = ("small", "full")

_SIZES = {  # by the most projects that each admits
    30: "up to 30 projects",
    100: "31 to 100 projects",
    500: "101 to 500 projects",
    math.inf: "over 500 projects",
}


class SuiteInstance(StrictTable):
    instance: str
    set: dict[str, Any] = Field(default_factory=dict)
    digest: str
    family: str
    projects: int
    tag: Literal["easy", "hard", "open"]
    seconds: float  # scaled, in the open track
    evaluations: int  # in the black-box track
    black_box_work_limit: int = DEFAULT_WORK_LIMIT

    def oracle(self, track: str) -> OracleTable:
        return OracleTable() if track == "open" else OracleTable(work_limit=self.black_box_work_limit)

    def entry(self, track: str) -> InstanceEntry:
        if track == "open":
            limits = LimitsTable(seconds=self.seconds, scaled=True)
        else:
            limits = LimitsTable(evaluations=self.evaluations, scaled=True)
        return InstanceEntry(instance=[self.instance], set=self.set, limits=limits)


class Suite(StrictTable):
    version: int
    seeds: int
    instances: list[SuiteInstance]

    def groups(self) -> dict[str, list[str]]:
        """Instance digests by family, by size and by tag."""
        families: dict[str, list[str]] = {member.family: [] for member in self.instances}
        sizes: dict[str, list[str]] = {name: [] for name in _SIZES.values()}
        tags: dict[str, list[str]] = {f"tagged {tag}": [] for tag in ("easy", "hard", "open")}
        for member in self.instances:
            size = next(name for most, name in _SIZES.items() if member.projects <= most)
            families[member.family].append(member.digest)
            sizes[size].append(member.digest)
            tags[f"tagged {member.tag}"].append(member.digest)
        return {name: digests for name, digests in (families | sizes | tags).items() if digests}

    def require_downloads(self) -> None:
        """Name all that are missing at once, rather than one after another."""
        scenarios = [SCENARIOS[member.instance] for member in self.instances if member.instance in SCENARIOS]
        missing = dict.fromkeys(
            scenario.dataset
            for scenario in scenarios
            if any(fault_of(find_dataset(scenario.dataset), file) for file in scenario.files.values())
        )
        if missing:
            raise InputError(
                f"This suite needs public data. Run `{shell_command('download', *missing)}`, "
                "or use the suite small, which needs none."
            )


def load_suite(name: str) -> Suite:
    if name not in SUITE_NAMES:
        raise InputError(f"The suite is 'small' or 'full', not {name!r}.{suggest(str(name), SUITE_NAMES)}")
    full, _ = read_toml(SUITE_FILE, Suite)
    if name == "full":
        return full
    shipped = [member for member in full.instances if member.instance not in SCENARIOS]
    return full.model_copy(update={"instances": shipped})
