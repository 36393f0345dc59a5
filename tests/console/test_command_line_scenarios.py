"""`halfspace scenarios` and `halfspace compare`."""

import csv
import json
import re

import openpyxl
import pytest

from halfspace import Client, solve
from tests.console.commands import rows, runner
from tests.console.models import EXAMPLES

BAKERY = EXAMPLES / "bakery.lp"
TABLE = """scenario;oven;scones cost;bread.lower;cakes value;flour upper
longer day;51;;;;
dear scones;;30,5;;;
=too much;;;1000;;
no cakes;;;;0;inf
"""


@pytest.fixture
def scenarios(capsys, tmp_path):
    def scenarios(table, *arguments, model=BAKERY):
        (tmp_path / "table.csv").write_text(table)
        return runner(capsys, "scenarios")(model, tmp_path / "table.csv", *arguments)

    return scenarios


def edited(old, new):
    """The objective when the same change is typed into the model."""
    assert old in BAKERY.read_text()
    return solve(BAKERY.read_text().replace(old, new)).objective


def test_each_row_is_solved_and_reported(scenarios, where, tmp_path):
    status, report, errors = scenarios(TABLE, "--report", "cakes", "-o", tmp_path / "out.csv", *where)
    assert (status, errors) == (0, "")
    assert rows(report)[:2] == ["Scenario Status Objective Change cakes", "(as it stands) optimal 1644 8"]
    assert rows(report)[2].startswith("longer day optimal 1658 +14 ")
    assert rows(report)[4] == "=too much infeasible"
    written = list(csv.DictReader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines()))
    assert [row["name"] for row in written] == ["longer day", "dear scones", "'=too much", "no cakes"]
    assert float(written[1]["objective"]) == pytest.approx(edited("20 scones", "30.5 scones"))
    assert float(written[3]["cakes"]) == 0


def test_a_workbook_in_and_out(capsys, tmp_path):
    book = openpyxl.Workbook()
    for row in (["What if"], [], ["name", "oven"], ["=late", 51]):
        book.active.append(row)
    book.active["A4"].data_type = "s"
    book.save(tmp_path / "in.xlsx")
    assert runner(capsys, "scenarios")(BAKERY, tmp_path / "in.xlsx", "-o", tmp_path / "out.xlsx")[0] == 0
    name, _, status, objective = openpyxl.load_workbook(tmp_path / "out.xlsx").active[2]
    assert (name.value, name.data_type, status.value) == ("=late", "s", "optimal")
    assert objective.value == pytest.approx(1658)


def test_integers_and_limits(scenarios, where, tmp_path):
    model = tmp_path / "whole.lp"
    model.write_text("Maximize\n x\nSubject To\n room: 2 x <= 5\nGeneral\n x\nEnd\n")
    status, output, _ = scenarios("name,room\nless,3\nmore,9\n", "--json", "--report", "x", *where, model=model)
    assert (status, [result["values"] for result in json.loads(output)["results"]]) == (0, [{"x": 1}, {"x": 4}])
    assert scenarios("name,oven\nlong,500\n", "--iteration-limit", 0, "--no-presolve", *where)[0] == 5


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("name,ovn\na,1\n", ":1: .*no constraint or variable is named 'ovn'; did you mean 'oven'"),
        ("name,bread\na,1\n", "'bread' is a variable, so its name must be followed by one of lower, upper, cost"),
        ("name,oven cost\na,1\n", "'oven' is a constraint"),
        ("oven,flour\n1,2\n", "the first column names the scenarios"),
        ("name,oven,\na,1,2\n", "no heading"),
        ("name,oven\n", "no scenario"),
        ("name,oven\na,1\nb,many\n", ":3: .*many"),
        ("name,oven,oven upper\na,1,2\n", ":2: .*sets the same number"),
        ("name,bread cost\na,inf\n", "cannot be plus infinity"),
    ],
)
def test_a_fault_in_the_table_names_its_place(scenarios, tmp_path, table, words):
    status, report, errors = scenarios(table)
    assert (status, report) == (2, "")
    assert errors.startswith(f"halfspace: {tmp_path}/table.csv")
    assert re.search(words, errors)


def test_a_heading_with_two_meanings_is_refused(scenarios, tmp_path):
    model = tmp_path / "twins.json"
    twins = {"variable_names": ["a"], "constraint_names": ["a"], "constraint_lower": [1], "constraint_upper": [5]}
    model.write_text(json.dumps({"form": "matrix", "objective": [-1], "matrix": [[1]], **twins}))
    assert "write 'variable a upper' or 'constraint a upper'" in scenarios("name,a upper\nx,2\n", model=model)[2]
    assert "no single limit" in scenarios("name,a\nx,2\n", model=model)[2]
    assert rows(scenarios("name,constraint a upper\nx,2\n", model=model)[1])[-1] == "x optimal -2 +3"


def test_a_comparison_shows_the_edit_and_what_moved(capsys, server):
    compare = runner(capsys, "compare")
    with Client(server.url) as client:
        parent = client.submit(BAKERY, wait=60)
        child = parent.revise({"constraints": [{"name": "oven", "upper": 51, "terms": {"scones": 9}}]})
        child.wait()
    status, report, _ = compare(child.id, "--url", server.url)
    assert status == 0
    assert {f"After {child.id} bakery.lp optimal 1658", "oven upper 50 51 +1", "oven activity 50 51 +1"} <= set(
        rows(report)
    )
    assert any(row.startswith("oven coefficient of scones ") for row in rows(report))
    backwards = json.loads(compare(parent.id, "--with", child.id, "--json", "--url", server.url)[1])
    assert [edit["change"] for edit in backwards["edits"] if edit["field"] == "upper"] == [-1]
    assert compare(parent.id, "--url", server.url)[::2] == (
        2,
        "halfspace: --with: is required, as this job has no parent to compare with\n",
    )
