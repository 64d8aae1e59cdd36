// Installing and building, each skipped when its inputs are unchanged. Runs before any package is there.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));

const INSTALL_INPUTS = ["package-lock.json"];
const INSTALL_STAMP = "node_modules/.installed-from";
const BUILD_INPUTS = [
  "app",
  "cli",
  "components",
  "lib",
  "prisma/schema",
  "instrumentation.ts",
  "proxy.ts",
  "next.config.mjs",
  "package-lock.json",
];
const GENERATED = join("lib", "db", "generated");

export function succeeds(command, args, options = {}) {
  return spawnSync(command, args, { cwd: root, stdio: "inherit", ...options }).status === 0;
}

/** Ends this process if the command fails. */
export function run(command, args, env = {}, stdio = "inherit") {
  const quiet = { NEXT_TELEMETRY_DISABLED: "1", CHECKPOINT_DISABLE: "1" };
  if (succeeds(command, args, { env: { ...process.env, ...quiet, ...env }, stdio })) return;
  console.error(`Failed: ${command} ${args.join(" ")}`);
  process.exit(1);
}

/** Progress goes to stderr: under `npm start -- --stdio`, stdout carries the protocol. */
const TO_STDERR = ["ignore", 2, 2];

export function ensureInstalled() {
  whenChanged(INSTALL_INPUTS, INSTALL_STAMP, () => {
    console.error("Installing dependencies");
    // No package's install script is needed, and Prisma's would download an engine that is never used.
    run(
      "npm",
      ["ci", "--ignore-scripts", "--include=dev", "--no-audit", "--no-fund", "--loglevel=error"],
      {},
      TO_STDERR,
    );
  });
}

/** For when npm has just installed the dependencies itself. */
export function markInstalled() {
  writeFileSync(join(root, INSTALL_STAMP), digestOf(INSTALL_INPUTS));
}

export function ensureBuilt({ force = false } = {}) {
  const stamp = "dist/.built-from";
  if (force || !existsSync(join(root, ".next", "BUILD_ID"))) rmSync(join(root, stamp), { force: true });
  whenChanged(BUILD_INPUTS, stamp, () => {
    console.error("Building the workbench");
    rmSync(join(root, "dist"), { recursive: true, force: true });
    for (const args of [
      ["scripts/generate.mjs"],
      ["scripts/bundle.mjs"],
      ["node_modules/typescript/bin/tsc", "--project", "tsconfig.types.json"],
      ["node_modules/next/dist/bin/next", "build"],
    ]) {
      run(process.execPath, args, {}, TO_STDERR);
    }
  });
}

function whenChanged(inputs, stamp, work) {
  const file = join(root, stamp);
  const digest = digestOf(inputs);
  if (existsSync(file) && readFileSync(file, "utf8") === digest) return;
  work();
  writeFileSync(file, digest);
}

function digestOf(inputs) {
  const hash = createHash("sha256");
  for (const file of inputs.flatMap(filesAt)) hash.update(file).update(readFileSync(join(root, file)));
  return hash.digest("hex");
}

function filesAt(path) {
  const found = statSync(join(root, path), { throwIfNoEntry: false });
  if (!found || path === GENERATED) return [];
  return found.isDirectory()
    ? readdirSync(join(root, path))
        .sort()
        .flatMap((name) => filesAt(join(path, name)))
    : [path];
}
