import { beforeAll, expect, test } from "vitest";
import { signInWithPassword } from "../../lib/identity/sign-in/password.ts";
import { sessionCaller } from "../../lib/identity/sign-in/sessions.ts";
import { choosePassword } from "../../lib/identity/users/passwords.ts";
import { makeToolset } from "../support/catalog.ts";
import { addPerson, disablePerson } from "../support/people.ts";
import { awb } from "../support/processes.ts";
import { startWorkbench, type TestWorkbench } from "../support/workbench.ts";

const password = " spaces are part of it ";
let workbench: TestWorkbench;
beforeAll(async () => {
  workbench = await startWorkbench();
});

const run = (line: string, input?: string) => awb(line.split(" "), workbench.env, input);

test("users add reads the password from stdin, and refuses a role that does not exist", async () => {
  const added = await run("users add reviewer@example.com --role reviewer --password-stdin", `${password}\n`);
  expect(added).toMatchObject({ code: 0, stdout: "" });
  const session = await signInWithPassword(workbench, "reviewer@example.com", password);
  expect(await sessionCaller(workbench, session)).toMatchObject({ role: "reviewer" });
  expect(await run("users add other@example.com --role boss")).toMatchObject({ code: 2 });
});

test("keys create prints only a key, which a running workbench then accepts", async () => {
  const { email } = await addPerson(workbench);
  await makeToolset(workbench, "files", []);
  const { stdout } = await run(`keys create ${email} --toolset files`);
  expect(stdout).toMatch(/^awb_agent_\w+\n$/);
  const caller = () =>
    workbench.directory.authenticateAgent(`Bearer ${stdout.trim()}`, { url: `${workbench.url}/mcp` });
  await expect.poll(caller).toMatchObject({ email, toolset: "files" });

  expect(await run(`keys create ${email} --toolset flies`)).toMatchObject({
    code: 1,
    stdout: "",
    stderr: expect.stringContaining("no toolset with the slug flies"),
  });
});

test("users recover lets a disabled, demoted admin back in", async () => {
  const person = await addPerson(workbench);
  await disablePerson(workbench, person);
  const { stdout } = await run(`users recover ${person.email}`);
  await choosePassword(workbench, { token: new URL(stdout).searchParams.get("token")!, password });
  const session = await signInWithPassword(workbench, person.email, password);
  expect(await sessionCaller(workbench, session)).toMatchObject({ userId: person.id, role: "admin" });
});

test("a key is found and revoked, and a user is disabled and enabled", async () => {
  const { id, email, agentKey, agentKeyId } = await addPerson(workbench);
  expect(await run(`keys revoke ${agentKeyId}`)).toMatchObject({ code: 0, stdout: "" });
  const [listed] = await Promise.all([run(`keys list ${email}`), run(`users disable ${email}`)]);
  expect(listed.stdout.split("\n")).toEqual([
    expect.stringMatching(/\tapi\t.*\tactive\t/),
    `${agentKeyId}\tagent\t${agentKey.slice(-4)}\trevoked\tagent key`,
    "",
  ]);
  await expect.poll(() => workbench.directory.callerFor(id, "console")).toBeNull();
  await run(`users enable ${email}`);
  await expect.poll(() => workbench.directory.callerFor(id, "console")).not.toBeNull();
});
