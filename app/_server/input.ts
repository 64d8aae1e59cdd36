export type SearchParams = Promise<Record<string, string | string[] | undefined>>;

/** The URL's query with one value for each name, and no empty ones. */
export async function readQuery(searchParams: SearchParams): Promise<Record<string, string | undefined>> {
  const entries = Object.entries(await searchParams).map(([name, value]) => [
    name,
    // PostgreSQL refuses NUL in text.
    [value].flat()[0]?.replaceAll("\0", "") || undefined,
  ]);
  return Object.fromEntries(entries);
}

export function formText(form: FormData, name: string): string {
  const value = form.get(name);
  return typeof value === "string" ? value : "";
}

/** Undefined for a blank field. */
export function formOptional(form: FormData, name: string): string | undefined {
  return formText(form, name).trim() || undefined;
}

export function formNumber(form: FormData, name: string): number | undefined {
  const text = formOptional(form, name);
  return text === undefined ? undefined : Number(text);
}

export function formList(form: FormData, name: string): string[] {
  return form.getAll(name).filter((value) => typeof value === "string");
}
