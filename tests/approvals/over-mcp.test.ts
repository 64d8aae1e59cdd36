import { beforeAll, describe, expect, test } from "vitest";
import { stageHeld, storedApproval } from "../support/calls.ts";
import { connectAgent, GENERATIONS, messagesOf, outcomeOf, post, textOf } from "../support/mcp.ts";
import { rest, startWorkbench, type TestWorkbench } from "../support/workbench.ts";

let wb: TestWorkbench;
beforeAll(async () => {
  wb = await startWorkbench();
});

async function pendingId(toolId: string) {
  const where = { toolId, status: "pending" };
  await expect.poll(() => wb.db.approval.count({ where })).toBe(1);
  return (await wb.db.approval.findFirstOrThrow({ where })).id;
}

describe.each(GENERATIONS)("a %s client", (generation) => {
  test("that waits sees the approved call's progress, then its result", async () => {
    const run = async (_args: any, { notify, params }: any) => {
      await notify("notifications/progress", {
        progressToken: params._meta.progressToken,
        progress: 1,
        message: "half",
      });
      await expect.poll(() => progress).toContain("half");
      return "paid";
    };
    const progress: string[] = [];
    const s = await stageHeld(wb, { tool: { run } });
    const agent = await connectAgent(wb, s.member.agentKey, { generation });
    const result = agent.call(s.toolId, {}, { onprogress: ({ message }: any) => progress.push(message) });
    await s.approve(await pendingId(s.toolId));
    expect(textOf(await result)).toBe("paid");
  });

  test("whose time-out is shorter than the reviewer's delay collects the result by repeating the call", async () => {
    const s = await stageHeld(wb);
    const agent = await connectAgent(wb, s.member.agentKey, { generation });
    const timeout = new AbortController();
    const first = agent.call(s.toolId, { amount: 5 }, { signal: timeout.signal });
    const id = await pendingId(s.toolId);
    timeout.abort();
    await expect(first).rejects.toThrow();
    const seenByReviewer = async () => (await rest(wb, s.reviewer.apiKey, "GET", `/approvals/${id}`)).body;
    await expect.poll(seenByReviewer).toMatchObject({ status: "pending", agent_waiting: false });

    await s.approve(id);
    await expect.poll(async () => (await storedApproval(wb, id)).status).toBe("succeeded");
    expect(textOf(await agent.call(s.toolId, { amount: 5 }))).toBe('{"amount":5}');
    expect(s.ran()).toHaveLength(1);
  });

  test("polls with get_approval and withdraws with cancel_approval", async () => {
    const s = await stageHeld(wb);
    const agent = await connectAgent(wb, s.member.agentKey, { generation });
    const approval_id = await s.hold();
    expect(outcomeOf(await agent.call("get_approval", { approval_id, wait_seconds: 0 })).status).toBe(
      "pending",
    );
    expect(outcomeOf(await agent.call("cancel_approval", { approval_id })).status).toBe("cancelled");
  });
});

test("9007199254740993 is refused with advice, and as a string it reaches the reviewer and the tool", async () => {
  const s = await stageHeld(wb);
  const body = `{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"${s.toolId}","arguments":{"id":9007199254740993}}}`;
  const [{ result }] = await messagesOf(await post(wb, s.member.agentKey, body));
  expect(outcomeOf(result).status).toBe("invalid_arguments");
  expect(textOf(result)).toContain("9007199254740993 cannot be carried exactly. Send it as a string.");
  expect(await wb.db.approval.count({ where: { toolId: s.toolId } })).toBe(0);

  const id = await s.hold({ id: "9007199254740993" });
  const approved = await rest(wb, s.reviewer.apiKey, "POST", `/approvals/${id}/approve`);
  await s.fetch(id);
  expect([approved.body.arguments, ...s.ran()]).toEqual(Array(2).fill({ id: "9007199254740993" }));
});

test("keys that JavaScript or PostgreSQL treat specially run as they were sent", async () => {
  const s = await stageHeld(wb);
  const text = String.raw`{"z":"\u0000","a":{"__proto__":{"admin":true}},"constructor":1}`;
  const id = await s.hold(JSON.parse(text));
  await s.approve(id);
  await s.fetch(id);
  expect(JSON.stringify(s.ran()[0])).toBe(text);
});
