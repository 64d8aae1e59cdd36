// Writes the migration from the last commit's schema to the working tree's.
import { execFileSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { currentSchema, sqlBetween } from "./schema-sql.mjs";

const name = process.argv[2];
if (!/^[a-z0-9_]+$/.test(name ?? "")) {
  console.error("Usage: npm run migration -- name_in_snake_case");
  process.exit(2);
}

const git = (...args) => execFileSync("git", args, { encoding: "utf8" });
const committed = git("ls-tree", "--name-only", "HEAD", "prisma/schema/")
  .split("\n")
  .filter(Boolean)
  .map((path) => ({ path, content: git("show", `HEAD:${path}`) }));

const stamp = new Date().toISOString().replace(/\D/g, "").slice(0, 14);
const dir = `prisma/migrations/${stamp}_${name}`;
const sql = await sqlBetween(committed, currentSchema());
mkdirSync(dir, { recursive: true });
writeFileSync(`${dir}/migration.sql`, sql);
console.log(`${dir}/migration.sql`);
