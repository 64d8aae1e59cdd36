// Makes the folder fit to be packed. npm runs this on `npm install`, `npm pack` and an install from git.
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ensureBuilt, markInstalled, root } from "./steps.mjs";

/** Turbopack imports each external package as `name-<hash>`, through a link that `npm pack` would drop. */
function restoreExternalNames() {
  const links = join(root, ".next", "node_modules");
  if (!existsSync(links)) return;
  const aliases = readdirSync(links).flatMap((name) =>
    name.startsWith("@") ? readdirSync(join(links, name)).map((scoped) => `${name}/${scoped}`) : [name],
  );
  const server = join(root, ".next", "server");
  for (const file of readdirSync(server, { recursive: true }).filter((name) => name.endsWith(".js"))) {
    const code = readFileSync(join(server, file), "utf8");
    const restored = aliases.reduce(
      (text, alias) => text.replaceAll(alias, alias.replace(/-[0-9a-f]+$/, "")),
      code,
    );
    if (restored !== code) writeFileSync(join(server, file), restored);
  }
}

if (["install", "ci"].includes(process.env.npm_command)) markInstalled();
ensureBuilt();
restoreExternalNames();
