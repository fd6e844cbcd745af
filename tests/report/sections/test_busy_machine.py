from erbench.report.formats.frames import results_csv
from erbench.report.sections.cautions import cautions
from tests.support.made_up import PROVENANCE, run, study_of


def study(wall, cpu, **changes):
    provenance = PROVENANCE | {"wall_seconds": wall, "cpu_seconds": cpu}
    return study_of([run("lucky", 100.0, **changes), run("crowded", 170.0, provenance=provenance, **changes)])


def test_a_run_with_little_cpu_is_flagged_and_its_time_limit_called_unfair():
    (caution,) = cautions(study(10.0, 4.0))
    assert caution.startswith("Time limits were not fair: 1 run (1 of crowded)")
    assert "40%" in caution
    heading, *rows = (line.split(",") for line in results_csv(study(10.0, 4.0)).splitlines())
    flags = {row[1]: row[heading.index("short_of_cpu")].lower() for row in rows}
    assert flags == {"lucky": "false", "crowded": "true"}


def test_without_a_time_limit_only_the_seconds_are_in_doubt():
    (caution,) = cautions(study(10.0, 4.0, limits={"evaluations": 1000}, track="black-box"))
    assert caution.startswith("Seconds do not compare")


def test_small_losses_are_not_flagged():
    assert cautions(study(10.0, 8.0)) == cautions(study(0.05, 0.01)) == []
