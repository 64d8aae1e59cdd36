import { expect, test } from "vitest";
import { disableUser, enableUser } from "../../lib/identity/users/disable.ts";
import { OPERATOR } from "../../lib/models/actor.ts";
import type { TestWorkbench } from "../support/workbench.ts";

export interface AuthorizerUnderTest {
  workbench: TestWorkbench;
  /** A good header for a caller not seen before. */
  newHeader(): string | Promise<string>;
}

const BAD_HEADERS = [
  undefined,
  "",
  "Bearer",
  "Bearer not-a-token",
  "Basic dXNlcjpub3QtYS10b2tlbg==",
  "Bearer a.b.c",
];

/** What holds for every `RequestAuthorizer` that a workbench runs with. */
export function authorizerContract(subject: () => AuthorizerUnderTest, { admitsEveryone = false } = {}) {
  const authenticate = (header: string | undefined) => {
    const { directory, url } = subject().workbench;
    return directory.authenticateAgent(header, { url: `${url}/mcp` });
  };

  test("a good header is one member, however often and however many at once", async () => {
    const header = await subject().newHeader();
    const callers = await Promise.all([1, 2, 3].map(() => authenticate(header)));
    expect(callers[0]).toMatchObject({ role: "member", via: "mcp" });
    for (const caller of [...callers, await authenticate(header)]) expect(caller).toEqual(callers[0]);
    expect(await subject().workbench.directory.refresh(callers[0]!)).toEqual(callers[0]);
  });

  test.each(BAD_HEADERS)(
    `the header %j is ${admitsEveryone ? "let in" : "refused, and not quoted"}`,
    async (header) => {
      const answer = await authenticate(header).catch((error) => error);
      if (admitsEveryone) return expect(answer).toMatchObject({ role: "member" });
      expect(answer.code).toBe("unauthenticated");
      expect(answer.message).not.toContain("not-a-token");
    },
  );

  test("it guards MCP only", async () => {
    const { workbench, newHeader } = subject();
    await expect(workbench.directory.authenticateApi(await newHeader())).rejects.toMatchObject({
      code: "unauthenticated",
    });
  });

  test("a disabled user is refused, and does not come back as a new one", async () => {
    const { workbench, newHeader } = subject();
    const header = await newHeader();
    const caller = await authenticate(header);
    await disableUser(workbench, OPERATOR, { user_id: caller.userId });
    await expect(authenticate(header)).rejects.toMatchObject({ code: "unauthenticated" });
    expect(await workbench.directory.refresh(caller)).toBeNull();
    await enableUser(workbench, OPERATOR, { user_id: caller.userId });
    expect(await authenticate(header)).toEqual(caller);
  });
}
