import { beforeAll, expect, test } from "vitest";
import { approve } from "../../lib/gateway/held/approve.ts";
import { type Choice, type Journey, type LLMClient, Navigator, Workbench } from "../../lib/library/index.ts";
import { onCleanup } from "../support/cleanup.ts";
import { outcomeOf, textOf } from "../support/mcp.ts";
import { addPerson, disablePerson, type Person } from "../support/people.ts";
import { auditRecords, startWorkbench, type TestWorkbench } from "../support/workbench.ts";
import { addOffice, QUOTA } from "./office.ts";

let server: TestWorkbench;
let office: Awaited<ReturnType<typeof addOffice>>;
let member: Person;
let workbench: Workbench;

beforeAll(async () => {
  server = await startWorkbench();
  office = await addOffice(server);
  member = await addPerson(server);
  workbench = new Workbench({ env: server.env, user: member.email });
  onCleanup(() => workbench.close());
});

test("navigate runs nothing, and execute runs as the user", async () => {
  const task = "How much disk quota is left?";
  expect(await workbench.navigate(task)).toMatchObject({ tool_id: "files-get_quota", decision: "run" });
  expect(office.calls()).toEqual([]);
  expect(await workbench.execute(task)).toMatchObject(QUOTA);
  expect(await auditRecords(server, "call.started")).toMatchObject([
    { actorEmail: member.email, via: "library" },
  ]);
});

test("with an LLM of one's own, a held call waits for its approval", async () => {
  const args = { to: "team@example.com", body: "Hi" };
  const llm: LLMClient = {
    complete: async () => ({ text: JSON.stringify({ choice: "mail-send_email", arguments: args }) }),
  };
  const result = workbench.execute("Say Hi to team@example.com", { llm });
  await expect.poll(() => server.db.approval.count()).toBe(1);
  expect(office.mail.calls).toEqual([]);
  await approve(
    server,
    (await addPerson(server, "reviewer")).caller,
    (await server.db.approval.findFirstOrThrow()).id,
    {},
  );
  expect(JSON.parse(textOf(await result))).toEqual(args);
});

test("a navigator of one's own cannot reach a tool that the user may not use", async () => {
  class Nosy extends Navigator {
    name = "nosy";
    navigate = async ({ view }: Journey): Promise<Choice> => ({
      status: "ready",
      tool: view.snapshot.tools.get("payroll-read_salary")!,
      arguments: {},
    });
  }
  expect(outcomeOf(await workbench.execute("anything", { strategy: new Nosy() })).status).toBe("not_found");
});

test("it refuses an unknown or disabled user, and any use once it is closed", async () => {
  await expect(workbench.execute("x", { user: "nobody@example.com" })).rejects.toThrow("There is no user");
  await disablePerson(server, member);
  await expect.poll(() => workbench.navigate("x").catch((error) => error.message)).toContain("is disabled");
  await workbench.close();
  await expect(workbench.navigate("x")).rejects.toThrow("closed");
});
