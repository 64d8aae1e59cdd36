import { beforeAll, test } from "vitest";
import { addPlugin } from "../support/catalog.ts";
import { connectAgent, outcomeOf, rawRequest, textOf } from "../support/mcp.ts";
import { addPerson, type Person } from "../support/people.ts";
import { isAlive, stdioUpstream } from "../support/upstreams.ts";
import { startWorkbench, type TestWorkbench } from "../support/workbench.ts";

let hasty: TestWorkbench;
beforeAll(async () => {
  hasty = await startWorkbench({
    AWB_UPSTREAM_CONNECT_SECONDS: "6",
    AWB_UPSTREAM_IDLE_SECONDS: "1",
    AWB_UPSTREAM_PROCESSES: "3",
    AWB_CALL_TIMEOUT_SECONDS: "3",
  });
});

const callAs = (person: Person) => async (name: string) =>
  (await rawRequest(hasty, person.agentKey, "tools/call", { name, arguments: {} })).result;

async function addStdio(pluginId: string, fields = {}, mode = "normal") {
  const upstream = stdioUpstream({ mode });
  await addPlugin(hasty, { plugin_id: pluginId, plugin_type: upstream.pluginType, ...fields });
  return upstream;
}

test.concurrent("one healthy server, one that exits and one that never answers: tools are listed, and health says why", async ({
  expect,
}) => {
  const person = await addPerson(hasty, "member");
  const healthy = await addStdio("healthy");
  const timingOut = callAs(person)("healthy-hang");
  await addStdio("exits", {}, "exit");
  const silent = stdioUpstream({ mode: "silent" });
  const importing = addPlugin(hasty, { plugin_id: "silent", plugin_type: silent.pluginType });
  await expect.poll(silent.livePids).toHaveLength(1);
  expect(await (await connectAgent(hasty, person.agentKey)).toolNames()).toContain("healthy-echo");

  await importing;
  const health = await hasty.upstreams.health();
  expect(health.get("exits")).toMatchObject({
    state: "failing",
    lastError: expect.stringContaining("exited with code 7"),
  });
  expect(health.get("silent")).toMatchObject({
    state: "failing",
    lastError: expect.stringContaining("did not answer the handshake"),
  });
  expect(silent.livePids()).toEqual([]);

  expect(outcomeOf(await timingOut).status).toBe("outcome_unknown");
  expect(textOf(await timingOut)).toContain("3 s (AWB_CALL_TIMEOUT_SECONDS)");
  await expect.poll(() => healthy.events("cancelled")).toHaveLength(1);
});

test.concurrent("fifty clients that call once and vanish share few processes, which end when idle", async ({
  expect,
}) => {
  const upstream = await addStdio("visited", { isolation: "per_user" });
  const people = await Promise.all([1, 2, 3, 4, 5].map(() => addPerson(hasty, "member")));
  let most = 0;
  for (const person of people) {
    const agents = await Promise.all(
      Array.from({ length: 10 }, () => connectAgent(hasty, person.agentKey, { generation: "legacy" })),
    );
    const pids = await Promise.all(agents.map(async (agent) => textOf(await agent.call("visited-pid"))));
    expect(new Set(pids).size).toBe(1);
    most = Math.max(most, upstream.livePids().length);
  }
  // One more than the cap, since a process that has given way may still be leaving.
  expect(most).toBeLessThanOrEqual(4);
  await expect.poll(upstream.livePids).toEqual([]);
  await expect.poll(async () => (await hasty.upstreams.health()).get("visited")?.state).toBe("idle");
});

test.concurrent("a server that has frozen is replaced after a call times out", async ({ expect }) => {
  await addStdio("frozen");
  const call = callAs(await addPerson(hasty, "member"));
  const pid = Number(textOf(await call("frozen-pid")));
  process.kill(pid, "SIGSTOP");
  expect(outcomeOf(await call("frozen-pid")).status).toBe("outcome_unknown");
  // Calling on keeps the connection from being closed as merely idle.
  await expect.poll(async () => (await call("frozen-pid")).isError, { timeout: 30_000 }).toBeUndefined();
  await expect.poll(() => isAlive(pid)).toBe(false);
});

test.concurrent("a continuation whose replica is gone ends with an error", async ({ expect }) => {
  const params = { name: "get_approval", requestState: `${"0".repeat(16)}.${"0".repeat(32)}` };
  const { error } = await rawRequest(hasty, (await addPerson(hasty)).agentKey, "tools/call", params);
  expect(error.message).toContain("The replica that held this call has stopped");
});
