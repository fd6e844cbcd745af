import pandas as pd

import erbench
from erbench.report.sections.planning import planning_section
from erbench.results.conversion import run_for_drawing
from tests.support.made_up import study_of, tables_of


def test_what_is_built_and_for_whom():
    """Only A to B can be driven on the battery once it is electrified. A to C stays on the fallback.

    A to B has 30 trips of 10 km and 1 h, A to C 10 of 30 km and 3 h, and the penalty is 0.1 h/km. That is
    60 vehicle-hours of driving, and penalties of 30 for each pair.
    """
    links = {"id": ["ab", "ac"], "from": ["A", "A"], "to": ["B", "C"], "length": [10, 30]}
    instance = erbench.Instance.from_frames(
        pd.DataFrame(links | {"free_flow_time": [1, 3], "capacity": 1000, "b": 0, "cost": [40, 120]}),
        {("A", "B"): 30, ("A", "C"): 10},
        time_unit="h",
        length_unit="km",
        vehicle={"battery": 5, "initial_charge": 1, "consumption": 1, "fallback_penalty": 0.1},
        road={"charge_rate": 2, "unit_cost": 1, "budget": 50, "min_length": 0},
    )
    result = erbench.solve(instance, "enumerate")
    unbuilt = {"unbuilt_total": 120.0, "unbuilt_conventional_distance": 600.0}
    study = study_of([run_for_drawing(result).model_copy(update=unbuilt)])
    study.results.instance = lambda record: instance
    tables = {name: table.cells() for name, table in tables_of(planning_section(study)).items()}
    assert tables["plan-building"][0][2:] == ["1", "0", "0", "10", "km", "40", "80.0%", "50"]
    assert tables["plan-effects"][0][1:] == ["120", "30", "25.0%", "75.0%", "50.0%", "25.0%", "1"]
    assert [row[1:] for row in tables["plan-fallback"]] == [["A", "C", "10"]]
    assert [row[1:] for row in tables["plan-works"]] == [["ab", "electrified", "A to B", "10", "40", "300"]]
    assert tables["plan-energy"][0][1:] == ["300", "0", "300", "300", "vehicle-km"]
