import { beforeAll, expect, test } from "vitest";
import { reject } from "../../lib/approvals/reject.ts";
import {
  deleteLimit,
  type LimitInput,
  saveLimit,
  setCostPoints,
} from "../../lib/governance/limits/manage.ts";
import { budgetUse } from "../../lib/governance/limits/usage.ts";
import { type Caller, OPERATOR } from "../../lib/models/actor.ts";
import { outcomeOf, stage, stageHeld, statusOf } from "../support/calls.ts";
import { addKey, addPerson } from "../support/people.ts";
import { auditRecords, startReplica, startWorkbench, type TestWorkbench } from "../support/workbench.ts";

let wb: TestWorkbench;
beforeAll(async () => {
  wb = await startWorkbench();
});

const limitOn = (scenes: { toolId: string }[], input: Partial<LimitInput>) =>
  saveLimit(wb, OPERATOR, {
    ...{ kind: "rate", per: "user", amount: 1, window_seconds: 3600 },
    tool_ids: scenes.map(({ toolId }) => toolId),
    ...input,
  } as LimitInput);

test("a rate limit holds exactly across replicas, says when to try again, and then lifts", async () => {
  const s = await stage(wb);
  const limit = await limitOn([s], { amount: 5 });
  const other = await startReplica(wb.env);
  const answers = await Promise.all(Array.from({ length: 24 }, (_, n) => s.call({}, {}, n % 2 ? wb : other)));

  expect(s.ran()).toHaveLength(5);
  const refusal = outcomeOf(answers.find(({ kind }) => kind === "outcome")!);
  expect(refusal).toMatchObject({ status: "rate_limited", retryable: true });
  expect(refusal.message).toContain("5 calls per hour for each user");
  expect(refusal.retry_after_seconds).toBeGreaterThan(3500);
  expect(refusal.retry_after_seconds).toBeLessThanOrEqual(3600);

  await wb.db.limitCounter.updateMany({
    where: { limitId: limit.id },
    data: { resetsAt: new Date(Date.now() - 1) },
  });
  expect(statusOf(await s.call())).toBe("result");
  await other.stop();
});

test.each([
  ["user", ["result", "rate_limited", "result"]],
  ["key", ["result", "result", "result"]],
  ["tool", ["result", "rate_limited", "rate_limited"]],
] as const)("counted for each %s", async (per, expected) => {
  const s = await stage(wb);
  await limitOn([s], { per });
  const callers: Caller[] = [
    s.member.agent,
    (await addKey(wb, s.member)).caller,
    (await addPerson(wb)).agent,
  ];
  const statuses = [];
  for (const caller of callers) statuses.push(statusOf(await s.call({}, { caller })));
  expect(statuses).toEqual(expected);
  expect(statusOf(await s.call())).toBe("rate_limited");
});

test("a limit for one user or one group leaves others alone", async () => {
  const s = await stage(wb);
  const [intern, free] = [await addPerson(wb, "member", { groups: ["interns"] }), await addPerson(wb)];
  await limitOn([s], { user_id: s.member.id });
  await limitOn([s], { group: "interns" });
  const secondCalls = [];
  for (const { agent: caller } of [s.member, intern, free]) {
    await s.call({}, { caller });
    secondCalls.push(statusOf(await s.call({}, { caller })));
  }
  expect(secondCalls).toEqual(["rate_limited", "rate_limited", "result"]);
});

test("a budget counts points by cost class, and a refused call takes nothing from any limit", async () => {
  const [cheap, dear] = [await stage(wb), await stage(wb, { governance: { cost: "high" } })];
  await limitOn([cheap, dear], { kind: "budget", amount: 27 });
  await limitOn([cheap, dear], { amount: 3 });
  const caller = cheap.member.agent;

  expect(statusOf(await dear.call({}, { caller }))).toBe("result");
  expect((await wb.gateway.preview(dear.request({}, { caller }))).decision).toBe("refuse");
  expect(outcomeOf(await dear.call({}, { caller })).message).toMatch(/27 points per day.*T00:00:00.000Z/);
  expect([await cheap.call(), await cheap.call(), await cheap.call()].map(statusOf)).toEqual([
    "result",
    "result",
    "rate_limited",
  ]);
  expect(await budgetUse(wb, cheap.member.caller)).toMatchObject([
    { subject: cheap.member.email, used: 27, amount: 27 },
  ]);
  expect(await budgetUse(wb, dear.member.caller)).toEqual([]);
});

test("a call that could never fit is not told to wait, and the points can be changed", async () => {
  const s = await stage(wb, { governance: { cost: "high" } });
  await limitOn([s], { kind: "budget", amount: 10 });
  expect(outcomeOf(await s.call())).toMatchObject({ status: "rate_limited", retryable: false });
  await setCostPoints(wb, OPERATOR, { low: 1, medium: 5, high: 10 });
  expect(statusOf(await s.call())).toBe("result");
});

test("a held call is charged once however often it is repeated, and refunded if it never runs", async () => {
  const s = await stageHeld(wb, { governance: { cost: "medium" } });
  await limitOn([s], { kind: "budget", amount: 5 });
  const id = await s.hold({ n: 1 });
  expect(await s.hold({ n: 1 })).toBe(id);
  expect(statusOf(await s.call({ n: 2 }))).toBe("rate_limited");

  await reject(wb, s.reviewer.caller, id, { reason: "No" });
  const next = await s.hold({ n: 2 });
  await s.approve(next);
  expect(statusOf(await s.fetch(next))).toBe("result");
  expect(statusOf(await s.call({ n: 3 }))).toBe("rate_limited");
});

test("only admins set limits; raising or deleting one acts at once and is recorded", async () => {
  const s = await stage(wb);
  const input: LimitInput = {
    kind: "rate",
    per: "user",
    amount: 1,
    window_seconds: 3600,
    tool_ids: [s.toolId],
  };
  await expect(saveLimit(wb, s.member.caller, input)).rejects.toMatchObject({ code: "forbidden" });
  await expect(saveLimit(wb, OPERATOR, { ...input, amount: 0.5 })).rejects.toMatchObject({
    problems: [{ path: "amount" }],
  });

  const { id } = await saveLimit(wb, OPERATOR, input);
  await s.call();
  await saveLimit(wb, OPERATOR, { ...input, amount: 2 }, id);
  expect([await s.call(), await s.call()].map(statusOf)).toEqual(["result", "rate_limited"]);
  await deleteLimit(wb, OPERATOR, id);
  expect(statusOf(await s.call())).toBe("result");
  const records = (await auditRecords(wb)).filter(({ details }) => details.limit_id === id);
  expect(records.map(({ type }) => type)).toEqual(["limit.created", "limit.updated", "limit.deleted"]);
});
