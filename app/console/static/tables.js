// The variables or the constraints of a job. The server searches and pages them, so a model's size costs nothing here.

import { call, jobPath } from "./api.js";
import { fill, html, showError } from "./dom.js";
import { count, interval, number, sentenceCase } from "./format.js";
import { Pager } from "./pager.js";

const PAGE_SIZE = 20;
const TYPING_MILLISECONDS = 200;
const BASIS = { basic: "Basic", lower: "At lower", upper: "At upper", free: "Free" };

// Rounding leaves specks of about this size where a value is zero. The exact value is in the cell's title.
const SPECK = 1e-11;

function rounded(value) {
  if (Math.abs(value) >= SPECK) return html("span", { title: value }, number(value));
  return html("span.muted", { title: value }, value ? "≈ 0" : number(value));
}

// A column is left out when no row of the page has a value for it.
const figure = (label, field, about, classes = "") => ({
  label,
  about,
  classes: `.number${classes}`,
  shown: (rows) => rows.some((row) => row[field] != null),
  cell: (row) => rounded(row[field]),
});
const editable = (label, field) => ({
  label,
  classes: ".number.editable",
  shown: () => true,
  cell: (row, input) => input(row, field),
});
const range = (label, prefix, about) => ({
  label,
  about,
  classes: ".number",
  shown: (rows) => rows.some((row) => row[`${prefix}_lower`] != null || row[`${prefix}_upper`] != null),
  cell: (row) => interval(row[`${prefix}_lower`], row[`${prefix}_upper`]),
});
const basis = {
  label: "Basis",
  classes: ".basis",
  shown: (rows) => rows.some((row) => row.basis && (row.value ?? row.activity) != null),
  cell: (row) => BASIS[row.basis],
};

const COLUMNS = {
  variables: [
    figure("Value", "value", null, ".strong"),
    figure("Ray", "ray", "Moving this way improves the objective without end"),
    editable("Lower", "lower"),
    editable("Upper", "upper"),
    editable("Cost", "cost"),
    figure("Reduced cost", "reduced_cost", "The objective's change for each unit that the active bound rises"),
    range("Cost range", "cost", "Within this range of the cost, the basis stays optimal"),
    basis,
  ],
  constraints: [
    figure("Activity", "activity", "The value of the constraint's terms", ".strong"),
    figure("Farkas multiplier", "farkas", "The constraint's weight in the proof of infeasibility"),
    editable("Lower", "lower"),
    editable("Upper", "upper"),
    figure("Slack", "slack", "The distance to the nearer bound"),
    figure("Dual", "dual", "The objective's change for each unit that the active bound rises"),
    range("Bound range", "bound", "Within this range of the active bound, the basis stays optimal"),
    basis,
  ],
};

function table(kind, rows, changes) {
  const columns = COLUMNS[kind].filter((column) => column.shown(rows));
  const input = (row, field) => changes.input(kind, row, field, rows);
  const headings = columns.map(({ label, about, classes }) => html(`th${classes}`, { scope: "col", title: about }, label));
  const line = (row) =>
    html(
      "tr",
      null,
      html("th.name", { scope: "row", title: row.name }, row.name),
      columns.map((column) => html(`td${column.classes}`, null, column.cell(row, input))),
    );
  return html(
    "table.rows",
    { "aria-label": sentenceCase(kind) },
    html("thead", null, html("tr", null, html("th.name", { scope: "col" }, "Name"), headings)),
    html("tbody", null, rows.map(line)),
  );
}

/** The card for `kind`, "variables" or "constraints". */
export function tableCard(kind, job, changes, signal) {
  const pager = new Pager(load);
  const content = html("div.scroll");
  const nonzero = html("input", { type: "checkbox", onchange: () => pager.restart() });
  const search = html("input", { type: "search", placeholder: "Search", "aria-label": `Search ${kind}` });
  let typing = 0;
  let latest = 0;
  search.addEventListener("input", () => {
    clearTimeout(typing);
    typing = setTimeout(() => pager.restart(), TYPING_MILLISECONDS);
  });

  async function load() {
    const turn = ++latest;
    const query = { search: search.value || null, nonzero: nonzero.checked || null, page_size: PAGE_SIZE, page_token: pager.token };
    try {
      const page = await call(jobPath(job.id, `/${kind}`), { query, signal });
      if (turn !== latest) return;
      const rows = page[kind];
      const before = pager.page * PAGE_SIZE;
      fill(content, rows.length ? table(kind, rows, changes) : html("p.body.muted", null, `No ${kind} match.`));
      pager.loaded(page.next_page_token, `${count(before + 1)}–${count(before + rows.length)} of ${count(page.total)}`);
    } catch (error) {
      if (turn === latest) showError(content, error);
    }
  }

  load();
  const heading = html("h2", null, sentenceCase(kind), " ", html("span.tally", null, count(job.size[kind])));
  const filter = job.objective != null && html("label.check", null, nonzero, "Nonzero only");
  const header = html("header", null, heading, filter, search);
  return html("section.card", { "aria-label": sentenceCase(kind) }, header, content, pager.element);
}
