import Link from "next/link";
import type { ReactNode } from "react";
import { Badge } from "@/components/ui/badge.tsx";
import { labelOf } from "@/components/ui/format.ts";
import { Table, Td, Th, Tr } from "@/components/ui/table.tsx";
import { VisibleText } from "@/components/ui/visible-text.tsx";
import type { UserSummary } from "@/lib/identity/users/list.ts";
import { clearanceLabel } from "./access-fields.tsx";
import { MomentOrNever } from "./moment.tsx";
import { UserBadge } from "./user-badge.tsx";

export function UserTable({ users, services }: { users: UserSummary[]; services?: boolean }): ReactNode {
  const head = (
    <>
      <Th>{services ? "Name" : "E-mail"}</Th>
      <Th>Role</Th>
      <Th className="max-sm:hidden">Groups</Th>
      <Th className="max-sm:hidden">Clearance</Th>
      <Th className="max-sm:hidden">{services ? "Added" : "Last sign-in"}</Th>
    </>
  );
  return (
    <Table label={services ? "Service accounts" : "Users"} head={head}>
      {users.map((user) => (
        <Tr key={user.id}>
          <Td className="wrap-anywhere min-w-48">
            <Link href={`/people/${user.id}`} prefetch={false} className="mr-2 font-medium hover:underline">
              <VisibleText text={user.email} />
            </Link>
            <UserBadge user={user} />
          </Td>
          <Td>{labelOf(user.role)}</Td>
          <Td className="max-sm:hidden">
            <span className="flex flex-wrap gap-1">
              {user.groups.map((group) => (
                <Badge key={group}>{group}</Badge>
              ))}
            </span>
          </Td>
          <Td className="whitespace-nowrap max-sm:hidden">{clearanceLabel(user.clearance)}</Td>
          <Td className="max-sm:hidden">
            <MomentOrNever value={services ? user.createdAt : user.signedInAt} />
          </Td>
        </Tr>
      ))}
    </Table>
  );
}
