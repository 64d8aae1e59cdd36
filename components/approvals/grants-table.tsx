import { Timer } from "lucide-react";
import type { ReactNode } from "react";
import type { Visit } from "@/app/_server/session.ts";
import { revokeGrantAction } from "@/app/(console)/approvals/actions.ts";
import { ConfirmButton } from "@/components/ui/action-button.tsx";
import { Code } from "@/components/ui/code.tsx";
import { Card, EmptyState } from "@/components/ui/layout.tsx";
import { Table, Td, Th, Tr } from "@/components/ui/table.tsx";
import { Time } from "@/components/ui/time.tsx";
import { listGrants } from "@/lib/governance/grants.ts";

export function GrantsTable({ visit: { services, user } }: { visit: Visit }): ReactNode {
  const grants = listGrants(services, user);
  if (grants.length === 0) {
    return (
      <Card>
        <EmptyState
          icon={Timer}
          title="No grant is in force"
          description="When approving a request, a reviewer can choose “Comment or allow…” to let that person use the tool for a while without asking."
        />
      </Card>
    );
  }
  const head = (
    <>
      <Th>User</Th>
      <Th>Tool</Th>
      <Th>Granted by</Th>
      <Th>Ends</Th>
      <Th>
        <span className="sr-only">Actions</span>
      </Th>
    </>
  );
  return (
    <Card flush>
      <Table label="Grants" head={head}>
        {grants.map(({ id, userEmail, toolId, grantedBy, expiresAt }) => (
          <Tr key={id}>
            <Td>{userEmail}</Td>
            <Td className="min-w-40">
              <Code>{toolId}</Code>
            </Td>
            <Td>{grantedBy}</Td>
            <Td>
              <Time value={expiresAt} relative />
            </Td>
            <Td className="text-right">
              <ConfirmButton
                size="small"
                action={revokeGrantAction.bind(null, id)}
                question="Revoke this grant?"
                consequence={`Calls of ${toolId} by ${userEmail} will need approval again.`}
                confirmLabel="Revoke"
                success="Revoked."
              >
                Revoke
              </ConfirmButton>
            </Td>
          </Tr>
        ))}
      </Table>
    </Card>
  );
}
