import { beforeAll, expect, test } from "vitest";
import { createGroup } from "../../lib/identity/groups/create.ts";
import { deleteGroup } from "../../lib/identity/groups/delete.ts";
import { listGroups } from "../../lib/identity/groups/list.ts";
import { completeSetup, createSetupLink } from "../../lib/identity/setup.ts";
import { addServiceAccount, addUser } from "../../lib/identity/users/add.ts";
import { disableUser } from "../../lib/identity/users/disable.ts";
import { listUsers } from "../../lib/identity/users/list.ts";
import { createPasswordLink } from "../../lib/identity/users/passwords.ts";
import { updateUser } from "../../lib/identity/users/update.ts";
import { OPERATOR } from "../../lib/models/actor.ts";
import { addPerson } from "../support/people.ts";
import { auditRecords, startWorkbench, type TestWorkbench } from "../support/workbench.ts";

const password = "a long enough password";
let workbench: TestWorkbench;
beforeAll(async () => {
  workbench = await startWorkbench();
});

const signingAdmins = () =>
  workbench.db.user.findMany({ where: { role: "admin", disabledAt: null, passwordHash: { not: null } } });

test("set-up links make one admin between them, and answer the self-approval question", async () => {
  await addUser(workbench, OPERATOR, { email: "uninvited@example.com", role: "admin" });
  const links = [await createSetupLink(workbench), await createSetupLink(workbench)];
  const tokens = links.map((link) => new URL(link!).searchParams.get("token")!);
  const setUp = (token: string, email: string) =>
    completeSetup(workbench, { token, email, password, audience: "solo" });
  await expect(setUp("made-up", "admin@example.com")).rejects.toMatchObject({ code: "forbidden" });
  await expect(setUp(tokens[0]!, "no address")).rejects.toMatchObject({ problems: [{ path: "email" }] });

  const outcomes = await Promise.allSettled(
    tokens.map((token, index) => setUp(token, `admin${index}@example.com`)),
  );
  expect(outcomes.map(({ status }) => status).sort()).toEqual(["fulfilled", "rejected"]);
  expect(await signingAdmins()).toMatchObject([{ passwordHash: expect.stringMatching(/^\$argon2id\$/) }]);
  expect(await workbench.db.setting.findUnique({ where: { name: "self_approval" } })).toMatchObject({
    value: true,
  });
  expect(await createSetupLink(workbench)).toBeNull();
});

test("the last admin who can sign in stays, whatever other admins exist", async () => {
  await addServiceAccount(workbench, OPERATOR, { name: "provisioning", role: "admin" });
  const user_id = (await signingAdmins())[0]!.id;
  await expect(disableUser(workbench, OPERATOR, { user_id })).rejects.toThrow("is the last admin");
  await expect(updateUser(workbench, OPERATOR, { user_id, role: "member" })).rejects.toThrow(
    "is the last admin",
  );
});

test("two admins cannot remove each other at the same instant", async () => {
  await addPerson(workbench, "admin", { password });
  const [one, other] = await signingAdmins();
  await Promise.allSettled([
    disableUser(workbench, OPERATOR, { user_id: one!.id }),
    updateUser(workbench, OPERATOR, { user_id: other!.id, role: "member" }),
  ]);
  expect(await signingAdmins()).toHaveLength(1);
});

test("an address is one user in any case, cleared for everything at first", async () => {
  const user = await addUser(workbench, OPERATOR, { email: " Finance@Example.com ", role: "member" });
  expect(user).toMatchObject({ email: "finance@example.com", clearance: "sensitive" });
  await expect(addUser(workbench, OPERATOR, { email: "FINANCE@example.com", role: "admin" })).rejects.toThrow(
    "already exists",
  );
});

test("a change of access is recorded with before and after, and no change is not", async () => {
  const { id: user_id } = await addPerson(workbench);
  await expect(updateUser(workbench, OPERATOR, { user_id, groups: ["nowhere"] })).rejects.toThrow(
    "no group named nowhere",
  );
  await updateUser(workbench, OPERATOR, { user_id, role: "member" });
  await updateUser(workbench, OPERATOR, { user_id, clearance: "public" });
  const records = (await auditRecords(workbench, "user.changed")).filter(
    ({ details }) => details.user_id === user_id,
  );
  expect(records).toMatchObject([
    { details: { before: { clearance: "sensitive" }, after: { clearance: "public" } } },
  ]);
});

test("a deleted group loses its members, and making it again does not bring them back", async () => {
  const person = await addPerson(workbench, "member", { groups: ["ops", "support"] });
  expect(await listGroups(workbench, OPERATOR)).toContainEqual({ name: "ops", description: "", members: 1 });
  await expect(createGroup(workbench, OPERATOR, { name: "ops" })).rejects.toThrow("already exists");
  await deleteGroup(workbench, OPERATOR, { name: "ops" });
  await createGroup(workbench, OPERATOR, { name: "ops" });
  expect(workbench.directory.callerFor(person.id, "console")?.groups).toEqual(["support"]);
});

test("a service account gets no password", async () => {
  const { id } = await addServiceAccount(workbench, OPERATOR, { name: "nightly-build", role: "member" });
  await expect(createPasswordLink(workbench, OPERATOR, { user_id: id })).rejects.toThrow("does not sign in");
});

test("searching users takes wildcards as text, and shows no password hash", async () => {
  await addPerson(workbench, "member", { email: "under_score@example.com", password });
  const { items } = await listUsers(workbench, OPERATOR, { services: false, text: "_", page: "nonsense" });
  expect(items).toMatchObject([{ email: "under_score@example.com", hasPassword: true }]);
  expect(JSON.stringify(items)).not.toContain("argon2");
});
