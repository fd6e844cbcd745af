from erbench.report.figures.style import designer_styles


def test_many_designers_differ_in_colour_or_marker():
    styles = designer_styles([f"designer-{n}" for n in range(40)])
    assert len({(style.colour, style.marker) for style in styles.values()}) == 40
