"""Getting a model into the console: examples, typed text, cells and workbooks."""

import gzip
import re

import openpyxl
from playwright.sync_api import expect

from tests.console.models import EXAMPLES, slow_model
from tests.console.pages import (
    HOSTILE,
    button,
    card,
    expect_no_markup_and_a_fit_on_a_phone,
    expect_verdict,
    press_with_keyboard,
    shown_job,
    solve_text,
)
from tests.solver.formats.sheets import workbooks

BAKERY = (EXAMPLES / "bakery.lp").read_text()
OWN = "Maximize\n x\nBounds\n x <= 3\nEnd\n"


def pick(page, example):
    page.get_by_label("Example").select_option(example)
    expect(page.get_by_label("Model")).to_have_value((EXAMPLES / example).read_text())


def test_typed_text_outlasts_any_number_of_examples(page):
    page.goto("/")
    model, name = page.get_by_label("Model"), page.get_by_label("Name")
    pick(page, "feed.json")
    pick(page, "bakery.lp")
    expect(button(page, "Bring it back")).to_be_hidden()
    model.fill(OWN)
    pick(page, "feed.json")
    pick(page, "bakery.lp")
    press_with_keyboard(page, button(page, "Bring it back"))
    expect(model).to_have_value(OWN)
    expect(name).to_have_value("")
    pick(page, "bakery.lp")
    model.press("Control+z")
    expect(model).to_have_value(OWN)
    expect(button(page, "Bring it back")).to_be_hidden()


def test_an_examples_name_stays_through_an_edit_and_leaves_with_the_example(page):
    page.goto("/")
    model, name = page.get_by_label("Model"), page.get_by_label("Name")
    pick(page, "bakery.lp")
    model.fill(BAKERY.replace("240", "250"))
    expect(name).to_have_value("bakery.lp")
    model.fill(OWN)
    expect(name).to_have_value("")
    name.fill("mine")
    pick(page, "bakery.lp")
    model.fill(OWN)
    expect(name).to_have_value("mine")


def test_ranges_are_off_for_a_large_model_unless_the_user_has_chosen(page):
    large = {"name": "large.lp.gz", "mimeType": "application/gzip", "buffer": gzip.compress(slow_model(400).encode())}
    page.goto("/")
    ranges = page.get_by_label("Sensitivity ranges")
    expect(ranges).to_be_checked()
    page.locator("input[type=file]").set_input_files(large)
    expect(ranges).not_to_be_checked()
    ranges.check()
    page.locator("input[type=file]").set_input_files(large | {"name": "other.lp.gz"})
    expect(page.locator(".attachment")).to_contain_text("other.lp.gz")
    expect(ranges).to_be_checked()


def test_both_samples_of_the_syntax_help_state_the_same_model(page):
    page.goto("/")
    page.get_by_text("How to write it").click()
    for sample in ("Typed", "Cells"):
        button(page, f"Try this: {sample}").click()
        button(page, "Solve").click()
        expect_verdict(page, "Optimal", "1,365")
        expect(page.locator(".about")).to_contain_text("(1 integer)")
        page.go_back()
    expect_no_markup_and_a_fit_on_a_phone(page)


def test_pasted_cells_are_shown_as_they_were_understood(page):
    page.goto("/")
    solve_text(page, f"\t{HOSTILE}\ttables\t\tlimit\nprofit\t3\t5\nwood\t1\t2,5\t<=\t1500\nupper\t\t6\n")
    written = [f"Maximize3 {HOSTILE} + 5 tables", f"wood{HOSTILE} + 2.5 tables ≤ 1,500"]
    written += [f"Variable{HOSTILE} ≥ 0", "Variable0 ≤ tables ≤ 6"]
    expect(card(page, "The model as understood").get_by_role("listitem")).to_have_text(written)
    expect_no_markup_and_a_fit_on_a_phone(page)


def drop(page, name, content):
    carry = """([name, bytes]) => {
      const data = new DataTransfer();
      data.items.add(new File([new Uint8Array(bytes)], name));
      return data;
    }"""
    page.locator(".editor").dispatch_event("drop", {"dataTransfer": page.evaluate_handle(carry, [name, list(content)])})
    expect(page.locator(".attachment")).to_contain_text(name)


def test_a_dropped_workbook_offers_its_sheets_and_its_answer_comes_as_a_workbook(page, server):
    other = "<b>Next year"
    names = workbooks.solver("B2:C2", "D3", workbooks.BAKERY_LIMITS)
    names |= workbooks.solver("B2:C2", "D3", workbooks.BAKERY_LIMITS[:1], sheet=other)
    page.goto("/")
    drop(page, "plans.xlsx", workbooks.workbook(workbooks.BAKERY, names, others={other: workbooks.BAKERY}))
    button(page, "Solve").click()
    sheet = page.get_by_role("combobox", name="Sheet")
    expect(sheet.locator("option")).to_have_text(["Plan", other])
    expect_no_markup_and_a_fit_on_a_phone(page)
    expect(sheet).to_be_focused()
    page.keyboard.press("ArrowDown")
    press_with_keyboard(page, button(page, "Solve this sheet"))
    expect_verdict(page, "Optimal", "1,666.66666667")
    expect(card(page, "The model as understood").get_by_role("listitem").first).to_contain_text(re.compile("30.*bread"))
    expect(page.get_by_role("heading", level=1)).to_have_text(f"plans.xlsx ({other})")
    assert shown_job(page, server)["options"]["ranging"]
    page.get_by_text("Download").click()
    with page.expect_download() as download:
        button(page, "Answer (Excel)").click()
    assert download.value.suggested_filename == "plans-b-Next-year-answer.xlsx"
    with download.value.path().open("rb") as file:
        assert [row[0] for row in openpyxl.load_workbook(file)["Variables"].values][-1].endswith("C2")


def test_a_workbooks_fault_names_its_cell(page):
    page.goto("/")
    drop(page, "plan.xlsx", workbooks.bakery(cells={"D4": "=B2*C2"}))
    button(page, "Solve").click()
    expect(page.get_by_role("alert").locator("code")).to_have_text("Plan!D4")


def test_jobs_are_searched_by_name(page, server):
    for name in ("North depot", "South depot", f"north {HOSTILE}"):
        server.client.post("/v1/jobs/file", params={"name": name, "wait": 60}, content=OWN).raise_for_status()
    page.goto("/#/jobs")
    page.get_by_label("Search jobs").fill("NORTH")
    expect(page.get_by_role("table").get_by_role("link")).to_have_text([f"north {HOSTILE}", "North depot"])
    expect_no_markup_and_a_fit_on_a_phone(page)
    page.get_by_label("Search jobs").fill("west")
    expect(page.get_by_text("No jobs match")).to_be_visible()
