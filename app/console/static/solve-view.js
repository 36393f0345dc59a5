// State a model, choose the options and submit. The form outlives the view, so that coming back finds it as it was.

import { call, request } from "./api.js";
import { fill, html, setTitle, showError } from "./dom.js";
import { Editor } from "./editor.js";
import { jobAddress } from "./format.js";
import { lineOf, requestIn } from "./json-source.js";
import { chosenOptions, field, optionControls } from "./options.js";

const EXAMPLES = {
  "bakery.lp": "Bakery plan (LP)",
  "transport.mps": "Paper transport (MPS)",
  "feed.json": "Feed blend (JSON)",
  "infeasible.lp": "Shifts (infeasible)",
  "unbounded.lp": "Furniture (unbounded)",
};
const LONGEST_QUOTE = 200;

const editor = new Editor();
const controls = optionControls();
const faults = html("div.faults");
const name = html("input", { placeholder: "Optional", maxlength: 200, autocomplete: "off" });
const solve = html("button.primary", { "aria-keyshortcuts": "Control+Enter" }, "Solve");
const picker = html("input", { type: "file", hidden: true, onchange: () => open(picker.files[0]) });
const examples = html(
  "select",
  { "aria-label": "Example", onchange: () => openExample(examples.value) },
  html("option", { value: "", hidden: true }, "Examples"),
  Object.entries(EXAMPLES).map(([value, label]) => html("option", { value }, label)),
);
const form = html(
  "form.workbench",
  {
    onsubmit: submit,
    oninput: (event) => event.target.matches("textarea") && (examples.value = ""),
    onkeydown: (event) => event.key === "Enter" && (event.ctrlKey || event.metaKey) && form.requestSubmit(),
  },
  html(
    "section.card",
    null,
    html(
      "header",
      null,
      html("h2", null, "Model"),
      examples,
      html("button", { type: "button", onclick: () => picker.click() }, "Open a file"),
      picker,
    ),
    faults,
    editor.element,
  ),
  html(
    "section.card",
    null,
    html("header", null, html("h2", null, "Options")),
    html("div.body.options", null, field("Name", name), controls, solve, html("p.hint", null, "Ctrl+Enter solves")),
  ),
);
// A name follows the file until the user types their own.
let suggestedName = "";

async function open(file, example = "") {
  if (!file) return;
  await editor.open(file);
  if (name.value === suggestedName || !name.value) name.value = suggestedName = file.name;
  examples.value = example;
  picker.value = "";
  fill(faults);
}

async function openExample(fileName) {
  try {
    await open(new File([await (await request(`console/examples/${fileName}`)).blob()], fileName), fileName);
  } catch (error) {
    showError(faults, error);
  }
}

/** Submit a JSON request with the options of this page. Each fault in its text gets the line that it is on. */
async function submitRequest(json, text, { priority, ...options }) {
  if (json.options?.crossover === false) delete options.ranging;
  json.options = { ...json.options, ...options };
  if (name.value) json.name = name.value;
  if (priority) json.priority = priority;
  try {
    return await call("v1/jobs", { method: "POST", json });
  } catch (error) {
    for (const fault of error.errors ?? []) {
      const fromPage = Object.keys(options).some((option) => fault.pointer === `/options/${option}`);
      if (fault.pointer && !fromPage) fault.line = lineOf(fault.pointer, text);
    }
    throw error;
  }
}

async function submit(event) {
  event.preventDefault();
  if (solve.disabled) return;
  solve.disabled = true;
  fill(solve, "Sending…");
  fill(faults);
  try {
    const body = editor.content;
    const options = chosenOptions(controls);
    if (!body.size) throw new Error("There is no model yet. Paste one, open a file or pick an example.");
    const text = (await body.slice(0, 4096).text()).trimStart().startsWith("{") && (await body.text());
    const json = text && requestIn(text);
    const job = json
      ? await submitRequest(json, text, options)
      : await call("v1/jobs/file", { method: "POST", body, query: { ...options, name: name.value || null } });
    if (form.isConnected) location.hash = jobAddress(job.id);
  } catch (error) {
    if (error.errors?.length) await showFaults(error.errors);
    else showError(faults, error);
    faults.scrollIntoView({ block: "nearest" });
  } finally {
    solve.disabled = false;
    fill(solve, "Solve");
  }
}

async function showFaults(errors) {
  const describe = async ({ detail, line, pointer, parameter }) => {
    const quote = line && (await editor.line(line))?.trim().slice(0, LONGEST_QUOTE);
    const place = detail.startsWith(pointer) ? null : pointer || parameter;
    return html(
      "li",
      null,
      line ? html("button.link", { type: "button", onclick: () => editor.goTo(line) }, `Line ${line}`) : null,
      place ? [" ", html("code", null, place)] : null,
      line || place ? ": " : null,
      detail,
      quote ? html("pre", null, quote) : null,
    );
  };
  fill(faults, html("ul.notice.bad", { role: "alert" }, await Promise.all(errors.map(describe))));
  const first = errors.find((fault) => fault.line);
  if (first) editor.goTo(first.line);
}

function acceptDrops(signal) {
  const listen = (type, dragging) => {
    const handle = (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      editor.element.classList.toggle("dropping", dragging);
      if (type === "drop") open(event.dataTransfer.files[0]);
    };
    addEventListener(type, handle, { signal });
  };
  listen("dragover", true);
  listen("dragleave", false);
  listen("drop", false);
}

export async function showSolve(main, signal) {
  setTitle("Solve");
  const lead = html("p.muted", null, "Every verdict is checked against the model as you stated it.");
  fill(main, html("header.title", null, html("div", null, html("h1", null, "Solve a linear program"), lead)), form);
  acceptDrops(signal);
  // If the server needs a key, ask now, before a large file is sent in vain. Submitting reports any other failure.
  await request("v1/jobs", { query: { page_size: 1 }, signal }).catch(() => {});
}
