"""Claims and loose proofs, from the designer through the run file to reports, the record and ``verify``."""

import shutil
from pathlib import Path

import pytest

import erbench
from erbench.designers.exact import Exact
from erbench.report.analysis.study import arrange, read_study
from erbench.report.formats.design_export import best_run
from erbench.report.sections.cautions import cautions
from erbench.report.sections.claimed_bounds import claims_table
from erbench.results.best_known import best_known
from erbench.results.reading import read_results
from erbench.results.run_file import read_run, write_run
from erbench.results.standing import is_claimed
from tests.support.calling import call
from tests.support.cases import CASES
from tests.support.made_up import only_case, rows_of, run, study_of

FAULTS, RELEASED = (Path(__file__).parents[1] / name for name in ("faults", "released/proofs"))
BOAST = f"{FAULTS / 'unchecked-proof' / 'boast.py'}:Boast"

pytestmark = pytest.mark.filterwarnings("ignore::erbench.InputWarning")


@pytest.fixture
def store(capfd, tmp_path):
    def store(instance, designer, *options):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.json"
        assert call(capfd, "solve", instance, "--designer", designer, *options, "--out", path).status == 0
        return path

    return store


def without_record(*paths, trusted=()):
    return arrange(read_results(paths), {}, trusted)


def test_only_the_built_in_classes_prove():
    class Subclass(Exact):
        pass

    namesake = type("Exact", (Exact,), {"__module__": Exact.__module__})
    instance = erbench.load_instance(CASES / "detour")
    results = [erbench.solve(instance, designer) for designer in (Exact(), Subclass(), namesake())]
    assert [(r.status, r.claimed) for r in results] == [
        ("optimal", claimed) for claimed in (False, True, True)
    ]


def test_solve_and_verify_call_a_claim_a_claim(capfd, store):
    command = ("solve", "small-4", "--designer", BOAST)
    assert call(capfd, *command, "--json").answer["claimed"] is True
    assert "optimal (claimed by the designer, not proved)" in call(capfd, *command).out
    infeasible = store("small-4", "exact", "--set", "road.budget=0")
    status, out, _ = call(
        capfd, "verify", store("small-4", BOAST), store(CASES / "detour", "exact"), infeasible
    )
    assert status == 0
    assert "Confirmed for each verified design: its cost, and its equilibrium" in out
    for statement in ("claim of optimality", "proof of optimality", "proof of infeasibility"):
        assert f"Not checked: the {statement} in 1 run." in out


def test_a_claim_is_shown_and_checked_but_is_no_reference(capfd, tmp_path):
    folder = shutil.copytree(FAULTS / "unchecked-proof", tmp_path / "experiment")
    status, out, _ = call(capfd, "run", folder / "exp.toml", "--out", tmp_path / "out", "--jobs", 1)
    assert status == 0
    assert "proved optimum" not in out
    assert "Boast has claimed optimum" in " ".join(out.split())
    assert "claimed optimum" in (tmp_path / "out" / "index.html").read_text("utf-8")
    (row,) = erbench.load_results(tmp_path / "out").runs.itertuples()
    assert (row.claimed, row.reference_kind) == (True, "best known")
    assert only_case(read_study([tmp_path / "out"], ["Boast"])).reference.kind == "proved optimum"
    status, _, err = call(capfd, "report", tmp_path / "out", "--trust", "Bost")
    assert (status, "Boast" in err) == (2, True)


@pytest.mark.parametrize(
    ("outcome", "claim", "check"),
    [
        ({"total": 110.0, "lower_bound": 90.0}, "claimed bound 90", "not contradicted"),
        ({"total": 110.0, "status": "optimal"}, "claimed optimum 110", "refuted: a design reaches 100"),
        ({"total": None, "status": "infeasible"}, "claimed infeasible", "refuted: a design reaches 100"),
    ],
)
def test_each_kind_of_claim_is_checked_against_the_known_designs(outcome, claim, check):
    study = study_of([run("mine", claimed=True, **outcome), run("other", 100.0)])
    (row,) = rows_of(claims_table(study))
    assert (row["Claim"], row["Against the known designs"]) == (claim, check)
    assert only_case(study).reference.describe() == "best known 100, no bound"


def test_claimed_infeasibility_leaves_the_instance_open():
    study = study_of([run("mine", None, status="infeasible", claimed=True)])
    assert (only_case(study).reference.kind, len(study.contested)) == ("no design known", 1)


def test_the_record_takes_a_claim_only_on_request(capfd, store, tmp_path):
    path, record = store("small-4", BOAST), tmp_path / "record"
    assert "claimed, not proved" in call(capfd, "record", path, "--file", record).err
    (entry,) = best_known(record).values()
    assert (entry.proved, entry.lower_bound, bool(entry.links)) == (False, None, True)
    assert call(capfd, "record", path, "--file", record, "--trust", "Boast").status == 0
    assert [entry.proved for entry in best_known(record).values()] == [True]


@pytest.mark.parametrize("name", ["loose-gap.json", "namesake.json"])
def test_false_proofs_of_the_first_release_are_claims(capfd, name):
    study = without_record(RELEASED / name)
    assert only_case(study).reference.bound is None
    assert "exact has claimed optimum" in cautions(study)[0]
    assert "Not checked: the claim of optimality" in call(capfd, "verify", RELEASED / name).out


@pytest.mark.parametrize(
    ("reference", "claimed"),
    [
        ("exact", False),
        ("erbench.designers.exact:Exact", False),
        ("mine:exact", True),
        ("erbench.designers.py:exact", True),
        ("plug-in", True),
    ],
)
def test_the_first_release_shows_a_built_in_designer_by_its_reference(reference, claimed):
    stored = read_run(RELEASED / "namesake.json").model_copy(update={"designer_reference": reference})
    assert is_claimed(stored) is claimed


def test_a_loose_total_never_displaces_a_true_proof(store):
    loose, proof = RELEASED / "loose-gap.json", store("small-4", "exact")
    for study in (without_record(proof, loose, trusted=["exact"]), read_study([loose])):
        reference = only_case(study).reference
        assert (reference.describe(), reference.refuted) == ("proved optimum 30,153.40", ())
        assert not reference.beats_record
    case = only_case(without_record(proof, loose))
    assert [sample.gaps[0] > 0 for sample in case.samples.values()] == [False, True]
    assert case.best_run.key == best_run(read_results([loose, proof])).key == read_run(proof).key


def test_a_loose_total_is_the_best_known_only_if_it_is_surely_lower():
    def best_known_total(total):
        loose = run("a", total, total_error=5.0, settings={"gap": 0.01, "work_limit": 1, "warm_start": True})
        return only_case(study_of([loose, run("b", 100.0)])).reference.total

    assert (best_known_total(95.5), best_known_total(94.5)) == (100, 94.5)


def test_an_earlier_proof_is_qualified_and_yields_to_a_settled_one(store):
    earlier = RELEASED / "default-gap.json"
    assert "did not settle close calls" in cautions(without_record(earlier))[0]
    study = without_record(store(FAULTS / "false-optimal-default-gap", "exact"), earlier)
    assert only_case(study).reference.describe() == "proved optimum 34,044.17"


@pytest.mark.parametrize("proof_first", [True, False])
def test_the_record_prefers_a_proof_to_a_total_that_is_lower_within_its_error(
    capfd, store, tmp_path, monkeypatch, proof_first
):
    monkeypatch.setattr(
        "erbench.results.best_known_update.verify_run", lambda run, instance, label_limit: None
    )
    proof, noisy, record = store("small-1", "exact"), tmp_path / "noisy.json", tmp_path / "record"
    true = read_run(proof)
    lower = {"total_travel_time": true.total_travel_time - 1, "total_error": 2.0}
    write_run(true.model_copy(update=lower | {"status": "feasible", "lower_bound": None}), noisy)
    for path in (proof, noisy) if proof_first else (noisy, proof):
        assert call(capfd, "record", path, "--file", record).err == ""
    (entry,) = best_known(record).values()
    assert (entry.proved, entry.total_travel_time) == (True, true.total_travel_time)
