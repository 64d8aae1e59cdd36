import { beforeAll, expect, test } from "vitest";
import { savePersonalToken } from "../../lib/connections/save-personal-token.ts";
import { addPlugin } from "../support/catalog.ts";
import { connectAgent, outcomeOf, textOf } from "../support/mcp.ts";
import { addPerson, type Person } from "../support/people.ts";
import { startUpstream } from "../support/upstreams.ts";
import { startWorkbench, type TestWorkbench } from "../support/workbench.ts";

let workbench: TestWorkbench;
let member: Person;
const capabilities = { elicitation: { url: {} } };
beforeAll(async () => {
  workbench = await startWorkbench();
  member = await addPerson(workbench);
  const tools = { echo: { auth: { auth_type: "token" as const } } };
  await addPlugin(workbench, {
    plugin_id: "linked",
    plugin_type: (await startUpstream()).pluginType,
    tools,
  });
});

test("a client without URL elicitation gets the link as text", async () => {
  const agent = await connectAgent(workbench, member.agentKey, { capabilities: { elicitation: {} } });
  expect(outcomeOf(await agent.call("linked-echo"))).toMatchObject({
    status: "connect_required",
    url: expect.stringContaining(workbench.url),
  });
});

test("an older client is asked to open the link", async () => {
  const agent = await connectAgent(workbench, member.agentKey, { generation: "legacy", capabilities });
  const elicitations = [
    { mode: "url", url: expect.stringContaining(workbench.url), elicitationId: expect.any(String) },
  ];
  await expect(agent.call("linked-echo")).rejects.toMatchObject({ code: -32042, data: { elicitations } });
});

test("a newer client is asked once, and the call runs when the account is there", async () => {
  const declining = await connectAgent(workbench, member.agentKey, {
    capabilities,
    answer: () => ({ action: "decline" }),
  });
  expect(outcomeOf(await declining.call("linked-echo")).status).toBe("connect_required");

  const urls: string[] = [];
  const answer = ({ params }: any) => urls.push(params.url) && { action: "accept" };
  const calling = (await connectAgent(workbench, member.agentKey, { capabilities, answer })).call(
    "linked-echo",
    { n: 1 },
  );
  await expect.poll(() => urls).toHaveLength(1);
  await savePersonalToken(workbench, member.caller, {
    plugin_id: "linked",
    tool_id: "linked-echo",
    token: "my own token",
  });
  expect(textOf(await calling)).toBe('{"n":1}');
});
