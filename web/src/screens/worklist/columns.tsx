import { MoveDiagonal, Play } from "lucide-react";
import { useState } from "react";
import { Link } from "react-router";
import { api, type Schemas } from "@/api/client";
import { formatDate, fullName, SIDE_NAMES } from "@/models/format";
import { sessionsHeld } from "@/models/orders";
import { Badge } from "@/widgets/Badge";
import { LinkButton } from "@/widgets/Button";
import { Cell, CellButtons } from "@/widgets/Cell";
import { ChangeDialog } from "@/widgets/ChangeDialog";
import { DialogButton } from "@/widgets/DialogButton";
import { Choice } from "@/widgets/Fields";
import type { Column } from "@/widgets/Table";
import styles from "./Worklist.module.css";

type Order = Schemas["Order"];
type Status = Schemas["OrderChange"]["status"];

const PRIORITIES = { urgent: "Urgent", asap: "As soon as possible", stat: "At once" };
const ENDINGS = [
  { value: "completed", label: "Done" },
  { value: "revoked", label: "Cancelled" },
] as const;

export const COLUMNS: Column<Order>[] = [
  {
    heading: "Patient",
    cell: ({ patient }) => (
      <Cell>
        <Link to={`/patients/${patient.id}`}>
          <bdi>{fullName(patient)}</bdi>
        </Link>
        <span className="muted small">{patient.mrn}</span>
      </Cell>
    ),
  },
  {
    heading: "Order",
    cell: ({ title, side, priority, instructions }) => (
      <Cell>
        {priority !== "routine" && <Badge tone="caution">{PRIORITIES[priority]}</Badge>}
        <span>
          <strong>
            <bdi>{title}</bdi>
          </strong>
          {side && `, ${SIDE_NAMES[side].toLowerCase()}`}
        </span>
        {instructions && (
          <bdi className={`muted small ${styles.instructions}`} title={instructions}>
            {instructions}
          </bdi>
        )}
      </Cell>
    ),
  },
  {
    heading: "Wanted",
    optional: true,
    cell: ({ due_at, requester }) => (
      <Cell>
        <span className="number">{formatDate(due_at)}</span>
        {requester && <bdi className="muted small">{requester}</bdi>}
      </Cell>
    ),
  },
  {
    heading: "So far",
    optional: true,
    cell: (order) => !order.for_machine && <span className="number">{sessionsHeld(order)}</span>,
  },
  { heading: "Actions", hideHeading: true, cell: (order) => <Actions order={order} /> },
];

function Actions({ order }: { order: Order }) {
  const isOpen = order.status === "active";
  const address = new URLSearchParams({ patient: order.patient_id, ...(order.side && { side: order.side }) });
  return (
    <CellButtons>
      {isOpen &&
        (order.for_machine ? (
          <LinkButton size="small" icon={MoveDiagonal} to={`/cpm?${address}`}>
            Set up
          </LinkButton>
        ) : (
          <LinkButton size="small" icon={Play} to={`/start?${address}&order=${order.id}`}>
            Start
          </LinkButton>
        ))}
      {order.status !== "on-hold" && (
        <DialogButton
          size="small"
          kind="quiet"
          dialog={(close) => <ChangeStatus order={order} onClose={close} />}
        >
          {isOpen ? "Close…" : "Reopen…"}
        </DialogButton>
      )}
    </CellButtons>
  );
}

function ChangeStatus({ order, onClose }: { order: Order; onClose: () => void }) {
  const isOpen = order.status === "active";
  const [status, setStatus] = useState<Status>(isOpen ? "completed" : "active");
  const params = { path: { order_id: order.id } };
  return (
    <ChangeDialog
      title={isOpen ? "Close this order?" : "Reopen this order?"}
      submitLabel={isOpen ? "Close order" : "Reopen order"}
      save={() =>
        api.PATCH("/api/v1/orders/{order_id}", { params, body: { version: order.version, status } })
      }
      done={isOpen ? "The order is closed." : "The order is waiting again."}
      onClose={onClose}
    >
      <p>
        <bdi>{order.title}</bdi> for <bdi>{fullName(order.patient)}</bdi>. The hospital's record system will
        see the change.
      </p>
      {isOpen && <Choice label="Close it as" options={ENDINGS} value={status} onChange={setStatus} />}
    </ChangeDialog>
  );
}
