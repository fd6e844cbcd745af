from erbench.designers.loading.registry import BUILT_IN
from erbench.report.figures.palette import case_styles, designer_styles
from tests.support.made_up import only_case, run, study_of


def colours(*names):
    return {name: look.colour for name, look in designer_styles({n: n for n in names}, ()).items()}


def test_each_built_in_designer_has_a_colour_of_its_own_in_any_company():
    together = colours("mine", *BUILT_IN)
    assert len(set(together.values())) == len(BUILT_IN) + 1
    for name in BUILT_IN:
        assert colours(name, "yours")[name] == together[name]


def test_variants_share_the_colour_and_the_plain_one_keeps_its_line():
    styles = designer_styles({"large": "genetic", "genetic": "genetic"}, ())
    assert styles["genetic"] == designer_styles({"genetic": "genetic"}, ())["genetic"]
    assert styles["large"].colour == styles["genetic"].colour
    assert styles["large"].dashes != styles["genetic"].dashes


def test_many_designers_differ_in_colour_or_marker():
    styles = designer_styles({f"designer-{n}": "mine" for n in range(40)}, ())
    assert len({(style.colour, style.marker) for style in styles.values()}) == 40


def test_of_many_the_best_three_the_worst_and_the_baseline_stand_out():
    study = study_of([run(f"d{n}", 200.0 - n) for n in range(12)])
    study.results.baseline = "d4"
    styles = case_styles(study, only_case(study))
    assert [name for name, look in styles.items() if look.highlighted] == ["d11", "d10", "d9", "d4", "d0"]
