import { execFile, execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import envPaths from "env-paths";
import { parse } from "yaml";
import { scratchDir } from "../support/cleanup.ts";

/** Kept out of package.json: as a dependency, `node` would replace Node in every script. */
const PINNED = { "@modelcontextprotocol/conformance": "0.2.0-alpha.12", node: "22.23.3" };
const HOME = join(
  envPaths("agentic-workbench", { suffix: "" }).cache,
  `conformance-${Object.values(PINNED).join("-")}`,
);
const SUITE = join(HOME, "node_modules/@modelcontextprotocol/conformance");
const NODE = join(HOME, "node_modules/node/bin/node");

export function installSuite() {
  if (existsSync(NODE) && existsSync(SUITE)) return;
  console.error(`Installing the conformance suite and Node 22 into ${HOME}`);
  mkdirSync(HOME, { recursive: true });
  writeFileSync(join(HOME, "package.json"), JSON.stringify({ private: true, dependencies: PINNED }));
  execFileSync("npm", ["install", "--prefix", HOME, "--no-audit", "--no-fund", "--loglevel=error"], {
    cwd: HOME,
    stdio: ["ignore", 2, 2],
  });
}

/** Each scenario that the revision requires of a server, with the checks that did not pass. */
export async function runSuite(url: string, revision: string) {
  const results = scratchDir();
  const args = [
    join(SUITE, "dist/index.js"),
    "server",
    "--url",
    url,
    "--requirements",
    revision,
    "--output-dir",
    results,
  ];
  // Its exit code is not needed: the checks that it wrote are read below, and a missing one is a failure.
  await new Promise((resolve) => execFile(NODE, args, { maxBuffer: 2 ** 28 }, resolve));

  const required: string[] = parse(
    readFileSync(join(SUITE, "requirements", `${revision}.yaml`), "utf8"),
  ).server;
  return required.map((scenario) => {
    const folder = readdirSync(results).find(
      (name) => name.replace(/-\d{4}-\d\d-\d\dT.*/, "") === `server-${scenario}`,
    );
    const checks: any[] = folder
      ? JSON.parse(readFileSync(join(results, folder, "checks.json"), "utf8"))
      : [];
    const problems = checks
      .filter(({ status }) => status === "FAILURE" || status === "WARNING")
      .map(({ status, id, errorMessage }) => `${status} ${id}: ${errorMessage}`);
    if (checks.length === 0) return { scenario, passed: false, problems: ["It did not run."] };
    return { scenario, passed: checks.every(({ status }) => status !== "FAILURE"), problems };
  });
}
