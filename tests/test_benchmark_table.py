from tests.benchmarks.table import END, begin, new_row, update_page


def test_a_partial_run_replaces_only_its_own_rows_and_those_of_another_machine(tmp_path):
    page = tmp_path / "performance.md"
    page.write_text(f"Before\n{begin('one')}\n{END}\nBetween\n{begin('two')}\n{END}\nAfter\n")

    def add(topic, work, measured, machine):
        update_page(page, topic, new_row(work, "2x", measured, False)._replace(machine=machine))

    add("one", "Stale", "9x", "Old")
    add("two", "Other", "2x", "Old")
    add("one", "First", "1x", "New")
    add("one", "Second", "3 | 4", "New")
    add("one", "First", "5x", "New")
    heading = ["| Work | Measured |", "|---|---|"]
    assert page.read_text().splitlines() == [
        *["Before", begin("one"), *heading, "| First | 5x |", "| Second | 3 / 4 |"],
        *["", "Measured on New.", END],
        *["Between", begin("two"), *heading, "| Other | 2x |", "", "Measured on Old.", END, "After"],
    ]
