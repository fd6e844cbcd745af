import pytest

from erbench.report.formats.ioh import export_ioh
from erbench.results.reading import read_results


def test_iohinspector_loads_every_run(stored, tmp_path):
    iohinspector = pytest.importorskip("iohinspector")
    records = read_results([stored]).runs
    assert export_ioh(stored, tmp_path) == len(records)
    manager = iohinspector.DataManager()
    manager.add_folder(str(tmp_path))
    data = manager.load(monotonic=False, include_meta_data=True)
    assert data["data_id"].n_unique() == len(records)
    worst = max(step.total_travel_time for run in records for step in run.trace)
    for run in records:
        rows = data.filter(algorithm_name=run.designer, run_id=run.seed).select("evaluations", "raw_y").rows()
        assert (rows[0][0], rows[-1][0]) == (1, run.evaluations)
        assert rows[-1][1] == pytest.approx(run.total_travel_time or 2 * worst)
        for step in run.trace:
            assert dict(rows)[step.evaluations] == pytest.approx(step.total_travel_time)


def test_an_export_replaces_an_earlier_one_and_nothing_else(stored, tmp_path):
    def files(folder):
        return {path.relative_to(folder) for path in folder.rglob("*")}

    used, fresh = tmp_path / "used", tmp_path / "fresh"
    for out in (used, fresh):
        (out / "theirs").mkdir(parents=True)
        (out / "theirs" / "IOHprofiler_f1_Sphere.json").write_text('{"suite": "BBOB"}')
    export_ioh(stored, used)
    one_run = next((stored / "runs").glob("*.json"))
    assert export_ioh(one_run, used) == export_ioh(one_run, fresh) == 1
    assert files(used) == files(fresh)
    assert (used / "theirs" / "IOHprofiler_f1_Sphere.json").exists()
