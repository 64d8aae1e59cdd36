import { json } from "node:stream/consumers";
import { expect, test } from "vitest";
import { approve } from "../../lib/gateway/held/approve.ts";
import { addPlugin } from "../support/catalog.ts";
import { listen } from "../support/http.ts";
import { connectAgent, outcomeOf } from "../support/mcp.ts";
import { addPerson } from "../support/people.ts";
import { startUpstream } from "../support/upstreams.ts";
import { auditRecords, startWorkbench } from "../support/workbench.ts";

const AGENT = { traceId: "4bf92f3577b34da6a3ce929d0e0e4736", spanId: "00f067aa0ba902b7" };
const [SERVER, CLIENT] = [2, 3];

test("a trace runs from the agent through the workbench to the upstream, also for a call approved later", async () => {
  const spans: any[] = [];
  const collector = await listen(async (request, response) => {
    const { resourceSpans }: any = await json(request);
    spans.push(
      ...resourceSpans.flatMap((resource: any) => resource.scopeSpans.flatMap((scope: any) => scope.spans)),
    );
    response.end("{}");
  });
  const workbench = await startWorkbench({
    OTEL_EXPORTER_OTLP_ENDPOINT: collector.url,
    AWB_APPROVAL_WAIT_SECONDS: "0",
  });
  const upstream = await startUpstream({ tools: [{ name: "echo" }, { name: "held" }] });
  const tools = { held: { governance: { requires_hitl: true } } };
  await addPlugin(workbench, { plugin_id: "p", plugin_type: upstream.pluginType, tools });
  const agent = await connectAgent(workbench, (await addPerson(workbench, "member")).agentKey);

  const traceparent = `00-${AGENT.traceId}-${AGENT.spanId}-01`;
  await agent.callTool({ name: "p-echo", arguments: { note: "private words" }, _meta: { traceparent } });
  const { approval_id } = outcomeOf(await agent.call("p-held"));
  await approve(workbench, (await addPerson(workbench, "reviewer")).caller, approval_id, {});
  await expect.poll(() => upstream.calls).toHaveLength(2);
  const recorded = (await auditRecords(workbench, "call.started")).map(({ traceId }) => traceId);
  await workbench.stop();

  const spanNamed = (name: string) => spans.find((span) => span.name === name);
  const [server, client] = [spanNamed("tools/call p-echo"), spanNamed("tools/call echo")];
  expect(server).toMatchObject({ kind: SERVER, traceId: AGENT.traceId, parentSpanId: AGENT.spanId });
  expect(client).toMatchObject({ kind: CLIENT, traceId: AGENT.traceId, parentSpanId: server.spanId });
  const sent = { traceparent: `00-${AGENT.traceId}-${client.spanId}-01` };
  expect(upstream.calls[0]).toMatchObject({ meta: sent, headers: sent });

  const held = spanNamed("tools/call p-held");
  expect(held.status.message).toBe("pending");
  expect(upstream.calls[1]!.meta.traceparent).toBe(
    `00-${held.traceId}-${spanNamed("tools/call held").spanId}-01`,
  );
  expect(recorded).toEqual([AGENT.traceId, held.traceId]);
  expect(JSON.stringify(spans)).not.toContain("private words");
});
