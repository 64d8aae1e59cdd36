import { beforeAll, describe, expect, test } from "vitest";
import { reject } from "../../lib/approvals/reject.ts";
import { decideSeveral } from "../../lib/gateway/held/decide-several.ts";
import { readEditedArguments } from "../../lib/gateway/held/edit.ts";
import { termsFor } from "../../lib/governance/verdict.ts";
import { outcomeOf, resultOf, stageHeld, statusOf, storedApproval } from "../support/calls.ts";
import { HELD } from "../support/catalog.ts";
import { addPerson, type Person } from "../support/people.ts";
import { rest, startReplica, startWorkbench, type TestWorkbench } from "../support/workbench.ts";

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
