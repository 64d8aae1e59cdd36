import { randomBytes } from "node:crypto";

/** 256 random bits, in characters that a double click selects whole. */
export function randomToken(): string {
  return randomBytes(32).toString("hex");
}

/** Argon2id with the library's defaults: 19 MiB, two passes. */
export async function hashPassword(password: string): Promise<string> {
  const { hash } = await import("@node-rs/argon2");
  return hash(password.normalize("NFKC"));
}

/** Takes as long without a hash as with one, so that the time does not tell who has an account. */
export async function passwordMatches(passwordHash: string | null, password: string): Promise<boolean> {
  if (passwordHash === null) return hashPassword(password).then(() => false);
  const { verify } = await import("@node-rs/argon2");
  return verify(passwordHash, password.normalize("NFKC"));
}
