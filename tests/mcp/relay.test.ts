import { once } from "node:events";
import { beforeAll, describe, expect, test } from "vitest";
import { listApprovals } from "../../lib/approvals/list.ts";
import { approve } from "../../lib/gateway/held/approve.ts";
import { startFixture } from "../conformance/fixture.ts";
import { addPlugin, disableTool } from "../support/catalog.ts";
import {
  type AgentOptions,
  connectAgent,
  GENERATIONS,
  outcomeOf,
  rawRequest,
  textOf,
} from "../support/mcp.ts";
import { addPerson, type Person } from "../support/people.ts";
import { type CallContext, startUpstream, type TestUpstream } from "../support/upstreams.ts";
import { auditRecords, startReplica, startWorkbench, type TestWorkbench } from "../support/workbench.ts";
import { answerAs, CAN_ANSWER, form, SAMPLE } from "./questions.ts";

const UPSTREAMS = ["legacy", "modern", "sse"] as const;

let workbench: TestWorkbench;
let replica: TestWorkbench;
let ann: Person;
let bob: Person;
const upstreams = {} as Record<string, TestUpstream>;
const cancelled: string[] = [];

function toolsFor(generation: string) {
  /** Asks in the way of its generation, and returns the answer. */
  async function ask({ method, params }: any, context: CallContext) {
    if (generation !== "modern") return JSON.stringify(await context.ask(method, params));
    const { inputResponses, requestState } = context.params;
    if (requestState === "their state" && inputResponses?.first) return JSON.stringify(inputResponses.first);
    return {
      resultType: "input_required",
      inputRequests: { first: { method, params } },
      requestState: "their state",
    };
  }
  async function work({ label }: any, { notify, params }: CallContext) {
    const { progressToken } = params._meta ?? {};
    for (const level of ["debug", "error"]) await notify("notifications/message", { level, data: label });
    for (const progress of [1, 2])
      await notify("notifications/progress", { progressToken, progress, message: label });
    return label;
  }
  const hang = ({ label }: any, { signal }: CallContext) =>
    once(signal, "abort").then(() => String(cancelled.push(label)));
  return [
    { name: "ask", run: ask },
    { name: "held", run: ask },
    { name: "retired", run: ask },
    { name: "work", run: work },
    { name: "hang", run: hang },
  ];
}

beforeAll(async () => {
  workbench = await startWorkbench();
  for (const generation of UPSTREAMS) {
    const { pluginType } = (upstreams[generation] = await startUpstream({
      generation,
      tools: toolsFor(generation),
    }));
    const tools = { held: { governance: { requires_hitl: true } } };
    await addPlugin(workbench, {
      plugin_id: generation,
      plugin_type: pluginType,
      tools,
      allow_sampling: true,
    });
    await addPlugin(workbench, { plugin_id: `plain_${generation}`, plugin_type: pluginType });
  }
  ann = await addPerson(workbench, "member");
  bob = await addPerson(workbench, "reviewer");
  replica = await startReplica(workbench.env);
});

/** Sends each request to the other replica than the one before. */
function roundRobin(): typeof fetch {
  let turn = 0;
  return (url, init) =>
    fetch(new URL(new URL(String(url)).pathname, turn++ % 2 ? replica.url : workbench.url), init);
}

async function approveNext(toolId: string) {
  const pending = async () =>
    (await listApprovals(workbench, bob.caller, { status: "pending" })).items.filter(
      (item) => item.toolId === toolId,
    );
  await expect.poll(pending).toHaveLength(1);
  await approve(workbench, bob.caller, (await pending())[0]!.id, {});
}

describe.each(GENERATIONS)("a %s client behind a round-robin balancer", (generation) => {
  const connect = (person: Person, options: AgentOptions = {}) =>
    connectAgent(workbench, person.agentKey, {
      generation,
      fetch: roundRobin(),
      capabilities: CAN_ANSWER,
      answer: answerAs(person.email),
      ...options,
    });

  describe.each(UPSTREAMS)("with a %s upstream", (upstream) => {
    test("is asked for input and for sampling, and its answers arrive", async () => {
      const agent = await connect(ann);
      const elicited = JSON.parse(textOf(await agent.call(`${upstream}-ask`, form("lunch"))));
      expect(elicited).toEqual({ action: "accept", content: { said: `${ann.email} on lunch` } });
      expect(JSON.parse(textOf(await agent.call(`${upstream}-ask`, SAMPLE))).model).toBe(ann.email);
    });

    test("is not asked for sampling until an admin allows it, nor for what it did not declare", async () => {
      const asked: unknown[] = [];
      const answer = (request: unknown) => asked.push(request);
      const failureOf = (calling: Promise<any>) =>
        calling.then((result) => result.isError && textOf(result), String);
      const sampler = await connect(ann, { answer });
      expect(await failureOf(sampler.call(`plain_${upstream}-ask`, SAMPLE))).toMatch(/sampling/i);
      const mute = await connect(ann, { answer, capabilities: {} });
      expect(await failureOf(mute.call(`${upstream}-ask`, form("lunch")))).toMatch(/elicitation/i);
      expect(asked).toEqual([]);
    });

    test("is asked during an approved call, which needs no second approval", async () => {
      const toolId = `${upstream}-held`;
      const starts = async () =>
        (await auditRecords(workbench, "call.started")).filter((record) => record.toolId === toolId).length;
      const startsBefore = await starts();
      const calling = (await connect(ann)).call(toolId, form(generation));
      await approveNext(toolId);
      expect(textOf(await calling)).toContain(`${ann.email} on ${generation}`);
      expect(await starts()).toBe(startsBefore + 1);
    });

    test("cancels a running call, and the upstream is told", async () => {
      const label = `${generation} on ${upstream}`;
      const cancel = new AbortController();
      const calling = (await connect(ann)).call(`${upstream}-hang`, { label }, { signal: cancel.signal });
      await expect.poll(() => upstreams[upstream]!.calls.at(-1)?.arguments.label).toBe(label);
      cancel.abort();
      await expect(calling).rejects.toThrow();
      await expect.poll(() => cancelled).toContain(label);
    });

    test("gets progress, and logs of the level that it chose", async () => {
      const agent = await connect(ann);
      if (generation === "legacy") await agent.client.setLoggingLevel("warning");
      const _meta = generation === "modern" ? { "io.modelcontextprotocol/logLevel": "warning" } : {};
      const work = async () => {
        const progress: unknown[] = [];
        const onprogress = (step: any) => progress.push(step.progress);
        await agent.callTool(
          { name: `${upstream}-work`, arguments: { label: "mine" }, _meta },
          { onprogress },
        );
        const logs = agent.notices.splice(0).filter(({ method }) => method === "notifications/message");
        return { progress, logs: logs.map(({ params }) => params) };
      };
      // A new level takes a moment to reach the other replica.
      await expect.poll(work).toEqual({ progress: [1, 2], logs: [{ level: "error", data: "mine" }] });
    });
  });

  test.each(["legacy", "modern"])(
    "gets its own questions alone while others call a %s upstream",
    async (upstream) => {
      const people = [ann, bob, ann, bob];
      const agents = await Promise.all(people.map((person) => connect(person, { fetch })));
      const results = await Promise.all(
        agents.map((agent, index) => agent.call(`${upstream}-ask`, form(`call ${index}`))),
      );
      expect(results.map((result) => JSON.parse(textOf(result)).content.said)).toEqual(
        people.map(({ email }, index) => `${email} on call ${index}`),
      );
    },
  );
});

describe("a continuation", () => {
  const inputResponses = { first: { action: "accept", content: { said: "yes" } } };
  const send = (on: TestWorkbench, { agentKey }: Person, params: object) =>
    rawRequest(on, agentKey, "tools/call", params, { capabilities: CAN_ANSWER });

  test("cannot change its arguments, its tool or its caller, and is good once", async () => {
    const call = { name: "modern-ask", arguments: form("once") };
    const { result } = await send(workbench, ann, call);
    expect(result).toMatchObject({ resultType: "input_required", inputRequests: { first: form("once") } });
    const retry = { ...call, inputResponses, requestState: result.requestState };
    const callsBefore = upstreams.modern!.calls.length;

    for (const on of [workbench, replica]) {
      const refused = await Promise.all([
        send(on, ann, { ...retry, arguments: form("other") }),
        send(on, ann, { ...retry, name: "modern-held" }),
        send(on, bob, retry),
        send(on, ann, { ...retry, requestState: "their state" }),
        send(on, ann, { ...retry, inputResponses: { first: 7 } }),
      ]);
      expect(refused.map(({ error }) => error.code)).toEqual(Array(5).fill(-32602));
    }
    const race = await Promise.all(
      [workbench, replica, workbench, replica].map((on) => send(on, ann, retry)),
    );
    expect(race.map(({ result, error }) => error?.code ?? textOf(result)).sort()).toEqual([
      -32602,
      -32602,
      -32602,
      JSON.stringify(inputResponses.first),
    ]);
    expect(upstreams.modern!.calls).toHaveLength(callsBefore + 1);
  });

  test("is refused once its tool is switched off", async () => {
    const call = { name: "modern-retired", arguments: form("late") };
    const { requestState } = (await send(workbench, ann, call)).result;
    await disableTool(workbench, "modern-retired");
    expect((await send(workbench, ann, { ...call, inputResponses, requestState })).error.code).toBe(-32602);
  });

  test("that lacks the answer is asked again", async () => {
    const call = { name: "legacy-ask", arguments: form("again") };
    const first = (await send(workbench, ann, call)).result;
    const second = (await send(workbench, ann, { ...call, inputResponses, requestState: first.requestState }))
      .result;
    expect(second.inputRequests).toEqual(first.inputRequests);
    const answers = { [Object.keys(second.inputRequests)[0]!]: inputResponses.first };
    const last = await send(workbench, ann, {
      ...call,
      inputResponses: answers,
      requestState: second.requestState,
    });
    expect(textOf(last.result)).toBe(JSON.stringify(inputResponses.first));
  });
});

test("a server with both generations is met in the one that each client can be asked in", async () => {
  const url = await startFixture();
  await addPlugin(workbench, {
    plugin_id: "both",
    plugin_type: { type_name: "mcp", transport: "http", url },
  });
  const options = { path: "/mcp/plugins/both", capabilities: CAN_ANSWER, answer: answerAs("ann") };
  const older = await connectAgent(workbench, ann.agentKey, { ...options, generation: "legacy" });
  const newer = await connectAgent(workbench, ann.agentKey, options);
  expect(textOf(await older.call("test_elicitation", { message: "tea" }))).toContain("ann on tea");
  expect(textOf(await newer.call("test_input_required_result_multi_round"))).toContain(
    "ann on Please give color",
  );
  // The older clients above have also looked for an older side of the server that has none.
  expect((await workbench.upstreams.health()).get("modern")?.lastError).toBeNull();
});

test("a replica that stops does not wait for a parked call", async () => {
  const stopping = await startReplica(workbench.env);
  const call = { name: "legacy-ask", arguments: form("never answered") };
  const { result } = await rawRequest(stopping, ann.agentKey, "tools/call", call, {
    capabilities: CAN_ANSWER,
  });
  expect(result.resultType).toBe("input_required");
  await stopping.stop();
  expect((await auditRecords(workbench, "call.finished")).at(-1)).toMatchObject({
    toolId: call.name,
    outcome: "cancelled",
  });
});

test("a call that a job runs has nobody to ask, and ends with a known failure", async () => {
  const capabilities = { ...CAN_ANSWER, extensions: { "io.modelcontextprotocol/tasks": {} } };
  const call = { name: "modern-held", arguments: form("nobody") };
  const { taskId } = (await rawRequest(workbench, ann.agentKey, "tools/call", call, { capabilities })).result;
  await approveNext("modern-held");
  const task = async () =>
    (await rawRequest(workbench, ann.agentKey, "tasks/get", { taskId }, { capabilities })).result;
  await expect.poll(async () => (await task()).status).not.toBe("working");
  const agent = await connectAgent(workbench, ann.agentKey);
  expect(outcomeOf(await agent.call("get_approval", { approval_id: taskId })).status).toBe("upstream_error");
});
