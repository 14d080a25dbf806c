import { KeyRound, Plus } from "lucide-react";
import { useState } from "react";
import type { Schemas } from "@/api/client";
import { formatDate } from "@/models/format";
import { ChangeDialog } from "@/widgets/ChangeDialog";
import { Copyable } from "@/widgets/Copyable";
import { Dialog } from "@/widgets/Dialog";
import { DialogButton } from "@/widgets/DialogButton";
import { Choice, NumberField, TextField } from "@/widgets/Fields";
import { Notice } from "@/widgets/Notice";
import { Card } from "@/widgets/Page";
import { Empty, Loaded } from "@/widgets/States";
import { type Column, Table } from "@/widgets/Table";
import { useDraft } from "@/widgets/useDraft";
import { issueToken, ROLE_NAMES, revokeToken, useTokens } from "./credentials";

type Role = keyof typeof ROLE_NAMES;

const MAY: Record<Role, string> = {
  integration: "It reads and changes records and runs sessions. It can stop a machine, but never move one.",
  therapist: "It can do all that a therapist can, which includes moving a machine.",
  admin: "It can do everything, which includes moving a machine and making users and tokens.",
};
const ROLES = (Object.keys(MAY) as Role[]).map((value) => ({ value, label: ROLE_NAMES[value] }));

const COLUMNS: Column<Schemas["Token"]>[] = [
  {
    heading: "Used by",
    cell: ({ name }) => (
      <strong>
        <bdi>{name}</bdi>
      </strong>
    ),
  },
  { heading: "Role", cell: ({ role }) => ROLE_NAMES[role as Role] },
  { heading: "Made", optional: true, cell: ({ created_at }) => formatDate(created_at) },
  {
    heading: "Expires",
    optional: true,
    cell: ({ expires_at }) => (expires_at ? formatDate(expires_at) : "Never"),
  },
  { heading: "Revoke", hideHeading: true, numeric: true, cell: (token) => <Revoke token={token} /> },
];

export default function Tokens() {
  const add = (
    <DialogButton kind="primary" size="small" icon={Plus} dialog={(close) => <AddToken onClose={close} />}>
      Make a token
    </DialogButton>
  );
  return (
    <Card title="API tokens" actions={add} flush>
      <Loaded query={useTokens()}>
        {(tokens) => {
          const rows = tokens.filter(({ role }) => role !== "station");
          return rows.length ? (
            <Table label="API tokens" columns={COLUMNS} rows={rows} rowKey={({ id }) => id} />
          ) : (
            <Empty icon={KeyRound} title="No API tokens">
              Make one for each program that uses the API, such as the hospital's record system.
            </Empty>
          );
        }}
      </Loaded>
    </Card>
  );
}

function AddToken({ onClose }: { onClose: () => void }) {
  const { draft, field } = useDraft({ name: "", role: "integration" as Role, days: null as number | null });
  const [issued, setIssued] = useState<Schemas["IssuedToken"]>();
  return issued ? (
    <Dialog title="The new token" onClose={onClose}>
      <Notice tone="caution">Copy it now. It cannot be shown again.</Notice>
      <Copyable what="the token" text={issued.token} />
      <p className="muted small">
        The program sends it as <code>Authorization: Bearer TOKEN</code>.
      </p>
    </Dialog>
  ) : (
    <ChangeDialog
      title="Make a token"
      submitLabel="Make token"
      save={() => issueToken(draft)}
      onSaved={setIssued}
      onClose={onClose}
    >
      <TextField label="Used by" hint="The audit trail shows this name." required {...field("name")} />
      <Choice label="Role" options={ROLES} hint={MAY[draft.role]} {...field("role")} />
      <NumberField
        label="Expires after"
        unit="days"
        hint="Leave it empty for one that lasts until it is revoked."
        min={1}
        max={3660}
        step={1}
        {...field("days")}
      />
    </ChangeDialog>
  );
}

function Revoke({ token }: { token: Schemas["Token"] }) {
  const confirm = (close: () => void) => (
    <ChangeDialog
      title="Revoke this token?"
      submitLabel="Revoke"
      save={() => revokeToken(token.id)}
      done="Revoked."
      onClose={close}
    >
      <p>
        <bdi>{token.name}</bdi> loses its access at once. This cannot be undone.
      </p>
    </ChangeDialog>
  );
  return (
    <DialogButton size="small" kind="quiet" dialog={confirm}>
      Revoke
    </DialogButton>
  );
}
