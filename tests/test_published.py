"""The published reports follow from their archives, and so do the README's leaderboards."""

from functools import cache
from pathlib import Path

import pytest

import erbench
from erbench.designers.loading.registry import BUILT_IN, make_designer
from erbench.experiment.suite import load_suite
from erbench.report import building
from erbench.report.analysis.standings import Standings
from erbench.report.analysis.study import read_study
from erbench.report.figures.saving import RenderedPlot
from erbench.resources import ARCHIVES
from erbench.version import MODEL_VERSION

ROOT = Path(__file__).parents[1]
PUBLISHED = sorted(path.parent for path in ROOT.glob("reports/**/summary.md"))
TRACKS = ["black-box", "open"]


@cache
def standings_of(track):
    return Standings(read_study([ARCHIVES / track]))


@pytest.mark.parametrize("folder", PUBLISHED, ids=lambda folder: folder.name)
def test_a_report_is_rebuilt_from_its_folder_alone(folder, tmp_path, monkeypatch):
    """With no download, so all but the maps."""
    monkeypatch.setenv("ERBENCH_DATA", str(tmp_path / "no downloads"))
    monkeypatch.setattr(building, "render", lambda plot, with_pdf: RenderedPlot("<svg/>", None, 4, 3))
    building.publish_report([folder], tmp_path / "again")
    committed, rebuilt = (
        (home / "summary.md").read_text("utf-8").partition("## Instances and designs")[0]
        for home in (folder, tmp_path / "again")
    )
    assert "## For planners" in committed
    assert rebuilt == committed, f"run `erbench report {folder} --publish {folder}`"
    assert (tmp_path / "again" / "results.csv").read_bytes() == (folder / "results.csv").read_bytes()


@pytest.mark.parametrize("track", TRACKS)
def test_the_archive_has_every_built_in_designer_on_the_whole_suite(track):
    study = standings_of(track).study
    can_run = {name for name in BUILT_IN if track == "open" or not make_designer(name).open_track_only}
    assert can_run <= set(study.designers)
    suite = load_suite("full")
    assert list(study.cases) == [member.digest for member in suite.instances]
    for member in suite.instances:
        limits = member.entry(track).limits
        for designer in study.designers:
            sample = study.cases[member.digest].samples[designer]
            assert [run.seed for run in sample.runs] == ([1] if sample.deterministic else [1, 2, 3, 4, 5])
            for run in sample.runs:
                assert (run.limits.seconds, run.limits.evaluations) == (limits.seconds, limits.evaluations)
                assert run.settings.model_dump() == member.oracle(track).model_dump()
                assert (run.track, run.limits.scaled, run.model_version) == (track, True, MODEL_VERSION)
                assert run.status != "failed" or run.stopped_by == "refusal"
                assert not run.provenance.short_of_cpu


def test_the_archives_add_at_most_3_mb_to_the_wheel():
    assert sum(path.stat().st_size for path in ARCHIVES.glob("*/archive/*")) <= 3e6


@pytest.mark.parametrize(
    ("designer", "instance", "seed"),
    [
        ("random", "medium-8", 1),
        ("greedy", "large-8", 2),
        ("annealing", "large-2", 3),
        ("tabu", "medium-5", 4),
        ("genetic", "large-1", 5),
        ("nsga2", "medium-7", 1),
        ("active-set", "medium-5", 2),
    ],
)
def test_a_black_box_run_repeats_its_archived_total(designer, instance, seed):
    runs = standings_of("black-box").study.runs
    (archived,) = (
        run for run in runs if (run.designer, run.instance, run.seed) == (designer, instance, seed)
    )
    limit = archived.limits.evaluations
    again = erbench.solve(instance, designer, seed=seed, max_evaluations=limit, track="black-box")
    assert again.total_travel_time == pytest.approx(archived.total_travel_time, rel=1e-7)
    assert (again.links, again.evaluations) == (archived.links, archived.evaluations)


def leaderboard(standings):
    score = standings.study.score
    lines = [f"| Designer | Mean {score.name} | Mean rank | Beats |", "|---|--:|--:|--:|"]
    for row in standings.ranking:
        beaten = sum(pair.better == row.designer for pair in standings.across.pairs)
        lines.append(f"| `{row.designer}` | {score.text(row.scaled_gap.mean)} | {row.rank:.1f} | {beaten} |")
    return "\n".join(lines)


@pytest.mark.parametrize("track", TRACKS)
def test_the_readme_has_the_leaderboard_of_the_archive(track):
    section = (
        (ROOT / "README.md").read_text("utf-8").partition(f"### The {track} track")[2].partition("\n#")[0]
    )
    shown = "\n".join(line for line in section.splitlines() if line.startswith("|"))
    expected = leaderboard(standings_of(track))
    assert shown == expected, f"The README should have:\n{expected}"
