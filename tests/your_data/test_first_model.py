"""What the page fits before the visitor has chosen anything."""

from pages.your_data.work import Work


def survey(header):
    rows = (f"{k},{k % 7},{k % 5}.5,{int(k == 3)}\n" for k in range(40))
    return Work("t.csv", f"{header}\n{''.join(rows)}".encode())


def test_a_flat_last_column_and_an_identifier_are_passed_over_and_named():
    work = survey("id,x,y,died")
    assert work.problem.table.response == "y"
    assert work.problem.table.columns == ("intercept", "x", "died")
    said = work.guesses(work.reading)
    assert "'died' is 0 in 97% of the rows" in said and "identifier: 'id'" in said


def test_the_visitor_can_choose_both_and_is_then_told_nothing():
    work = survey("id,x,y,died")
    work.choose(target="died", predictors=["id"])
    assert (work.problem.table.response, work.problem.table.columns[1:]) == ("died", ("id",))
    assert work.guesses(work.reading) == ""


def test_a_counter_or_a_measurement_is_no_identifier():
    table = survey("day,acid,id,died").problem.table
    assert (table.response, table.columns[1:]) == ("id", ("day", "acid", "died"))
