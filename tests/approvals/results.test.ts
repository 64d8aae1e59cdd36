import { beforeAll, expect, test } from "vitest";
import { eraseOldContent } from "../../lib/approvals/content.ts";
import { approvalDetails } from "../../lib/gateway/held/details.ts";
import { outcomeOf, stageHeld, statusOf, storedApproval } from "../support/calls.ts";
import { disableTool } from "../support/catalog.ts";
import { addKey, addPerson, revokeKeyById } from "../support/people.ts";
import { startWorkbench, type TestWorkbench } from "../support/workbench.ts";

let wb: TestWorkbench;
beforeAll(async () => {
  wb = await startWorkbench();
});

async function finished() {
  const s = await stageHeld(wb, {
    governance: { data_sensitivity: "confidential" },
    tool: { run: () => "balance 4242" },
  });
  const routing = { task: "pay the landlord", strategy: "search", path: [] };
  const id = await s.hold({ iban: "DE89-secret" }, { routing });
  await s.approve(id);
  await expect.poll(async () => (await storedApproval(wb, id)).status).toBe("succeeded");
  return { ...s, id };
}

test("only the requester reads one, through a key that may still use the tool", async () => {
  const s = await finished();
  const read = async (caller: any) => statusOf(await wb.gateway.getApproval({ caller, approvalId: s.id }));
  const admin = await addPerson(wb, "admin");

  expect(await read(admin.agent)).toBe("unknown");
  expect(await wb.gateway.cancelApproval({ caller: admin.agent, approvalId: s.id })).toEqual({
    kind: "unknown",
  });
  expect(await read((await addKey(wb, s.member, { clearance: "public" })).caller)).toBe("unknown");
  expect(await read((await addKey(wb, s.member)).caller)).toBe("result");
  expect((await approvalDetails(wb, admin.caller, s.id)).answer).toBeNull();
  expect((await approvalDetails(wb, s.member.caller, s.id)).answer).toMatchObject({ kind: "result" });
  await disableTool(wb, s.toolId);
  expect(await read(s.member.agent)).toBe("unknown");
});

test("a key revoked during its wait is not given the result", async () => {
  const s = await stageHeld(wb);
  const approvalId = await s.hold();
  const second = await addKey(wb, s.member);
  const answer = wb.gateway.getApproval({ caller: second.caller, approvalId, waitSeconds: 30 });
  await revokeKeyById(wb, second.id);
  await s.approve(approvalId);
  expect(await answer).toEqual({ kind: "unknown" });
});

test("arguments, task and result are nowhere in the clear", async () => {
  await finished();
  await wb.audit.settled();
  for (const table of ["approvals", "audit_records", "graphile_worker._private_jobs"]) {
    const { rows } = await wb.pool.query(`SELECT string_agg(row::text, ' ') AS text FROM ${table} row`);
    expect(rows[0].text).not.toMatch(/DE89-secret|balance 4242|pay the landlord/);
  }
});

test("past their retention they are refused, then erased", async () => {
  const s = await finished();
  await wb.db.approval.update({
    where: { id: s.id },
    data: { endedAt: new Date(Date.now() - 8 * 86_400_000) },
  });
  expect(await s.hold({ iban: "DE89-secret" })).not.toBe(s.id);
  expect(outcomeOf(await s.fetch(s.id)).message).toContain("no longer kept");
  await eraseOldContent(wb);
  expect(await storedApproval(wb, s.id)).toMatchObject({
    status: "succeeded",
    contentSealed: null,
    answerSealed: null,
  });
});

test.each(["", "no such id", "\0"])("the id %j is unknown", async (approvalId) => {
  const { agent } = await addPerson(wb);
  expect(await wb.gateway.getApproval({ caller: agent, approvalId })).toEqual({ kind: "unknown" });
});
