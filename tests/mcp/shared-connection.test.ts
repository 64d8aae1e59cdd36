import { beforeAll, expect, test } from "vitest";
import { addPlugin } from "../support/catalog.ts";
import { connectAgent, rawRequest, textOf } from "../support/mcp.ts";
import { addPerson, type Person } from "../support/people.ts";
import { stdioUpstream } from "../support/upstreams.ts";
import { startWorkbench, type TestWorkbench } from "../support/workbench.ts";
import { answerAs, CAN_ANSWER, form } from "./questions.ts";

let workbench: TestWorkbench;
let ann: Person;
let bob: Person;
const stdio = stdioUpstream();

beforeAll(async () => {
  workbench = await startWorkbench();
  await addPlugin(workbench, { plugin_id: "stdio", plugin_type: stdio.pluginType });
  ann = await addPerson(workbench);
  bob = await addPerson(workbench);
});

const connect = (person: Person, answer = answerAs(person.email)) =>
  connectAgent(workbench, person.agentKey, { generation: "legacy", capabilities: CAN_ANSWER, answer });

test("two clients with the same progress token each get their own progress, and no log of the other", async () => {
  const _meta = { progressToken: "same", "io.modelcontextprotocol/logLevel": "debug" };
  const work = ({ agentKey, email }: Person) =>
    rawRequest(workbench, agentKey, "tools/call", {
      name: "stdio-work",
      arguments: { label: email, steps: 5 },
      _meta,
    });
  const answers = await Promise.all([work(ann), work(bob)]);
  for (const [index, { email }] of [ann, bob].entries()) {
    const before = answers[index]!.before.map(({ params }: any) => params);
    const steps = [1, 2, 3, 4, 5].map((progress) => ({
      progressToken: "same",
      progress,
      total: 5,
      message: email,
    }));
    expect(before.filter(({ progress }: any) => progress)).toEqual(steps);
    expect(before.filter(({ data }: any) => data && data !== email)).toEqual([]);
  }
});

test("a question is relayed while one client is calling, and refused while it could be another's", async () => {
  const asked: string[] = [];
  const agents = await Promise.all(
    [ann, bob].map((person) =>
      connect(person, (request) => asked.push(person.email) && answerAs(person.email)(request)),
    ),
  );
  expect(textOf(await agents[0]!.call("stdio-ask", form("alone")))).toContain(`${ann.email} on alone`);

  const cancel = new AbortController();
  const hanging = agents[1]!.call("stdio-hang", {}, { signal: cancel.signal }).catch(() => {});
  await expect.poll(() => stdio.calls().at(-1).name).toBe("hang");
  expect(textOf(await agents[0]!.call("stdio-ask", form("together")))).toContain("cannot tell which client");
  cancel.abort();
  await hanging;
  await expect.poll(() => stdio.events("cancelled")).toHaveLength(1);
  expect(textOf(await agents[0]!.call("stdio-ask", form("just after")))).toContain(
    "cannot tell which client",
  );
  expect(asked).toEqual([ann.email]);
});
