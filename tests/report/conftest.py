import json

import pytest

from erbench.designers.loading.registry import make_designer
from erbench.instance.loading import load_instance
from erbench.oracle.settings import Limits, OracleSettings
from erbench.report import building
from erbench.report.figures.saving import RenderedPlot
from erbench.results.conversion import run_from_result
from erbench.results.reading import read_results
from erbench.results.run_file import write_run
from erbench.results.writing import write_results
from erbench.solving.solve import solve
from tests.support.made_up import AWKWARD, PROVENANCE


@pytest.fixture(scope="session")
def stored(tmp_path_factory):
    """A results folder of real, short runs, and one failure, all under awkward names."""
    scratch = tmp_path_factory.mktemp("stored")
    instance, paths = load_instance("sioux-falls"), []
    for number, (name, label) in enumerate(zip(["random", "annealing", "greedy"], AWKWARD, strict=False)):
        for seed in (1, 2):
            designer = make_designer(name)
            result = solve(instance, designer, seed=seed, max_evaluations=30)
            limits, settings = Limits(evaluations=30), OracleSettings()
            record = run_from_result(
                instance, designer, result, PROVENANCE, seed=seed, limits=limits, settings=settings
            )
            fields = json.loads(record.model_dump_json()) | {"designer": label, "instance": AWKWARD[3]}
            if (number, seed) == (2, 2):
                fields |= dict.fromkeys(["total_travel_time", "cost", "equilibrium"])
                fields |= {"status": "failed", "error": AWKWARD[0], "trace": [], "links": []}
            paths.append(scratch / f"{record.key}.json")
            write_run(type(record)(**fields), paths[-1])
    results = read_results(paths)
    results.name = results.description = results.specification = AWKWARD[0]
    results.commands = ["erbench run '<b>.toml'"]
    write_results(results, scratch / "results")
    return scratch / "results"


@pytest.fixture(scope="session")
def built(stored):
    return building.build_report([stored], stored)


@pytest.fixture
def undrawn(monkeypatch):
    """For tests of which files are written: drawing is slow, and tested apart."""

    def blank(plot, with_pdf):
        return RenderedPlot("<svg/>", b"%PDF" if with_pdf else None, 4, 3)

    monkeypatch.setattr(building, "render", blank)
