import { type Command, Option } from "commander";
import { KEY_KINDS, type KeyKind } from "../../lib/identity/model.ts";
import { OPERATOR } from "../../lib/models/actor.ts";
import { SENSITIVITIES, type Sensitivity } from "../../lib/models/catalog-format.ts";
import { print } from "../terminal.ts";
import { withServices } from "../with-services.ts";

interface CreateOptions {
  kind: KeyKind;
  name?: string;
  toolset?: string;
  clearance?: Sensitivity;
  expiresInDays?: number;
}

export function addKeysCommand(program: Command): void {
  program
    .command("keys")
    .description("manage keys")
    .command("create")
    .description("make a key for a user and print it, this once")
    .argument("<email>")
    .addOption(new Option("--kind <kind>", "agent for MCP, api for REST").choices(KEY_KINDS).default("agent"))
    .option("--name <name>", "what the console and the audit log call it")
    .option("--toolset <slug>", "confine it to this toolset")
    .addOption(new Option("--clearance <level>", "hide tools above this sensitivity").choices(SENSITIVITIES))
    .option("--expires-in-days <days>", "let it expire", Number)
    .action(create);
}

async function create(email: string, { name, expiresInDays, ...options }: CreateOptions): Promise<void> {
  const { createKey } = await import("../../lib/identity/keys/create.ts");
  const { getUserByEmail } = await import("../../lib/identity/users/find.ts");
  const { key } = await withServices(async (services) => {
    const user = await getUserByEmail(services.db, email);
    const input = {
      ...options,
      user_id: user.id,
      name: name ?? `${options.kind} key`,
      expires_in_days: expiresInDays,
    };
    return createKey(services, OPERATOR, input, (slug) => services.catalog.snapshot().toolsets.has(slug));
  });
  await print(key);
}
