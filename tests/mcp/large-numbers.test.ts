import { beforeAll, expect, test } from "vitest";
import { approvalDetails } from "../../lib/gateway/held/details.ts";
import { addPlugin, setGovernance } from "../support/catalog.ts";
import { outcomeOf, post, rawRequest } from "../support/mcp.ts";
import { addPerson, type Person } from "../support/people.ts";
import { startUpstream, stdioUpstream } from "../support/upstreams.ts";
import { auditRecords, rest, startWorkbench, type TestWorkbench } from "../support/workbench.ts";

const ID = "9007199254740993";
/** As long as the id, so that putting that in its place keeps the Content-Length right. */
const STAND_IN = 1111111111111111;

let workbench: TestWorkbench;
let member: Person;
beforeAll(async () => {
  workbench = await startWorkbench({ AWB_APPROVAL_WAIT_SECONDS: "0" });
  member = await addPerson(workbench);
});

/** The response as it was sent, since any JavaScript client would round the number. */
async function answerText(name: string, args: object) {
  const call = { jsonrpc: "2.0", id: 1, method: "tools/call", params: { name, arguments: args } };
  return (await post(workbench, member.agentKey, call)).text();
}

test.each(["legacy", "modern", "sse"] as const)(
  "an id from a %s HTTP server keeps its digits",
  async (generation) => {
    const upstream = await startUpstream({
      generation,
      tools: [{ name: "number", run: () => ({ content: [], structuredContent: { id: STAND_IN } }) }],
      intercept(_request, response: any) {
        for (const method of ["write", "end"]) {
          const send = response[method].bind(response);
          response[method] = (chunk: any, ...more: unknown[]) =>
            send(chunk && Buffer.from(chunk).toString().replace(String(STAND_IN), ID), ...more);
        }
      },
    });
    await addPlugin(workbench, { plugin_id: generation, plugin_type: upstream.pluginType });
    expect(await answerText(`${generation}-number`, {})).toContain(`"structuredContent":{"id":${ID}}`);
  },
);

test("an id from a stdio server keeps them by name, through call_tool, in the record and after approval", async () => {
  await addPlugin(workbench, { plugin_id: "ids", plugin_type: stdioUpstream().pluginType });
  const args = { digits: ID };
  expect(await answerText("ids-number", args)).toContain(`{"id":${ID}}`);
  expect(await answerText("call_tool", { tool_id: "ids-number", arguments: args })).toContain(`{"id":${ID}}`);
  expect((await auditRecords(workbench, "call.finished")).at(-1)?.payload).toContain(`{"id":"${ID}"}`);

  await setGovernance(workbench, "ids-number", { requires_hitl: true });
  const held = await rawRequest(workbench, member.agentKey, "tools/call", {
    name: "ids-number",
    arguments: args,
  });
  const { approval_id } = outcomeOf(held.result);
  await rest(
    workbench,
    (await addPerson(workbench, "reviewer")).apiKey,
    "POST",
    `/approvals/${approval_id}/approve`,
    {},
  );
  expect(await answerText("get_approval", { approval_id, wait_seconds: 20 })).toContain(`{"id":${ID}}`);
  expect((await approvalDetails(workbench, member.caller, approval_id)).answer).toMatchObject({
    result: { structuredContent: { id: ID } },
  });
});
