"""A published folder stands in for its results folder."""

import gzip
import json
import shutil

import pandas as pd
import pytest

import erbench
from erbench.results.archive import Archive
from tests.support.calling import call
from tests.support.cases import CASES

pytestmark = pytest.mark.usefixtures("undrawn")

OPTIONS = {"seeds": 2, "max_evaluations": 40, "jobs": 1, "report": False, "progress": False}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """Runs on a built-in instance at two budgets, and on one of the user's own, whose files are then gone."""
    folder = tmp_path_factory.mktemp("publishing")
    shutil.copytree(CASES / "grid-a", folder / "own")
    (folder / "trial.toml").write_text(
        'seeds = 2\ndescription = "A trial."\n[limits]\nevaluations = 40\n'
        '[[instances]]\ninstance = "sioux-falls-stations"\nset = { "road.budget" = [1e8, 2e8] }\n'
        '[[instances]]\ninstance = "own"\nlabel = "own"\n'
        '[[designers]]\ndesigner = "greedy"\n[[designers]]\ndesigner = "annealing"\n'
    )
    erbench.run(folder / "trial.toml", out=folder / "results", jobs=1, report=False, progress=False)
    shutil.rmtree(folder / "own")
    return folder / "results"


@pytest.fixture
def publish(results, tmp_path, capfd):
    def publish(*options):
        assert call(capfd, "report", results, "--publish", tmp_path / "published", *options).status == 0
        return tmp_path / "published"

    return publish


def edit_runs(path, edit):
    content = json.loads(gzip.decompress(path.read_bytes()))
    edit(content)
    path.write_bytes(gzip.compress(json.dumps(content).encode()))


def numbers_in(text):
    return [float(word) for word in text.split() if word[0].isdigit()]


def test_the_frames_are_those_of_the_results(results, publish):
    whole = erbench.load_results(results)
    archived = erbench.load_results(publish())
    assert archived.runs.archived.all()
    assert not whole.runs.archived.any()
    digits = {"seconds_to_best": 4, "seconds": 4, "total_travel_time": 9, "cost": 7}
    for name in ("runs", "traces", "bounds", "fronts", "designs"):
        rounded = ["seconds_to_best"] if name == "runs" else list(digits)
        for column, expected in getattr(whole, name).drop(columns="archived", errors="ignore").items():
            tolerance = 5 * 10.0 ** -digits[column] if column in rounded else 0
            pd.testing.assert_series_equal(getattr(archived, name)[column], expected, rtol=tolerance, atol=0)


def test_an_archive_holds_no_flows_and_no_instance(publish):
    archive = Archive(publish())
    assert {path.name for path in archive.path.iterdir()} == {
        "index.json",
        "greedy.json.gz",
        "annealing.json.gz",
    }
    runs = [run for file in archive.read_index().designers.values() for run in archive.read_runs(file)]
    assert len(runs) == 12
    assert {(run.equilibrium, run.embedded_instance) for run in runs} == {(None, None)}
    named = {link for facts in archive.read_index().facts.values() for link in facts.buildable}
    assert named == {link for run in runs for link in run.links}


def test_publishing_it_again_gives_the_same_bytes(publish, tmp_path, capfd):
    published = publish("--with-instances")
    again = tmp_path / "again"
    assert call(capfd, "report", published, "--publish", again, "--with-instances").status == 0
    files = [path.relative_to(published) for path in published.rglob("*") if path.is_file()]
    assert len(list((published / "archive" / "instances").iterdir())) == 1  # no built-in one
    assert [file for file in files if (again / file).read_bytes() != (published / file).read_bytes()] == []


def test_without_an_instance_only_its_drawings_are_lost(publish, tmp_path, capfd):
    published = publish()
    assert call(capfd, "report", published, "--out", tmp_path / "rebuilt").status == 0
    before, _, _ = (published / "summary.md").read_text("utf-8").partition("### own")
    rebuilt = (tmp_path / "rebuilt" / "summary.md").read_text("utf-8")
    assert "Links electrified" in before
    assert rebuilt.startswith(before)
    assert "The design is not drawn. The archive holds no copy of own." in rebuilt
    assert (tmp_path / "rebuilt" / "results.csv").read_bytes() == (published / "results.csv").read_bytes()
    assert len(erbench.load_results(tmp_path / "rebuilt").runs) == 12


def test_verify_evaluates_the_designs_again(publish, capfd):
    published = publish("--with-instances")
    status, out, _ = call(capfd, "verify", published)
    assert (status, out.splitlines()[0]) == (0, "12 verified, 0 failed.")

    def flatter(content):
        content["runs"][0]["total_travel_time"] *= 0.9999

    edit_runs(published / "archive" / "greedy.json.gz", flatter)
    status, out, _ = call(capfd, "verify", published)
    assert status == 1
    assert "seed 1 on sioux-falls-stations(road.budget=1e8): its total is stored as" in out
    assert "11 verified, 1 failed." in out


def test_verify_does_not_pass_what_it_cannot_check(publish, capfd):
    status, out, _ = call(capfd, "verify", publish())
    assert status == 1
    assert "4 runs cannot be checked. The archive holds no copy of own." in out


def test_a_design_is_exported_with_its_flows(results, publish, capfd):
    published = publish()
    options = ["--instance", "sioux-falls-stations(road.budget=2e8)", "--designer", "annealing"]
    exported = call(capfd, "export", published, *options)
    assert exported.status == 0
    assert exported.out == call(capfd, "export", results, *options).out
    status, _, err = call(capfd, "export", published, "--instance", "own")
    assert (status, "--with-instances" in err) == (2, True)


def test_traces_are_exported_without_the_instance(results, publish, tmp_path, capfd):
    published = publish()
    for source, out in (results, "whole"), (published, "archived"):
        assert call(capfd, "export", source, "--format", "ioh", "--out", tmp_path / out).status == 0
    whole, archived = (
        {path.relative_to(tmp_path / out): path.read_text() for path in (tmp_path / out).rglob("*.dat")}
        for out in ("whole", "archived")
    )
    assert len(whole) == 6
    for path, text in whole.items():
        assert numbers_in(archived[path]) == pytest.approx(numbers_in(text), rel=1e-8)


def test_archived_designs_enter_the_record(publish, tmp_path, capfd):
    record = tmp_path / "record.json"
    status, _, err = call(capfd, "record", publish(), "--file", record)
    assert (status, "no copy of own" in err) == (0, True)
    assert len(json.loads(record.read_text())["entries"]) == 2


def test_new_runs_are_merged_and_placed(publish, tmp_path, capfd):
    instance = erbench.load_instance("sioux-falls-stations", {"road.budget": 2e8})
    erbench.compare(instance, "random", out=tmp_path / "mine", **OPTIONS)
    status, out, _ = call(capfd, "report", tmp_path / "mine", publish(), "--out", tmp_path / "both")
    assert status == 0
    assert "of 3 designers in the open track" in " ".join(out.split())
    merged = erbench.load_results(tmp_path / "both").runs
    assert merged.groupby("designer").archived.sum().to_dict() == {"annealing": 6, "greedy": 6, "random": 0}


def test_a_designer_is_entered_and_replaced_in_place(publish, tmp_path, capfd):
    published = publish("--with-instances")
    instance = erbench.load_instance("sioux-falls-stations", {"road.budget": 2e8})
    erbench.compare(instance, "random", out=tmp_path / "mine", **OPTIONS)
    # This folder has a copy of the archive, from before a designer was taken out.
    assert call(capfd, "report", tmp_path / "mine", published, "--out", tmp_path / "both").status == 0
    (published / "archive" / "annealing.json.gz").unlink()
    assert call(capfd, "report", published, tmp_path / "both", "--publish", published).status == 0
    assert list(Archive(published).read_index().designers) == ["greedy", "random"]
    summary = (published / "summary.md").read_text("utf-8")
    assert "incomplete" not in summary
    built = summary.partition("Links electrified")[2].partition("\n\n")[0]
    assert len(built.splitlines()) == 2 + 3  # each instance has a best design still


def test_unchanged_runs_are_not_compressed_again(publish, capfd):
    published = publish()
    rival = published / "archive" / "greedy.json.gz"
    rival.write_bytes(gzip.compress(gzip.decompress(rival.read_bytes()), compresslevel=1))
    before = rival.read_bytes()
    assert call(capfd, "report", published, "--publish", published).status == 0
    assert rival.read_bytes() == before


def test_publishing_loses_no_archived_run(results, publish, tmp_path, capfd):
    published = publish()
    erbench.compare("sioux-falls", "random", out=tmp_path / "mine", **OPTIONS)
    status, _, err = call(capfd, "report", tmp_path / "mine", "--publish", published)
    assert (status, "would delete archived runs" in err) == (2, True)
    assert call(capfd, "report", results, "--publish", published).status == 0
    (published / "archive" / "greedy.json.gz").write_bytes(b"cut short")
    status, _, err = call(capfd, "report", published, "--publish", published)
    assert (status, "Restore or delete it" in err) == (2, True)


def test_an_archive_is_complete_once_its_missing_runs_are_entered(results, tmp_path, capfd):
    shutil.copytree(results, tmp_path / "part")
    min((tmp_path / "part" / "runs").iterdir()).unlink()
    published = tmp_path / "published"
    for sources, missing in ([tmp_path / "part"], 1), ([published], 1), ([published, results], 0):
        assert call(capfd, "report", *sources, "--publish", published).status == 0
        assert Archive(published).read_index().missing == missing


def test_a_run_that_is_also_archived_counts_once_and_whole(results, publish):
    runs = erbench.load_results(publish(), results).runs
    assert (len(runs), runs.archived.sum()) == (12, 0)


def test_a_damaged_designer_costs_only_its_own_runs(publish, capfd):
    published = publish("--with-instances")
    file = published / "archive" / "greedy.json.gz"
    file.write_bytes(file.read_bytes()[:200])
    with pytest.warns(erbench.InputWarning, match=r"greedy\.json\.gz is damaged"):
        assert set(erbench.load_results(published).runs.designer) == {"annealing"}
    assert call(capfd, "verify", published).status == 1


def test_a_newer_archive_asks_for_an_upgrade(publish):
    published = publish()
    edit_runs(published / "archive" / "greedy.json.gz", lambda content: content.update(format=2))
    with pytest.raises(erbench.InputError, match="upgrade it"):
        erbench.load_results(published)


def test_an_index_cannot_name_a_file_elsewhere(publish):
    index = publish() / "archive" / "index.json"
    index.write_text(index.read_text().replace("greedy.json.gz", "../../greedy.json.gz"))
    with pytest.raises(erbench.InputError, match=r"designers\.greedy"):
        erbench.load_results(index.parents[1])


def test_runs_are_never_stored_in_a_published_folder(results, publish, capfd):
    published = publish()
    for command in ["run", "quick"], ["report", results], ["report", results, published]:
        status, _, err = call(capfd, *command, "--out", published)
        assert (status, "is a published folder" in err) == (2, True)
    assert not (published / "runs").exists()


def test_a_folder_of_published_folders_names_them(publish, tmp_path):
    published = publish()
    with pytest.raises(erbench.InputError, match="Name one of the published folders") as error:
        erbench.load_results(tmp_path)
    assert str(published) in str(error.value)
