import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { expect, test } from "vitest";
import type { Approval } from "../../lib/approvals/approval.ts";
import { reject } from "../../lib/approvals/reject.ts";
import { approve } from "../../lib/gateway/held/approve.ts";
import { startRun } from "../../lib/gateway/held/start-run.ts";
import { sweep } from "../../lib/gateway/held/sweep.ts";
import { stageHeld } from "../support/calls.ts";
import { addPerson } from "../support/people.ts";
import { startWorkbench } from "../support/workbench.ts";
import { startMortalReplica } from "./mortal-replica.ts";

const weighted = (weights: Record<string, number>) =>
  fc.constantFrom(...Object.entries(weights).flatMap(([name, weight]) => Array(weight).fill(name)));

const move = fc.record({
  kind: weighted({
    approve: 14,
    edit: 4,
    retry: 8,
    repeatJob: 8,
    reject: 2,
    cancel: 1,
    expire: 2,
    sweep: 2,
    crash: 2,
  }),
  request: fc.nat(3),
  reviewer: fc.nat(2),
  onMortal: fc.boolean(),
  delayMs: fc.nat(40),
});
/** The moves of one burst race each other. */
const bursts = fc.array(fc.array(move, { minLength: 1, maxLength: 5 }), { minLength: 3, maxLength: 7 });

/** Races decide how the random plans end, so this one reaches each ending for certain, and then tries to approve. */
const everyEnding = [["approve", "reject", "cancel", "expire"], Array(4).fill("approve")].map((kinds) =>
  kinds.map((kind, request) => ({ kind, request, reviewer: 0, onMortal: false, delayMs: 0 })),
);

test("in any order of approve, edit, reject, cancel, expire, retry and crash, only what was approved runs, once", {
  timeout: 180_000,
}, async () => {
  const wb = await startWorkbench();
  let mortal: Awaited<ReturnType<typeof startMortalReplica>>;
  let crashed: Promise<void> | undefined;
  const crash = () => (crashed ??= mortal.crash());
  const fatal = new Set<string>();
  // Some calls take a replica down while they run.
  const run = async ({ key }: any) => {
    if (fatal.has(key)) void crash();
    return sleep(10, "done");
  };
  const scenes = [
    await stageHeld(wb, { tool: { run } }),
    await stageHeld(wb, { tool: { run }, governance: { quorum: 2 } }),
  ];
  const reviewers = [scenes[0]!.reviewer, scenes[1]!.reviewer, await addPerson(wb, "admin")];
  mortal = await startMortalReplica(wb.env);
  const endings = new Set<string>();
  let serial = 0;

  async function openRequest(index: number) {
    const scene = scenes[index % 2]!;
    const key = `request ${serial++}`;
    if (index === 2) fatal.add(key);
    const id = await scene.hold({ key, edit: 0 }, { idempotencyKey: key });
    return {
      scene,
      key,
      id,
      quorum: 1 + (index % 2),
      acknowledged: [] as string[],
      released: undefined as Approval | undefined,
    };
  }

  async function play(
    request: Awaited<ReturnType<typeof openRequest>>,
    step: typeof move extends fc.Arbitrary<infer T> ? T : never,
  ) {
    const { scene, key, id } = request;
    const { caller } = reviewers[step.reviewer]!;
    const on = step.onMortal ? mortal : wb;
    // The reviewer decides on what they read a moment ago.
    const { revision } = await wb.db.approval.findUniqueOrThrow({ where: { id } });
    await sleep(step.delayMs);
    const moves: Record<string, () => Promise<any>> = {
      approve: () => approve(on, caller, id, { revision }),
      edit: () => approve(on, caller, id, { revision, arguments: { key, edit: ++serial } }),
      reject: () => reject(on, caller, id, { reason: "No" }),
      cancel: () => on.gateway.cancelApproval({ caller: scene.member.agent, approvalId: id }),
      retry: () => scene.call({ key, edit: 0 }, { idempotencyKey: key, waitSeconds: 0.1 }, on),
      expire: () =>
        wb.db.approval.update({ where: { id }, data: { expiresAt: new Date() }, select: { id: true } }),
      // A job that read the request while it was approved, and acts only now.
      repeatJob: async () => request.released && startRun(on, request.released),
      sweep: () => sweep(on),
      crash,
    };
    const answer = await moves[step.kind]!().catch((error) => {
      if (error.code !== "conflict" && !(step.onMortal && crashed)) throw error;
    });
    if (answer?.status === "approved") request.released = answer;
    request.acknowledged.push(answer?.status ?? answer?.outcome?.status);
  }

  async function revive() {
    if (!crashed) return;
    await crashed;
    mortal = await startMortalReplica(wb.env);
    crashed = undefined;
  }

  /** Lets the time pass in which leases run out and lost jobs are noticed. */
  async function settle() {
    await expect
      .poll(async () => {
        await wb.db.approval.updateMany({ where: { status: "running" }, data: { leaseUntil: new Date(0) } });
        await wb.db.approval.updateMany({ where: { status: "approved" }, data: { decidedAt: new Date(0) } });
        await sweep(wb);
        const open = await wb.db.approval.count({ where: { status: { in: ["approved", "running"] } } });
        return open + wb.pipeline.inFlight.approvals.size + mortal.pipeline.inFlight.approvals.size;
      })
      .toBe(0);
  }

  async function verify({ scene, key, id, quorum, acknowledged }: Awaited<ReturnType<typeof openRequest>>) {
    const { status } = await wb.db.approval.findUniqueOrThrow({ where: { id } });
    const runs = scene.ran().filter((args) => args.key === key);
    const records = (await scene.records()).filter(({ approvalId }) => approvalId === id);
    endings.add(status);

    const allowedRuns = { succeeded: [1], failed: [0], outcome_unknown: [0, 1] }[status] ?? [0];
    expect(allowedRuns).toContain(runs.length);
    expect(records.filter(({ outcome }) => outcome)).toHaveLength(status === "pending" ? 0 : 1);
    for (const final of ["rejected", "cancelled", "expired"])
      if (acknowledged.includes(final)) expect(status).toBe(final);
    if (acknowledged.includes("approved"))
      expect(["succeeded", "outcome_unknown", "cancelled"]).toContain(status);
    if (runs.length === 0) return;

    // Judged by the audit log alone: enough people approved after the last edit and before the start.
    const before = records.slice(0, records.findIndex(({ type }) => type === "call.started") + 1);
    const lastEdit = before.findLastIndex(({ type }) => type === "approval.edited");
    const approvers = before.slice(lastEdit + 1).filter(({ type }) => type === "approval.approved");
    expect(new Set(approvers.map(({ actorId }) => actorId)).size).toBeGreaterThanOrEqual(quorum);
    expect(runs[0]).toEqual(lastEdit < 0 ? { key, edit: 0 } : JSON.parse(before[lastEdit]!.payload!).after);
  }

  await fc.assert(
    fc.asyncProperty(bursts, async (plan) => {
      const requests = await Promise.all([0, 1, 2, 3].map(openRequest));
      for (const burst of plan) {
        await Promise.all(burst.map((step) => play(requests[step.request]!, step)));
        await revive();
      }
      await settle();
      await revive();
      for (const request of requests) await verify(request);
    }),
    {
      seed: Number(process.env.SEED ?? 4),
      numRuns: Number(process.env.RUNS ?? 14),
      endOnFailure: true,
      examples: [[everyEnding]],
    },
  );
  expect([...endings]).toEqual(expect.arrayContaining(["succeeded", "rejected", "cancelled", "expired"]));
});
