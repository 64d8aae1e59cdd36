import { buffer } from "node:stream/consumers";
import { beforeAll, expect, test } from "vitest";
import { limitActionBodies } from "../../cli/server/action-body.ts";
import { sessionCookie } from "../e2e/sign-in.ts";
import { listen } from "../support/http.ts";
import { addPerson, disablePerson } from "../support/people.ts";
import { startWorkbench } from "../support/workbench.ts";

const MIB = 1024 * 1024;
const cookies: Record<string, string> = { stranger: "", "forged cookie": "" };
let url: string;

beforeAll(async () => {
  const wb = await startWorkbench({ AWB_MAX_REQUEST_BYTES: String(2 * MIB) });
  const people = {
    member: await addPerson(wb),
    admin: await addPerson(wb, "admin", { password: "a long enough password" }),
    "disabled admin": await addPerson(wb, "admin"),
  };
  for (const [who, person] of Object.entries(people)) {
    const { name, value } = await sessionCookie(wb, person);
    cookies[who] = `${name}=${value}`;
  }
  cookies["forged cookie"] = cookies.admin!.slice(0, -4);
  await disablePerson(wb, people["disabled admin"]);
  ({ url } = await listen(
    limitActionBodies(wb, (request, response) =>
      buffer(request).then(
        ({ length }) => response.end(String(length)),
        () => {},
      ),
    ),
  ));
});

test.each([
  ["stranger", MIB, true],
  ["stranger", MIB + 1, false],
  ["forged cookie", MIB + 1, false],
  ["disabled admin", MIB + 1, false],
  ["member", 2 * MIB, true],
  ["member", 2 * MIB + 1, false],
  ["admin", 3 * MIB, true],
])("a server action from a %s with %i bytes is read: %s", async (who, size, isRead) => {
  const request = {
    method: "POST",
    headers: { "next-action": "any", cookie: cookies[who]! },
    duplex: "half",
  };
  const body = new Blob([new Uint8Array(size)]);
  const declared = await fetch(url, { ...request, body });
  expect(await declared.text()).toMatch(isRead ? String(size) : "over the limit");

  const streamed = await fetch(url, { ...request, body: body.stream() }).then(
    (response) => response.text(),
    () => "cut off",
  );
  expect(streamed).toBe(isRead ? String(size) : "cut off");
});
