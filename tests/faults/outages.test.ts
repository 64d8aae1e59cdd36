import { expect, test } from "vitest";
import { connectOverHttp } from "../../bench/speed/wire-client.ts";
import { addPlugin } from "../support/catalog.ts";
import { query } from "../support/database.ts";
import { addPerson } from "../support/people.ts";
import { startServer, WITHOUT_SAMPLES } from "../support/processes.ts";
import { startUpstream } from "../support/upstreams.ts";
import { auditRecords, startWorkbench } from "../support/workbench.ts";

async function serveWork(run?: () => unknown) {
  const services = await startWorkbench();
  const upstream = await startUpstream({ tools: [{ name: "free", run }, { name: "held" }] });
  await addPlugin(services, {
    plugin_id: "work",
    plugin_type: upstream.pluginType,
    tools: { held: { governance: { requires_hitl: true } } },
  });
  const member = await addPerson(services, "member");
  const server = await startServer(services.env, WITHOUT_SAMPLES);
  const send = await connectOverHttp(`${server.url}/mcp`, "2025-11-25", member.agentKey);
  const call = (name: string) => send("tools/call", { name: `work-${name}`, arguments: {} });
  return {
    services,
    upstream,
    server,
    member,
    call,
    get: (path: string, key = "") =>
      fetch(`${server.url}${path}`, { headers: { authorization: `Bearer ${key}` } }),
  };
}

test("while the database is away calls are refused and /readyz says so, and both recover by themselves", async () => {
  const { services, upstream, member, call, get } = await serveWork();
  const admin = process.env.AWB_TEST_SERVER_URL!;
  const name = new URL(services.databaseUrl).pathname.slice(1);
  await query(admin, `ALTER DATABASE ${name} ALLOW_CONNECTIONS false`);
  await query(admin, "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = $1", [
    name,
  ]);

  expect(JSON.stringify(await call("free").catch((error) => error.message))).toMatch(/database/i);
  expect(upstream.calls).toEqual([]);
  expect(await (await get("/readyz")).json()).toEqual({ status: "database unavailable" });
  expect([(await get("/readyz")).status, (await get("/healthz")).status]).toEqual([503, 200]);

  await query(admin, `ALTER DATABASE ${name} ALLOW_CONNECTIONS true`);
  await expect.poll(async () => (await get("/readyz")).status).toBe(200);
  expect(await call("free")).toMatchObject({ content: [{ text: "{}" }] });

  const auditor = await addPerson(services, "auditor");
  await expect
    .poll(async () => (await get("/metrics", auditor.apiKey)).text())
    .toMatch(/calls_total\{[^}]*succeeded[^}]*\} 1\n/);
  expect([(await get("/metrics")).status, (await get("/metrics", member.apiKey)).status]).toEqual([401, 403]);
});

test("SIGTERM lets a running call finish and be recorded, and answers a waiting one", async () => {
  let finish = (_text: string) => {};
  const { services, upstream, server, call } = await serveWork(
    () => new Promise((resolve) => (finish = resolve)),
  );
  const [running, waiting] = [call("free"), call("held")];
  await expect.poll(async () => [upstream.calls.length, await services.db.approval.count()]).toEqual([1, 1]);

  const exited = server.stop();
  expect((await waiting)._meta["agentic-workbench/outcome"]).toMatchObject({ status: "pending" });
  finish("finished");
  expect(await running).toMatchObject({ content: [{ text: "finished" }] });
  expect(await exited).toBe(0);
  expect(await auditRecords(services, "call.finished")).toMatchObject([{ outcome: "succeeded" }]);
});
