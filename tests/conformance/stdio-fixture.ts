import { serveStdio } from "@modelcontextprotocol/server/stdio";
import { createFixture } from "./fixture.ts";

serveStdio(() => {
  const server = createFixture(
    (list) => void server.notification({ method: `notifications/${list}/list_changed` }),
  );
  return server;
});
