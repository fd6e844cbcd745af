import pytest

from erbench.report.figures.style import panel
from erbench.report.figures.sweeps import swept_axis


def tick_labels(budgets):
    _, axes = panel()
    swept_axis(axes, budgets, "Budget")
    return [label.get_text() for label in axes.get_xticklabels()]


@pytest.mark.parametrize(
    ("budgets", "labels"),
    [([1.3e8, 1.7e8, 2.1e8], ["130M", "170M", "210M"]), ([3.0, 40.0, 700.0], ["3", "40", "700"])],
)
def test_the_swept_values_are_the_ticks(budgets, labels):
    assert tick_labels(budgets) == labels


def test_values_whose_labels_would_overprint_give_way_to_round_ticks():
    labels = tick_labels([1.03e8, 1.04e8, 2.1e8])
    assert "150M" in labels
    assert not {"103M", "104M"} & set(labels)
