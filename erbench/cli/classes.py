"""What ``erbench evaluate`` says of each vehicle class."""

from typing import TYPE_CHECKING, Any

from erbench.cli.columns import page_width, print_columns, wrapped

if TYPE_CHECKING:
    from erbench.solving.assessment import Assessment


def classes_by_name(assessment: "Assessment") -> dict[str, dict[str, Any]]:
    from erbench.solving.class_outcomes import class_outcomes

    outcomes = class_outcomes(assessment.instance, assessment.equilibrium)
    return {name: outcome._asdict() for name, outcome in outcomes.items()}


def print_classes(assessment: "Assessment") -> None:
    from erbench.solving.class_outcomes import NOT_UNIQUE

    if not assessment.instance.classes or assessment.status != "feasible":
        return
    rows = [("Class", "Trips", "Total (veh-h)", "Electric trips", "Electric distance")]
    for name, own in classes_by_name(assessment).items():
        amounts = f"{own['trips']:,.1f}", f"{own['total_travel_time']:,.2f}"
        shares = f"{own['electric_trip_share']:.1%}", f"{own['electric_distance_share']:.1%}"
        rows.append((name, *amounts, *shares))
    print()
    print_columns(rows, numeric=[1, 2, 3, 4])
    print(*wrapped(NOT_UNIQUE, page_width()), sep="\n")
