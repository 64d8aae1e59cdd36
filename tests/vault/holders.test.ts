import { beforeAll, expect, test } from "vitest";
import { beginLink, finishLink } from "../../lib/connections/link-account.ts";
import { listConnections } from "../../lib/connections/list-connections.ts";
import { revokeConnection } from "../../lib/connections/revoke-connection.ts";
import { savePersonalToken } from "../../lib/connections/save-personal-token.ts";
import { addServiceAccount } from "../../lib/identity/users/add.ts";
import { type Caller, OPERATOR } from "../../lib/models/actor.ts";
import { addPlugin } from "../support/catalog.ts";
import { addKey, addPerson } from "../support/people.ts";
import { startUpstream, type TestUpstream } from "../support/upstreams.ts";
import { auditRecords, startWorkbench, type TestWorkbench } from "../support/workbench.ts";
import { addProtectedPlugin, call, link } from "./linking.ts";
import { startProvider, visitProvider } from "./provider.ts";

let wb: TestWorkbench;
let wiki: TestUpstream;
let admin: Caller;

beforeAll(async () => {
  wb = await startWorkbench();
  admin = (await addPerson(wb, "admin")).caller;
  await addProtectedPlugin(wb, await startProvider(), "notes");
  await link(wb, admin, "notes", "admin-account");
  wiki = await startUpstream();
  const auth = { auth_type: "token" } as const;
  await addPlugin(wb, { plugin_id: "wiki", plugin_type: wiki.pluginType, auth });
  await addPlugin(wb, { plugin_id: "closed", plugin_type: wiki.pluginType, auth, groups: ["ops"] });
});

async function addService(name: string) {
  return (await addKey(wb, await addServiceAccount(wb, OPERATOR, { name, role: "member" }))).caller;
}

const connectionOf = async (user: Caller, pluginId: string, holderId?: string) =>
  (await listConnections(wb, user, holderId)).find(({ plugins }) => plugins[0]!.id === pluginId)!;

test("an admin links and revokes for a service account, and their own account stays theirs", async () => {
  const service = await addService("nightly");
  const user_id = service.userId;
  expect(await call(wb, service, "notes-whoami")).toMatchObject({ status: "connect_required" });

  const url = await beginLink(wb, admin, { plugin_id: "notes", user_id }, "");
  await finishLink(wb, admin, await visitProvider(url, { account: "robot" }));
  expect([await call(wb, service, "notes-whoami"), await call(wb, admin, "notes-whoami")]).toEqual([
    "robot",
    "admin-account",
  ]);
  expect((await auditRecords(wb, "connection.linked")).at(-1)).toMatchObject({
    actorEmail: admin.email,
    details: { email: "nightly" },
  });

  const id = (await connectionOf(admin, "notes", user_id)).connectionId!;
  expect(await revokeConnection(wb, admin, { id, user_id })).toEqual({ revokedAtProvider: true });
  expect(await call(wb, service, "notes-whoami")).toMatchObject({ status: "connect_required" });
});

test("a service account is given a personal token only for a plugin that is open to it", async () => {
  const service = await addService("deploy");
  const input = { user_id: service.userId, token: "the robot's token" };
  await savePersonalToken(wb, admin, { ...input, plugin_id: "wiki" });
  await call(wb, service, "wiki-echo");
  expect(wiki.calls).toMatchObject([{ headers: { authorization: "Bearer the robot's token" } }]);
  await expect(savePersonalToken(wb, admin, { ...input, plugin_id: "closed" })).rejects.toMatchObject({
    code: "not_found",
  });
});

test("no admin touches a person's connections, and nobody else a service account's", async () => {
  const [person, reviewer] = [(await addPerson(wb)).caller, (await addPerson(wb, "reviewer")).caller];
  const service = await addService("backup");
  for (const [keeper, { userId: user_id }, intruder] of [
    [person, person, admin],
    [admin, service, reviewer],
  ] as const) {
    await savePersonalToken(wb, keeper, { plugin_id: "wiki", user_id, token: "kept" });
    const id = (await connectionOf(keeper, "wiki", user_id)).connectionId!;
    for (const attempt of [
      () => listConnections(wb, intruder, user_id),
      () => savePersonalToken(wb, intruder, { plugin_id: "wiki", user_id, token: "swapped" }),
      () => beginLink(wb, intruder, { plugin_id: "notes", user_id }, ""),
      () => revokeConnection(wb, intruder, { id, user_id }),
    ])
      await expect(attempt()).rejects.toMatchObject({ code: "forbidden" });
    await expect(revokeConnection(wb, intruder, { id })).rejects.toMatchObject({ code: "not_found" });
    expect(await connectionOf(keeper, "wiki", user_id)).toMatchObject({ state: "linked", connectionId: id });
  }
});
