import Link from "next/link";
import type { ReactNode } from "react";
import { SensitivityBadge, StatusBadge } from "@/components/ui/badge.tsx";
import { Code } from "@/components/ui/code.tsx";
import { formatDuration } from "@/components/ui/format.ts";
import { Table, Td, Th, Tr } from "@/components/ui/table.tsx";
import { Time } from "@/components/ui/time.tsx";
import { VisibleText } from "@/components/ui/visible-text.tsx";
import type { ExportedRecord } from "@/lib/audit/exported.ts";
import { SENSITIVITIES } from "@/lib/models/catalog-format.ts";
import { eventName, subjectOf } from "./event-names.ts";

export function RecordTable({
  records,
  hrefFor,
}: {
  records: ExportedRecord[];
  hrefFor(seq: number): string;
}): ReactNode {
  const head = (
    <>
      <Th>Time</Th>
      <Th>Event</Th>
      <Th>Actor</Th>
      <Th>Subject</Th>
      <Th>Outcome</Th>
      <Th className="max-xl:hidden">Sensitivity</Th>
      <Th className="text-right max-lg:hidden">Took</Th>
    </>
  );
  return (
    <Table label="Audit records" head={head}>
      {records.map((record) => (
        <Row key={record.seq} record={record} href={hrefFor(record.seq)} />
      ))}
    </Table>
  );
}

function Row({ record, href }: { record: ExportedRecord; href: string }): ReactNode {
  const sensitivity = SENSITIVITIES.find((level) => level === record.sensitivity);
  return (
    <Tr className="relative [&>td]:py-1.5">
      <Td className="text-muted text-xs">
        <Time value={record.at} />
      </Td>
      <Td className="whitespace-nowrap">
        <Link
          href={href}
          prefetch={false}
          scroll={false}
          className="font-medium after:absolute after:inset-0"
        >
          {eventName(record.type)}
        </Link>
      </Td>
      <Td className="max-w-52 truncate">
        <VisibleText text={record.actor_email} />
      </Td>
      <Td className="max-w-64 truncate">
        <Code>{subjectOf(record).slice(0, 120)}</Code>
      </Td>
      <Td>{record.outcome && <StatusBadge value={record.outcome} />}</Td>
      <Td className="max-xl:hidden">{sensitivity && <SensitivityBadge value={sensitivity} />}</Td>
      <Td className="whitespace-nowrap text-right text-muted text-xs tabular-nums max-lg:hidden">
        {record.duration_ms !== null && formatDuration(record.duration_ms)}
      </Td>
    </Tr>
  );
}
