from tests.benchmarks.table import BEGIN, END, new_row, update_page


def test_a_partial_run_replaces_only_its_own_rows(tmp_path):
    page = tmp_path / "performance.md"
    page.write_text(f"Before\n{BEGIN}\n{END}\nAfter\n")
    rows = [new_row("First", "2x", "1x", False), new_row("Second", "", "3 | 4", None)]
    update_page(page, [row._replace(machine="Old") for row in rows])
    update_page(page, [new_row("First", "2x", "5x", True)._replace(machine="New")])
    assert page.read_text().splitlines() == [
        "Before",
        BEGIN,
        "| Work | Measured | Machine |",
        "|---|---|---|",
        "| First | 5x | 1 |",
        "| Second | 3 / 4 | 2 |",
        "",
        "Machine 1: New",
        "",
        "Machine 2: Old",
        END,
        "After",
    ]
