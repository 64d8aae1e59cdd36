import { setTimeout as sleep } from "node:timers/promises";
import { connectOverHttp } from "../../bench/speed/wire-client.ts";
import { rest } from "../support/workbench.ts";

const MAX_REQUESTS_EACH = 20_000;

/** Agents and reviewers that keep going through failures, and note what they were told. */
export async function startTraffic(
  url: string,
  agentKey: string,
  reviewerKeys: string[],
  random: () => number,
) {
  const send = await connectOverHttp(`${url}/mcp`, "2026-07-28", agentKey);
  const log = {
    /** The `id` arguments of calls that came back with the tool's own result. */
    answered: new Set<string>(),
    /** By `id` argument: every approval that was sent, and each decision that was acknowledged. */
    approvalsSent: new Set<string>(),
    acknowledged: [] as { approvalId: string; id: string; verb: string }[],
  };
  let running = true;
  let nextId = 0;

  async function repeat(step: () => Promise<unknown>) {
    for (let count = 0; running && count < MAX_REQUESTS_EACH; count++)
      await Promise.allSettled([step(), sleep(40)]);
  }

  /** True once the call has an answer that asking again would not change. */
  async function call(tool: string, id: string, idempotency_key?: string) {
    const result = await send("tools/call", {
      name: "call_tool",
      arguments: { tool_id: `work-${tool}`, arguments: { id }, idempotency_key },
    });
    const status = result._meta?.["agentic-workbench/outcome"]?.status;
    if (!status) log.answered.add(id);
    return !["pending", "running", "unavailable"].includes(status);
  }

  function impatientAgent() {
    let id = `held ${nextId++}`;
    return repeat(async () => {
      // It repeats a call after any failure, and now and then after its answer too.
      if ((await call("held", id, id)) && random() < 0.7) id = `held ${nextId++}`;
    });
  }

  async function review(key: string) {
    for (const { id: approvalId, arguments: args } of (
      await rest({ url }, key, "GET", "/approvals?status=pending")
    ).body.items) {
      const verb = random() < 0.75 ? "approve" : "reject";
      if (verb === "approve") log.approvalsSent.add(args.id);
      const { status } = await rest(
        { url },
        key,
        "POST",
        `/approvals/${approvalId}/${verb}`,
        verb === "reject" ? { reason: "No." } : {},
      );
      if (status === 200) log.acknowledged.push({ approvalId, id: args.id, verb });
    }
  }

  const workers = [
    ...Array.from({ length: 3 }, () => repeat(() => call("free", `free ${nextId++}`))),
    ...Array.from({ length: 5 }, impatientAgent),
    ...reviewerKeys.map((key) => repeat(() => review(key))),
  ];
  return {
    log,
    async stop() {
      running = false;
      await Promise.all(workers);
    },
  };
}
