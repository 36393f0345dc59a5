// Integer variables, an exact proof, a comparison and a batch, with the generated types. Usage: what_if.js URL KEY

import createClient from "openapi-fetch";
import type { components, paths } from "./halfspace.js";

type Schemas = components["schemas"];

// A route that also gives CSV has text among its types.
function checked<Data>({ data, error }: { data?: Data; error?: Schemas["ErrorDetails"] }) {
  if (error) throw new Error(`${error.status}: ${error.detail}`);
  return data as Exclude<Data, string>;
}

const [baseUrl, key] = process.argv.slice(2);
const client = createClient<paths>({ baseUrl, headers: { Authorization: `Bearer ${key}` } });
const query = { wait: 60 };
const limit = (upper: number): Schemas["Scenario"]["changes"] => ({ constraints: [{ index: 0, upper }] });

const problem: Schemas["MatlabProblem"] = { form: "matlab", f: [-5, -4], A: [[6, 4], [1, 2]], b: [24, 6], lb: [0, 0], intcon: [1, 2] };
const job = checked(await client.POST("/v1/jobs", { params: { query }, body: { problem, options: { relative_gap: 0 } } }));
const path = { id: job.id };
const rows = checked(await client.GET("/v1/jobs/{id}/variables", { params: { path, query: { sort: "value", order: "largest" } } }));
const pattern = checked(await client.GET("/v1/jobs/{id}/pattern", { params: { path } }));
console.log(job.solution?.verification.proof, job.solution?.bound, rows.variables[0].name, ...pattern.counts);

const relaxed = { changes: limit(25), options: { relax_integrality: true, exact: true } };
const revision = checked(await client.POST("/v1/jobs/{id}/revisions", { params: { path, query }, body: relaxed }));
const compared = { path: { id: revision.id }, query: { with: job.id } };
const [edit] = checked(await client.GET("/v1/jobs/{id}/comparison", { params: compared })).edits;
console.log(revision.solution?.exact?.objective, edit.name, edit.field, edit.change);

const scenarios = [12, 30].map((upper) => ({ name: String(upper), changes: limit(upper) }));
const { id } = checked(await client.POST("/v1/jobs/{id}/scenarios", { params: { path }, body: { scenarios, report: ["x0"] } }));
const { results } = checked(await client.GET("/v1/batches/{id}", { params: { path: { id }, query } }));
const { state } = checked(await client.POST("/v1/batches/{id}/cancel", { params: { path: { id } } }));
console.log(...results.map((result) => result.objective), state);
const { batches } = checked(await client.GET("/v1/batches"));
checked(await client.DELETE("/v1/batches/{id}", { params: { path: { id: batches[0].id } } }));
