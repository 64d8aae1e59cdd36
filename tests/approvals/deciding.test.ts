import { beforeAll, describe, expect, test } from "vitest";
import { countPending, listApprovals } from "../../lib/approvals/list.ts";
import { reject } from "../../lib/approvals/reject.ts";
import { setSelfApproval } from "../../lib/approvals/self-approval.ts";
import { decideSeveral } from "../../lib/gateway/held/decide-several.ts";
import { approvalDetails } from "../../lib/gateway/held/details.ts";
import { readEditedArguments } from "../../lib/gateway/held/edit.ts";
import { termsFor } from "../../lib/governance/verdict.ts";
import { OPERATOR } from "../../lib/models/actor.ts";
import { outcomeOf, resultOf, stageHeld, statusOf, storedApproval } from "../support/calls.ts";
import { HELD, setGovernance } from "../support/catalog.ts";
import { addPerson, changePerson, type Person } from "../support/people.ts";
import {
  auditRecords,
  rest,
  startReplica,
  startWorkbench,
  type TestWorkbench,
} from "../support/workbench.ts";

let wb: TestWorkbench;
let other: TestWorkbench;
let second: Person;
beforeAll(async () => {
  wb = await startWorkbench();
  second = await addPerson(wb, "reviewer");
  other = await startReplica(wb.env);
});

const post = (person: Person, id: string, verb: string, body: object = {}, on = wb) =>
  rest(on, person.apiKey, "POST", `/approvals/${id}/${verb}`, body);
const inboxOf = async ({ caller }: Person, search: string, only?: string) =>
  (await listApprovals(wb, caller, { status: "pending", search, only })).items.map(({ id }) => id);
const amountSchema = { type: "object", properties: { amount: { type: "number" } }, required: ["amount"] };

describe("REST", () => {
  test("lists pending requests oldest first, a page at a time", async () => {
    const s = await stageHeld(wb);
    const ids = [await s.hold({ n: 1 }), await s.hold({ n: 2 }), await s.hold({ n: 3 })];
    const list = (more = "") =>
      rest(wb, s.reviewer.apiKey, "GET", `/approvals?status=pending&limit=2&search=${s.toolId}${more}`);

    const { body: first } = await list();
    expect(first.items[0]).toMatchObject({
      id: ids[0],
      tool_id: s.toolId,
      arguments: { n: 1 },
      status: "pending",
      revision: 1,
      requester: s.member.email,
      expires_at: expect.stringMatching(/Z$/),
    });
    await s.approve(ids[0]!);
    expect((await list(`&cursor=${first.next_cursor}`)).body).toMatchObject({
      items: [{ id: ids[2] }],
      next_cursor: null,
    });
    expect((await list("&cursor=nonsense")).status).toBe(400);
  });

  test("answers each misuse with its own status", async () => {
    const s = await stageHeld(wb);
    const id = await s.hold();
    const auditor = await addPerson(wb, "auditor");
    const statuses = [
      await post(s.member, id, "approve"),
      await post(s.member, id, "reject", { reason: "No" }),
      await post(auditor, id, "approve"),
      await rest(wb, s.reviewer.agentKey, "POST", `/approvals/${id}/approve`),
      await post(s.reviewer, "missing", "approve"),
      await rest(wb, auditor.apiKey, "GET", `/approvals/${id}`),
      await post(s.reviewer, id, "reject", { reason: " " }),
      await post(s.reviewer, id, "reject", { reason: "nul \0" }),
      await post(s.reviewer, id, "approve", { args: { misspelt: true } }),
      await post(s.reviewer, id, "approve", { arguments: [1] }),
      await post(s.reviewer, id, "approve", { revision: 2 }),
      await post(s.reviewer, id, "reject", { reason: "No" }),
      await post(s.reviewer, id, "approve"),
    ].map(({ status }) => status);
    expect(statuses).toEqual([403, 403, 403, 401, 404, 404, 400, 400, 400, 400, 409, 200, 409]);
    expect(s.ran()).toEqual([]);
  });

  test("of two reviewers who decide at the same instant, one wins and the other is told who", async () => {
    const s = await stageHeld(wb);
    await expect.poll(() => other.directory.callerFor(s.reviewer.id, "api")).not.toBeNull();
    let approved = 0;
    for (let round = 0; round < 6; round++) {
      const id = await s.hold({ round });
      const rival =
        round % 2
          ? post(second, id, "approve", {}, other)
          : post(second, id, "reject", { reason: "No" }, other);
      const answers = await Promise.all([post(s.reviewer, id, "approve"), rival]);

      const winner = answers.findIndex(({ status }) => status === 200);
      expect(answers[1 - winner]).toMatchObject({
        status: 409,
        body: { detail: expect.stringContaining([s.reviewer, second][winner]!.email) },
      });
      if (statusOf(await s.fetch(id)) === "result") approved++;
    }
    expect(s.ran()).toHaveLength(approved);
  });
});

describe("expiry", () => {
  test("nobody decides, then someone approves late", async () => {
    const s = await stageHeld(wb, { governance: { expires_in_seconds: 1 } });
    const outcome = outcomeOf(await s.call({}, { waitSeconds: 30 }));
    expect(outcome.status).toBe("expired");
    expect(await post(s.reviewer, outcome.approval_id!, "approve")).toMatchObject({
      status: 409,
      body: { detail: "This request has expired." },
    });
    expect((await s.records()).map(({ type }) => type)).toEqual(["call.held", "approval.expired"]);
  });

  test("a late approval is refused even before any job has noticed", async () => {
    const s = await stageHeld(wb);
    const id = await s.hold();
    await wb.db.approval.update({ where: { id }, data: { expiresAt: new Date(Date.now() - 1) } });
    await expect(s.approve(id)).rejects.toThrow("expired");
    expect(statusOf(await s.fetch(id))).toBe("expired");
  });
});

describe("who decides", () => {
  test("nobody their own call, until an admin allows it", async () => {
    const s = await stageHeld(wb);
    const admin = await addPerson(wb, "admin");
    const id = await s.hold({}, { caller: admin.agent });
    expect((await post(admin, id, "approve")).status).toBe(403);
    expect(await inboxOf(admin, s.toolId, "decidable")).toEqual([]);
    await expect(setSelfApproval(wb, s.reviewer.caller, true)).rejects.toMatchObject({ code: "forbidden" });

    await setSelfApproval(wb, admin.caller, true);
    expect(await inboxOf(admin, s.toolId, "decidable")).toEqual([id]);
    expect((await post(admin, id, "approve")).status).toBe(200);
    expect((await post(s.member, await s.hold(), "approve")).status).toBe(403);
    await setSelfApproval(wb, OPERATOR, false);
    expect(await auditRecords(wb, "self_approval.changed")).toHaveLength(2);
  });

  test("a tool's group and a rule's group both narrow it, admins included", async () => {
    const [both, finance, admin] = [
      await addPerson(wb, "reviewer", { groups: ["finance", "legal"] }),
      await addPerson(wb, "reviewer", { groups: ["finance"] }),
      await addPerson(wb, "admin"),
    ];
    const s = await stageHeld(wb, { governance: { reviewer_groups: ["finance"] } });
    await s.rule({ effect: "require_approval", condition: "has(args.abroad)", reviewer_groups: ["legal"] });
    const [home, abroad] = [await s.hold(), await s.hold({ abroad: true })];

    expect(await inboxOf(s.reviewer, s.toolId)).toEqual([]);
    expect(await inboxOf(finance, s.toolId)).toEqual([home]);
    expect(await inboxOf(admin, s.toolId)).toEqual([home, abroad]);
    expect(await inboxOf(admin, s.toolId, "decidable")).toEqual([]);
    for (const person of [s.reviewer, finance, admin])
      expect((await post(person, abroad, "approve")).status).toBe(403);
    expect((await post(both, abroad, "approve")).status).toBe(200);
  });

  test("only those cleared for the tool see or decide it", async () => {
    const s = await stageHeld(wb, { governance: { data_sensitivity: "sensitive" } });
    const uncleared = await addPerson(wb, "admin", { clearance: "confidential" });
    const id = await s.hold();
    expect(await inboxOf(uncleared, s.toolId)).toEqual([]);
    await expect(approvalDetails(wb, uncleared.caller, id)).rejects.toMatchObject({ code: "not_found" });
    expect((await post(uncleared, id, "approve")).status).toBe(403);
  });

  test("a waiting request leaves their inbox when its tool is made too sensitive for them", async () => {
    const s = await stageHeld(wb);
    const uncleared = await addPerson(wb, "reviewer", { clearance: "proprietary" });
    const id = await s.hold();
    expect(await inboxOf(uncleared, s.toolId)).toEqual([id]);
    await setGovernance(wb, s.toolId, { data_sensitivity: "sensitive" });
    expect((await post(uncleared, id, "approve")).status).toBe(403);
    await expect.poll(() => inboxOf(uncleared, s.toolId)).toEqual([]);
  });

  test("members see their own requests and no others", async () => {
    const s = await stageHeld(wb);
    const id = await s.hold();
    expect(await inboxOf(s.member, "")).toEqual([id]);
    expect([
      await countPending(wb, s.member.caller, "mine"),
      await countPending(wb, s.member.caller, "decidable"),
    ]).toEqual([1, 0]);
  });

  test("the agent and the inbox are warned when nobody could approve", async () => {
    const s = await stageHeld(wb, { governance: { reviewer_groups: ["empty"] } });
    const outcome = outcomeOf(await s.call());
    expect(outcome.message).toContain("Too few people");
    expect((await approvalDetails(wb, s.member.caller, outcome.approval_id!)).deciders).toBe(0);
  });

  test("the reviewer is shown the task and the requester's recent calls, up to their own clearance", async () => {
    const [s, secret] = [
      await stageHeld(wb),
      await stageHeld(wb, { governance: { data_sensitivity: "sensitive" } }),
    ];
    await changePerson(wb, s.reviewer, { clearance: "proprietary" });
    await reject(wb, second.caller, await s.hold({ n: 1 }), { reason: "No" });
    await secret.hold({}, { caller: s.member.agent });
    const id = await s.hold({ n: 2 }, { routing: { task: "pay the rent", strategy: "search", path: [] } });

    expect(await approvalDetails(wb, wb.directory.callerFor(s.reviewer.id, "console")!, id)).toMatchObject({
      content: { arguments: { n: 2 }, task: "pay the rent" },
      recentCalls: [{ toolId: s.toolId, outcome: "rejected" }],
    });
  });
});

describe("a quorum", () => {
  test("needs that many different people", async () => {
    const s = await stageHeld(wb, { governance: { quorum: 2 } });
    const id = await s.hold();
    const twice = await Promise.all([post(s.reviewer, id, "approve"), post(s.reviewer, id, "approve")]);
    expect(twice.map(({ status }) => status).sort()).toEqual([200, 409]);
    expect(statusOf(await s.fetch(id, 0))).toBe("pending");
    expect(await inboxOf(s.reviewer, s.toolId, "decidable")).toEqual([]);

    await s.approve(id, {}, second);
    expect(statusOf(await s.fetch(id))).toBe("result");
    const started = (await s.records()).find(({ type }) => type === "call.started");
    expect(started?.details.reviewers).toEqual([s.reviewer.email, second.email]);
  });

  test("ends with one rejection", async () => {
    const s = await stageHeld(wb, { governance: { quorum: 2 } });
    const id = await s.hold();
    await s.approve(id);
    await reject(wb, second.caller, id, { reason: "No" });
    expect(statusOf(await s.fetch(id))).toBe("rejected");
  });

  test("starts again after an edit, and an approval of the old arguments is refused", async () => {
    const s = await stageHeld(wb, { governance: { quorum: 2 } });
    const id = await s.hold({ amount: 1 });
    await s.approve(id);
    expect(await s.approve(id, { arguments: { amount: 2 } }, second)).toMatchObject({
      status: "pending",
      revision: 2,
    });
    expect(await post(s.reviewer, id, "approve")).toMatchObject({
      status: 409,
      body: { detail: expect.stringContaining(second.email) },
    });

    await s.approve(id, { revision: 2 });
    await s.fetch(id);
    expect(s.ran()).toEqual([{ amount: 2 }]);
  });

  test("does not count someone who is no longer a reviewer", async () => {
    const s = await stageHeld(wb, { governance: { quorum: 2 } });
    const id = await s.hold();
    await s.approve(id);
    await changePerson(wb, s.reviewer, { role: "member" });
    expect((await s.approve(id, {}, second)).status).toBe("pending");

    const third = await addPerson(wb, "reviewer");
    await s.approve(id, {}, third);
    await s.fetch(id);
    const started = (await s.records()).find(({ type }) => type === "call.started");
    expect(started?.details.reviewers).toEqual([second.email, third.email]);
  });

  test("can be raised for a waiting request, but not lowered", async () => {
    const s = await stageHeld(wb);
    const before = await s.hold({ n: 1 });
    await setGovernance(wb, s.toolId, { quorum: 2 });
    const after = await s.hold({ n: 2 });
    expect((await s.approve(before)).status).toBe("pending");
    await setGovernance(wb, s.toolId, { quorum: 1 });
    expect((await s.approve(after)).status).toBe("pending");
  });
});

describe("editing", () => {
  test("the edited arguments run, the difference is recorded, and the agent is told", async () => {
    const s = await stageHeld(wb, { tool: { inputSchema: amountSchema } });
    const id = await s.hold({ amount: 900, to: "landlord" });
    const edited = { amount: 90, to: "landlord" };
    await post(s.reviewer, id, "approve", { arguments: edited, comment: "One zero too many" });

    const { content, _meta } = resultOf(await s.call({ amount: 900, to: "landlord" }, { waitSeconds: 20 }));
    expect(s.ran()).toEqual([edited]);
    expect(content[1].text).toBe(
      `${s.reviewer.email} edited the arguments before approving this call:\n- amount: 900 became 90\nTheir comment: One zero too many`,
    );
    expect(_meta["agentic-workbench/edit"].arguments).toEqual(edited);
    const record = (await s.records()).find(({ type }) => type === "approval.edited");
    expect(JSON.parse(record!.payload!)).toEqual({ before: { amount: 900, to: "landlord" }, after: edited });
  });

  test("the agent is told of the edit even when the call then fails", async () => {
    const s = await stageHeld(wb);
    const id = await s.hold({ amount: 900 });
    s.upstream.close();
    await s.approve(id, { arguments: { amount: 90 } });
    expect(outcomeOf(await s.fetch(id)).message).toContain("amount: 900 became 90");
  });

  test("an edit passes the schema and the rules again", async () => {
    const s = await stageHeld(wb, { tool: { inputSchema: amountSchema } });
    await s.rule({ name: "Ceiling", effect: "deny", condition: "args.amount > 5000" });
    await s.rule({ effect: "require_approval", condition: "args.amount > 1000", quorum: 2 });
    await s.rule({ effect: "require_approval", condition: "args.amount < 0", reviewer_groups: ["refunds"] });
    const id = await s.hold({ amount: 1 });

    await expect(s.approve(id, { arguments: { amount: "1" } })).rejects.toThrow("amount: must be number");
    await expect(s.approve(id, { arguments: { amount: 9000 } })).rejects.toThrow("Ceiling");
    await expect(s.approve(id, { arguments: { amount: -1 } })).rejects.toThrow("from refunds");
    expect(await storedApproval(wb, id)).toMatchObject({ status: "pending", revision: 1 });
    expect(await s.approve(id, { arguments: { amount: 2000 } })).toMatchObject({
      status: "pending",
      quorum: 2,
    });
  });

  test("a tool can forbid it; sending the same arguments back is no edit", async () => {
    const s = await stageHeld(wb, { governance: { allow_edit: false } });
    const id = await s.hold({ a: 1, b: 2 });
    expect((await post(s.reviewer, id, "approve", { arguments: { a: 2 } })).status).toBe(403);
    expect((await post(s.reviewer, id, "approve", { arguments: { b: 2, a: 1 } })).body.revision).toBe(1);
  });

  test("it is off by default where the call uses the requester's own credential", () => {
    const tool: any = { governance: HELD, auth: { auth_type: "token" } };
    expect(termsFor(tool).allowEdit).toBe(false);
    expect(termsFor({ ...tool, governance: { ...HELD, allow_edit: true } }).allowEdit).toBe(true);
    expect(termsFor({ ...tool, auth: null }).allowEdit).toBe(true);
  });

  test("typed JSON must be valid and keep its digits", () => {
    expect(() => readEditedArguments("{amount: 1}")).toThrow("not valid JSON");
    expect(() => readEditedArguments('{"id": 9007199254740993}')).toThrow("Send it as a string");
  });
});

test("several at once: one that was edited or decided meanwhile is left alone", async () => {
  const s = await stageHeld(wb);
  const ids = [await s.hold({ n: 0 }), await s.hold({ n: 1 }), await s.hold({ n: 2 })];
  await reject(wb, second.caller, ids[1]!, { reason: "No" });
  const requests = ids.map((id, index) => ({ id, revision: index === 2 ? 2 : 1 }));

  expect(await decideSeveral(wb, s.reviewer.caller, { requests })).toEqual({
    decided: 1,
    refusals: [`${second.email} already rejected this request.`, expect.stringContaining("Read it again")],
  });
  await s.fetch(ids[0]!);
  expect(s.ran()).toEqual([{ n: 0 }]);
});
