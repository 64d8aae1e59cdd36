import { beforeAll, expect, test } from "vitest";
import { addPlugin } from "../support/catalog.ts";
import { addPerson } from "../support/people.ts";
import { startUpstream } from "../support/upstreams.ts";
import { startWorkbench, type TestWorkbench } from "../support/workbench.ts";

let workbench: TestWorkbench;
beforeAll(async () => {
  workbench = await startWorkbench();
});

test.each([
  ["legacy", "Bad Request: No valid session ID provided", "result"],
  ["legacy", "Charged, but the checkout session has expired", "outcome"],
  ["modern", "Unknown session", "outcome"],
] as const)("after a %s server's HTTP 400 %j, the answer is a %s", async (generation, message, kind) => {
  let refuseNext = false;
  const upstream = await startUpstream({
    generation,
    intercept(request, response) {
      if (!refuseNext || request.method !== "POST" || !request.headers.traceparent) return false;
      refuseNext = false;
      return response
        .writeHead(400, { "content-type": "application/json" })
        .end(JSON.stringify({ jsonrpc: "2.0", id: null, error: { code: -32000, message } }));
    },
  });
  const { pluginId } = await addPlugin(workbench, {
    plugin_id: `at${upstream.port}`,
    plugin_type: upstream.pluginType,
  });
  // The trace context tells this call from the workbench's own requests.
  const meta = { traceparent: `00-${"1".repeat(32)}-${"2".repeat(16)}-01` };
  const relay: any = { client: { generation, capabilities: {} }, meta };
  const { agent: caller } = await addPerson(workbench, "member");

  refuseNext = true;
  expect(
    await workbench.gateway.call({ caller, relay, tool: { id: `${pluginId}-echo` }, arguments: {} }),
  ).toMatchObject({ kind });
  expect([refuseNext, upstream.calls.length]).toEqual([false, kind === "result" ? 1 : 0]);
});
