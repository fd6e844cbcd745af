from erbench.cli.columns import print_columns
from tests.support.calling import call

HEADING = ["Designer", "Best", "Median", "IQR", "Gap", "Feasible", "Evals", "Seconds"]
NUMBERS = ["1,096,260.61", "1,096,260.61", "29,932", "4.49%", "6 of 6", "10,323", "2.00"]


def printed(capsys, rows, **options):
    print_columns(rows, **options)
    return capsys.readouterr().out.splitlines()


def test_a_long_label_gets_a_line_of_its_own_and_the_numbers_stay_aligned(capsys):
    label = "genetic(population=50, crossover=0.9)"
    lines = printed(capsys, [HEADING, ["tabu", *NUMBERS], [label, *NUMBERS]], numeric=range(1, 8))
    assert max(map(len, lines)) <= 80
    assert lines[2:] == [label, lines[1].replace("tabu", "    ")]


def test_too_many_numbers_make_two_tables(capsys):
    lines = printed(capsys, [HEADING + HEADING[1:], ["tabu", *NUMBERS, *NUMBERS]], numeric=range(1, 15))
    assert max(map(len, lines)) <= 80
    assert [line.split() for line in lines[1::2]] == [" ".join(["tabu", *NUMBERS]).split()] * 2


def test_a_list_of_ids_stays_whole_so_that_it_can_be_copied(capsys):
    ids = ",".join(f"{n}-{n + 1}" for n in range(30))
    assert printed(capsys, [("Status", "feasible"), ("Links", ids)]) == ["Status  feasible", f"Links   {ids}"]


def test_the_commands_keep_to_80_columns_in_a_pipe(capfd, tmp_path):
    for arguments in (
        ["list"],
        ["run", "paper", "--dry-run", "--out", tmp_path],
        ["evaluate", "large-8", "--links", "all", "--paths"],
    ):
        status, out, _ = call(capfd, *arguments)
        assert status == 0
        assert max(map(len, out.splitlines())) <= 80
