import { statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratchDir } from "../support/cleanup.ts";
import { newInstallation, newSecretKey } from "../support/database.ts";
import { freePort, listen } from "../support/http.ts";
import { awb, startServer, WITHOUT_SAMPLES } from "../support/processes.ts";

async function refusal(args: string[], settings: object) {
  const { code, stdout, stderr } = await awb(["serve", ...args], { AWB_DATA_DIR: scratchDir(), ...settings });
  expect([code, stdout, stderr.trim().split("\n").length]).toEqual([1, "", 1]);
  return stderr;
}

test("a taken port gets one line", async () => {
  const { port } = await listen();
  expect(await refusal(["--port", String(port)], {})).toContain(
    `port ${port} of 127.0.0.1: it is already in use`,
  );
});

test("an unreachable database gets one line, without its password", async () => {
  const port = await freePort();
  const line = await refusal(["--port", "0"], {
    AWB_DATABASE_URL: `postgresql://me:hunter2@127.0.0.1:${port}/app`,
    AWB_SECRET_KEY: newSecretKey(),
  });
  expect(line).toContain(`Cannot reach the database at 127.0.0.1:${port}/app`);
  expect(line).not.toContain("hunter2");
});

test("a bad setting gets one line", async () => {
  expect(await refusal(["--port", "0"], { AWB_SECRET_KEY: "short" })).toContain(
    "AWB_SECRET_KEY must hold 32 bytes",
  );
  const withoutKey = await newInstallation({ AWB_SECRET_KEY: undefined });
  expect(await refusal(["--port", "0"], withoutKey)).toContain(
    "AWB_SECRET_KEY is required with AWB_DATABASE_URL",
  );
});

test("bad usage exits with 2", async () => {
  expect(await awb(["serve", "--port", "http"], {})).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("A port is a number"),
  });
  expect(await awb(["frobnicate"], {})).toMatchObject({ code: 2 });
});

test("the first start says what it does, and after kill -9 the next one carries on with the same data", async () => {
  const catalog = join(scratchDir(), "catalog.json");
  const plugin = {
    plugin_id: "own",
    name: "Own",
    description: "",
    version: "1",
    owner: "tests",
    plugin_type: { type_name: "code" },
    tools: [],
  };
  writeFileSync(catalog, JSON.stringify({ plugins: [plugin] }));
  const first = await startServer({}, ["--catalog", catalog]);
  expect(first.output.stderr).toMatch(
    /Creating the database[\s\S]*Generating the secret key[\s\S]*Migrating[\s\S]*one-time link/,
  );
  expect(statSync(join(first.env.AWB_DATA_DIR, "secret.key")).mode & 0o777).toBe(0o600);
  await first.stop("SIGKILL");

  const second = await startServer(first.env, ["--port", new URL(first.url).port]);
  expect(second.output.stderr).not.toMatch(/Creating|Generating|Migrating/);
  expect(await (await fetch(`${second.url}/readyz`)).json()).toEqual({ status: "ready" });
  const { plugins } = JSON.parse((await awb(["catalog", "--json"], first.env)).stdout);
  expect(plugins).toMatchObject([{ plugin_id: "own" }]);
  expect(await second.stop()).toBe(0);
});

test("a server whose messages nobody reads any more still stops cleanly", async () => {
  const server = await startServer(await newInstallation(), WITHOUT_SAMPLES);
  server.child.stderr.destroy();
  const giveUp = setTimeout(() => server.child.kill("SIGKILL"), 30_000);
  expect(await server.stop()).toBe(0);
  clearTimeout(giveUp);
});
