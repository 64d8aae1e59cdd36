import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scoreLLM, scoreSearch } from "../../bench/routing/measure.ts";
import { catalogOf, readQueries, readTools } from "../../bench/routing/sets.ts";
import { importJson } from "../support/catalog.ts";
import { scratchDir } from "../support/cleanup.ts";
import { addPerson } from "../support/people.ts";
import { startWorkbench } from "../support/workbench.ts";
import { httpError, startLLM } from "./llm-server.ts";

test("the benchmark counts hits, near misses, misses and the LLM's failures", async () => {
  const dir = scratchDir();
  const tools = ["water_plants", "water_lawn", "feed_cat"].map((name) => ({ service: "home", name }));
  const lines = [
    { query: "feed the cat", expected: ["home/feed_cat"] },
    { query: "water the lawn", expected: ["home/water_plants"] },
    { query: "zebra", expected: ["home/feed_cat"] },
  ];
  writeFileSync(join(dir, "tools.json"), JSON.stringify(tools));
  writeFileSync(join(dir, "queries.jsonl"), lines.map((line) => JSON.stringify(line)).join("\n"));
  const llm = await startLLM();
  const layer = await startWorkbench(llm.env);
  await importJson(layer, catalogOf(readTools(dir)));
  const bench = { layer, caller: (await addPerson(layer)).caller, queries: readQueries(dir, undefined) };

  expect(await scoreSearch(bench)).toEqual({
    "Top-1": "33.3% (1 of 3)",
    "Recall@5": "66.7% (2 of 3)",
    "Clear match": "66.7% (2 of 3)",
    "Right when clear": "50.0% (1 of 2)",
  });
  llm.willSay(httpError(401), { choice: "home/water_plants" }, { choice: null });
  expect(await scoreLLM(bench)).toMatchObject({
    "LLM: right tool": "33.3% (1 of 3)",
    "LLM: nothing fits": "33.3% (1 of 3)",
    "LLM: failed": "33.3% (1 of 3)",
  });
});
