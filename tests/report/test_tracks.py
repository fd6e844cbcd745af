"""A report is of one track, and says which."""

import json
import shutil

import pytest

import erbench
from erbench.report.analysis.ranking import rank_designers
from erbench.report.analysis.standings import Standings
from erbench.report.failures import Failures
from erbench.report.formats.frames import frames_of, results_csv
from erbench.report.formats.ioh import export_ioh
from erbench.report.sections.answer import answer, scope
from erbench.report.sections.cautions import cautions
from erbench.report.sections.start import start_paragraph, start_section
from erbench.results.reading import read_results
from erbench.results.run_file import write_run
from erbench.results.writing import write_results
from tests.support.calling import call
from tests.support.made_up import run, study_of


@pytest.fixture
def black_box(stored, tmp_path):
    """The stored runs, as if they had been made in the other track with another limit."""
    results = read_results([stored])
    for place, old in enumerate(results.runs):
        limits = old.limits.model_copy(update={"evaluations": 31})
        new = old.model_copy(update={"track": "black-box", "key": old.key[::-1], "limits": limits})
        results.runs[place] = new
        results.paths[new.key] = results.paths[old.key]
    write_results(results, tmp_path / "black-box")
    return tmp_path / "black-box"


@pytest.mark.parametrize("track", ["open", "black-box"])
def test_the_opening_the_csv_and_the_frames_state_the_track(track):
    study = study_of([run("a", 100.0, track=track), run("b", 110.0, track=track)])
    assert scope(study) == f"2 runs of 2 designers on 1 instance in the {track} track"
    assert f"in the {track} track, with 10 s per run, a leads" in answer(Standings(study), Failures())[0]
    assert [line.split(",")[-2] for line in results_csv(study).splitlines()] == ["track", track, track]
    frames = frames_of(study.results, study)
    assert list(frames.runs.track) == [track, track]
    assert f"the {track} track" in str(frames)


def test_two_tracks_are_not_merged_into_one_report(stored, black_box, tmp_path, capfd):
    status, _, err = call(capfd, "report", stored, black_box, "--out", tmp_path / "both")
    assert status == 2
    assert "6 of the open track and 6 of the black-box track" in " ".join(err.split())
    assert "#2" not in err
    assert not (tmp_path / "both").exists()


def test_a_folder_of_two_tracks_gives_no_frames_plot_or_export(stored, black_box, tmp_path):
    both = shutil.copytree(stored / "runs", tmp_path / "both")
    other = read_results([black_box]).runs[0]
    write_run(other.model_copy(update={"seed": 9}), both / f"{other.key}.json")
    for read in (erbench.load_results, erbench.plot.convergence, lambda path: export_ioh(path, tmp_path)):
        with pytest.raises(erbench.InputError, match="never pooled"):
            read(both)


def test_exports_of_two_tracks_share_no_algorithm_name(stored, black_box, tmp_path):
    def names(folder, out):
        export_ioh(folder, out)
        return {json.loads(path.read_bytes())["algorithm"]["name"] for path in out.glob("*/*.json")}

    in_the_open = names(stored, tmp_path / "one")
    assert names(black_box, tmp_path / "other") == {f"{name} (black-box)" for name in in_the_open} != set()


@pytest.mark.parametrize(
    ("track", "limits", "warned"),
    [
        ("open", {"evaluations": 100}, True),
        ("open", {"evaluations": 100, "seconds": 1.0}, True),
        ("open", {"seconds": 1.0}, False),
        ("black-box", {"evaluations": 100}, False),
    ],
)
def test_evaluation_limits_in_the_open_track_get_a_caution(track, limits, warned):
    study = study_of([run("a", 100.0, track=track, limits=limits)])
    assert any("relaxations" in text and "not counted" in text for text in cautions(study)) == warned


def test_what_is_added_to_the_start_is_not_measured_in_the_black_box_track():
    trace = [(1, 0.1, 120.0, 5.0), (2, 0.2, 100.0, 5.0)]
    study = study_of([run("a", 100.0, trace=trace, start_evaluations=1, track="black-box")])
    assert start_paragraph(study) == ""
    assert not start_section(study, rank_designers(study)).blocks
