import { randomUUID } from "node:crypto";
import { createKey, type KeyInput } from "../../lib/identity/keys/create.ts";
import { revokeKey } from "../../lib/identity/keys/revoke.ts";
import type { IdentityLayer } from "../../lib/identity/layer.ts";
import { addUser } from "../../lib/identity/users/add.ts";
import { disableUser } from "../../lib/identity/users/disable.ts";
import { updateUser } from "../../lib/identity/users/update.ts";
import { OPERATOR, type Role } from "../../lib/models/actor.ts";
import type { Sensitivity } from "../../lib/models/catalog-format.ts";

export interface PersonOptions {
  email?: string;
  /** Made if they do not exist. */
  groups?: string[];
  clearance?: Sensitivity;
  /** Confines the agent key. */
  toolset?: string;
  password?: string;
}

/** A new user with a key of each kind. `caller` is them in the console; `agent`, through their agent key. */
export async function addPerson(layer: IdentityLayer, role: Role = "member", options: PersonOptions = {}) {
  const { email = `${role}-${randomUUID().slice(0, 8)}@example.com`, toolset, ...rest } = options;
  await ensureGroups(layer, options.groups);
  const { id } = await addUser(layer, OPERATOR, { email, role, ...rest });
  const agent = await addKey(layer, { id }, { toolset });
  const api = await addKey(layer, { id }, { kind: "api" });
  return {
    id,
    email,
    caller: layer.directory.callerFor(id, "console")!,
    agent: agent.caller,
    agentKey: agent.key,
    agentKeyId: agent.id,
    apiKey: api.key,
    apiKeyId: api.id,
  };
}

export type Person = Awaited<ReturnType<typeof addPerson>>;

/** Another key, with the caller that it stands for. */
export async function addKey(layer: IdentityLayer, person: { id: string }, options: Partial<KeyInput> = {}) {
  const name = `${options.kind ?? "agent"} key`;
  const { id, key } = await createKey(layer, OPERATOR, { user_id: person.id, name, ...options });
  const caller = await layer.directory.refresh({
    userId: person.id,
    via: "api",
    client: { kind: "key", id, name },
    clearance: "sensitive",
  });
  return { id, key, caller: caller! };
}

export async function changePerson(
  layer: IdentityLayer,
  person: { id: string },
  access: { role?: Role; groups?: string[]; clearance?: Sensitivity },
) {
  await ensureGroups(layer, access.groups);
  await updateUser(layer, OPERATOR, { user_id: person.id, ...access });
}

export function disablePerson(layer: IdentityLayer, person: { id: string }) {
  return disableUser(layer, OPERATOR, { user_id: person.id });
}

export function revokeKeyById(layer: IdentityLayer, keyId: string) {
  return revokeKey(layer, OPERATOR, { key_id: keyId });
}

async function ensureGroups({ db }: IdentityLayer, names: string[] = []) {
  if (names.length === 0) return;
  await db.group.createMany({ data: names.map((name) => ({ name, description: "" })), skipDuplicates: true });
}
