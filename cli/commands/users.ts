import { text } from "node:stream/consumers";
import { type Command, Option } from "commander";
import { OPERATOR, ROLES, type Role } from "../../lib/models/actor.ts";
import { say } from "../terminal.ts";
import { withServices } from "../with-services.ts";

export function addUsersCommand(program: Command): void {
  const users = program.command("users").description("manage users");

  users
    .command("add")
    .description("add a user")
    .argument("<email>")
    .addOption(new Option("--role <role>", "what they may do").choices(ROLES).makeOptionMandatory())
    .option("--password-stdin", "read their password from standard input")
    .action(add);
}

async function add(email: string, options: { role: Role; passwordStdin?: boolean }): Promise<void> {
  const password = options.passwordStdin ? (await text(process.stdin)).replace(/\r?\n$/, "") : undefined;
  const { addUser } = await import("../../lib/identity/users/add.ts");
  const user = await withServices((services) =>
    addUser(services, OPERATOR, { email, role: options.role, password }),
  );
  say(`Added ${user.email} as ${user.role}.`);
  if (!password) say(`They cannot sign in until invited: awb users invite ${user.email}`);
}
