const PAGE_SIZE = 50;

export interface Page<T> {
  items: T[];
  /** From 1. */
  number: number;
  hasNext: boolean;
}

/** `wanted` comes from a URL, so anything but a page number means the first page. */
export async function readPage<T>(
  wanted: string | undefined,
  read: (range: { skip: number; take: number }) => Promise<T[]>,
): Promise<Page<T>> {
  const number = /^[1-9]\d{0,5}$/.test(wanted ?? "") ? Number(wanted) : 1;
  const rows = await read({ skip: (number - 1) * PAGE_SIZE, take: PAGE_SIZE + 1 });
  return { items: rows.slice(0, PAGE_SIZE), number, hasNext: rows.length > PAGE_SIZE };
}

/** A Prisma filter for text that holds `text`, whose `%` and `_` stay plain characters. */
export function holding(text: string): { contains: string; mode: "insensitive" } {
  return { contains: text.replace(/[\\%_]/g, "\\$&"), mode: "insensitive" };
}
