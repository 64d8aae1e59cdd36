import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { addPlugin } from "../support/catalog.ts";
import { scratchDir } from "../support/cleanup.ts";
import { type Agent, connectAgent, outcomeOf, textOf } from "../support/mcp.ts";
import { addPerson, type Person } from "../support/people.ts";
import { startWorkbench, type TestWorkbench } from "../support/workbench.ts";

const MODULE = `
import { writeFileSync } from "node:fs";
import { definePlugin, z } from "agentic-workbench";
const none = z.object({});
export default definePlugin({ tools: {
  greet: {
    description: "Greets",
    input: z.object({ name: z.string().refine((name: string) => name !== "nobody", "must be somebody"), times: z.number().default(2), on: z.coerce.date().optional() }),
    handler: (input: object, { caller }: any) => ({ ...input, by: caller.email }),
  },
  leak: { description: "", input: none, handler: (_: object, { credential }: any) => { throw new Error("Refused " + credential.token + " " + credential.token.length); } },
  hang: { description: "", input: none, handler: (_: object, { signal, dataDir }: any) => new Promise(() => { signal.onabort = () => writeFileSync(dataDir + "/aborted", ""); }) },
} });`;

let workbench: TestWorkbench;
let member: Person;
let agent: Agent;

function codePlugin(plugin_id: string, file: string, text: string) {
  const module = join(scratchDir(), file);
  writeFileSync(module, text);
  return { plugin_id, plugin_type: { type_name: "code", module } as const };
}

beforeAll(async () => {
  workbench = await startWorkbench({ AWB_CALL_TIMEOUT_SECONDS: "1" });
  member = await addPerson(workbench);
  expect((await addPlugin(workbench, codePlugin("own", "own.ts", MODULE))).warnings).toEqual([]);
  agent = await connectAgent(workbench, member.agentKey);
}, 60_000);

test("a TypeScript module outside any package is listed from its zod inputs, and its handler gets the caller", async () => {
  const listed = (await agent.tools()).find(({ name }) => name === "own-greet");
  expect(listed).toMatchObject({
    description: "Greets",
    inputSchema: { required: ["name"], properties: { times: { default: 2 } } },
  });
  expect((await agent.call("own-greet", { name: "you" })).structuredContent).toEqual({
    name: "you",
    times: 2,
    by: member.email,
  });
  expect(outcomeOf(await agent.call("own-greet", {})).status).toBe("invalid_arguments");
  expect(textOf(await agent.call("own-greet", { name: "nobody" }))).toBe(
    "Invalid arguments: name: must be somebody",
  );
});

test("a handler gets the caller's credential, which its error cannot leak", async () => {
  const credential = { userId: member.id, token: "personal-token", headers: {}, env: {} };
  const plugin = workbench.catalog.snapshot().plugins.get("own")!;
  const answer: any = await workbench.upstreams.callTool(plugin, {
    name: "leak",
    arguments: {},
    caller: member.agent,
    credential,
  });
  expect([answer.value.isError, textOf(answer.value)]).toEqual([true, "Refused [secret] 14"]);
});

test("a handler that never ends is aborted at the time limit", async () => {
  expect(textOf(await agent.call("own-hang"))).toMatch(/took longer than 1 s/);
  expect(existsSync(join(workbench.settings.dataDir, "aborted"))).toBe(true);
});

test.each([
  ["export const plugin = {};", /default export .* must be definePlugin/],
  ["export default { tools: { t: { input: {}, handler() {} } } };", /The tool t .* must be a z.object/],
  ['throw new Error("no database");', /Cannot load .*no database/],
])("a module that cannot be used says why: %s", async (text, cause) => {
  expect((await addPlugin(workbench, codePlugin("broken", "broken.mjs", text))).warnings).toEqual([
    expect.stringMatching(cause),
  ]);
});

test("with AWB_ALLOW_STDIO=false a module is never loaded", async () => {
  const locked = await startWorkbench({ AWB_ALLOW_STDIO: "false" });
  const trace = join(scratchDir(), "loaded");
  const text = `import { writeFileSync } from "node:fs"; writeFileSync(${JSON.stringify(trace)}, "");`;
  expect((await addPlugin(locked, codePlugin("barred", "barred.mjs", text))).unavailable).toMatch(
    /AWB_ALLOW_STDIO=false/,
  );
  expect(existsSync(trace)).toBe(false);
});
