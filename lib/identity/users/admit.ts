import type { AuditLayer } from "../../audit/layer.ts";
import { SYSTEM } from "../../models/actor.ts";
import { asLabel } from "../model.ts";
import { lockPeople } from "./access.ts";
import { insertUser } from "./add.ts";
import { findBySubject } from "./find.ts";

export interface ExternalIdentity {
  issuer: string;
  subject: string;
  /** Only a label: nobody is ever matched by it. */
  email?: string | undefined;
}

/** The id of the user with this issuer and subject, who becomes a member if they are new. */
export function admitExternalUser(
  layer: AuditLayer,
  { issuer, subject, email }: ExternalIdentity,
): Promise<string> {
  return layer.change(SYSTEM, async (change) => {
    await lockPeople(change.tx);
    const known = await findBySubject(change.tx, issuer, subject);
    if (known) return known.id;
    const user = {
      kind: "external",
      issuer,
      subject,
      email: asLabel(email ?? subject),
      role: "member",
      groups: [],
    };
    return (await insertUser(change, user)).id;
  });
}
