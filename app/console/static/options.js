// The options of a solve. A control's name is the option's, and an empty control leaves the choice to the server.

import { html } from "./dom.js";
import { algorithmName, sentenceCase } from "./format.js";

const ALGORITHMS = ["auto", "dual-simplex", "primal-simplex", "interior-point", "active-set"];

export const field = (label, control) => html("label.field", null, label, control);

function choice(name, label, values, describe = sentenceCase) {
  const options = values.map((value, index) => html("option", { value: index ? value : "" }, describe(value)));
  return field(label, html("select", { name }, options));
}

function amount(name, label, placeholder, limits) {
  return field(label, html("input", { name, type: "number", placeholder, ...limits }));
}

function check(name, label, checked) {
  return html("label.check", null, html("input", { name, type: "checkbox", checked }), label);
}

export function optionControls() {
  const controls = html(
    "div.options",
    null,
    choice("algorithm", "Algorithm", ALGORITHMS, algorithmName),
    amount("time_limit", "Time limit in seconds", "The server's limit", { min: 0, step: "any" }),
    check("ranging", "Sensitivity ranges", false),
    check("conflict", "Find the conflict if infeasible", true),
    check("relax_integrality", "Treat integers as continuous", false),
    html(
      "details",
      null,
      html("summary", null, "More options"),
      html(
        "div.options",
        null,
        check("presolve", "Presolve", true),
        check("crossover", "Crossover after interior point", true),
        html(
          "div.pairs",
          null,
          choice("dualize", "Solve the dual", ["auto", "always", "never"]),
          choice("priority", "Priority", ["normal", "high", "low"]),
          amount("iteration_limit", "Iteration limit", "None", { min: 0 }),
          amount("threads", "Threads", "1", { min: 1 }),
          amount("feasibility_tolerance", "Feasibility tolerance", "1e-7", { step: "any" }),
          amount("optimality_tolerance", "Optimality tolerance", "1e-7", { step: "any" }),
        ),
      ),
    ),
  );
  const [ranging, crossover] = ["ranging", "crossover"].map((name) => controls.querySelector(`[name=${name}]`));
  // The API leaves ranges out unless asked, but the console's tables are better with them. They need a basis.
  ranging.checked = true;
  crossover.addEventListener("change", () => (ranging.disabled = !crossover.checked));
  return controls;
}

/** The options that differ from the API's defaults, and the priority. */
export function chosenOptions(controls) {
  const chosen = {};
  for (const control of controls.querySelectorAll("[name]:enabled")) {
    if (control.type === "checkbox") {
      if (control.checked !== control.defaultChecked) chosen[control.name] = control.checked;
    } else if (control.value) {
      chosen[control.name] = control.type === "number" ? control.valueAsNumber : control.value;
    }
  }
  return chosen;
}
