"""What a design means for each vehicle class."""

from collections.abc import Iterable

import numpy as np

from erbench.instance.model import Instance
from erbench.report import wording
from erbench.report.tables import Column, Table
from erbench.results.run_file import StoredRun
from erbench.solving.class_outcomes import NOT_UNIQUE, outcomes_of_routes


def classes_table(designs: Iterable[tuple[str, Instance, StoredRun]]) -> Table:
    """Each design comes with the label of its instance."""
    rows = []
    for label, instance, run in designs:
        stored = run.equilibrium
        if stored is not None and instance.classes:
            times = np.array(stored.times + (stored.stop_times or []), np.float64)
            outcomes = outcomes_of_routes(
                instance, stored.routes.unpack(), stored.routes.on_fallback(), times
            )
            rows += [[label, name, *outcome] for name, outcome in outcomes.items()]
    columns = [
        Column("Instance"),
        Column("Class"),
        *(Column(title, wording.number) for title in ("Trips", "Total (veh-h)", "Of it, penalty (veh-h)")),
        *(Column(title, wording.share) for title in ("Electric trips", "Electric distance")),
    ]
    caption = f"That design for each vehicle class. Shares are of the class's own traffic. {NOT_UNIQUE}"
    return Table("plan-classes", caption, columns, rows, grouped=True, long=len(rows) > 60)
