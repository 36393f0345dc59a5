// Submit, poll and read a solution with the types made by openapi-typescript. Usage: example.js URL KEY

import createClient from "openapi-fetch";
import type { components, paths } from "./halfspace.js";

type Schemas = components["schemas"];

function checked<Data>({ data, error }: { data?: Data; error?: Schemas["ErrorDetails"] }): Data {
  if (data === undefined) throw new Error(`${error?.status}: ${error?.detail}`);
  return data;
}

const [baseUrl, key] = process.argv.slice(2);
const client = createClient<paths>({ baseUrl, headers: { Authorization: `Bearer ${key}` } });
const problem: Schemas["NamedProblem"] = {
  form: "named",
  sense: "maximize",
  variables: [
    { name: "x", cost: 3 },
    { name: "y", cost: 5, upper: 6 },
  ],
  constraints: [
    { name: "a", terms: { x: 1 }, upper: 4 },
    { name: "b", terms: { x: 3, y: 2 }, upper: 18 },
  ],
};

let job = checked(await client.POST("/v1/jobs", { body: { problem } }));
const path = { id: job.id };
while (job.state === "queued" || job.state === "running") {
  job = checked(await client.GET("/v1/jobs/{id}", { params: { path, query: { wait: 30 } } }));
}
const solution = checked(await client.GET("/v1/jobs/{id}/solution", { params: { path } }));
console.log(solution.status, solution.objective, ...(solution.variables.values ?? []));
