import { useMutation, useQuery } from "@tanstack/react-query";
import { useState } from "react";
import { answer, api, type Schemas } from "@/api/client";
import { usePolling } from "@/api/polling";
import { formatDateTime } from "@/models/format";
import { Badge } from "@/widgets/Badge";
import { Button } from "@/widgets/Button";
import { Cell, CellButtons } from "@/widgets/Cell";
import { Dialog } from "@/widgets/Dialog";
import { DialogButton } from "@/widgets/DialogButton";
import { SelectField } from "@/widgets/Fields";
import { Card } from "@/widgets/Page";
import { Facts } from "@/widgets/Record";
import { Empty, Loaded } from "@/widgets/States";
import { type Column, Table } from "@/widgets/Table";
import { EVENT_NAMES } from "./events";
import styles from "./Webhooks.module.css";

type Delivery = Schemas["Delivery"];

const SHOWN = 100;
const REFRESH_MS = 2000;
const STATUSES = {
  delivered: { label: "Delivered", tone: "good" },
  pending: { label: "Waiting", tone: "neutral" },
  failed: { label: "Given up", tone: "caution" },
} as const;

export function Deliveries({ webhooks }: { webhooks: Schemas["Webhook"][] }) {
  const [status, setStatus] = useState("");
  const query = { limit: SHOWN, status: (status || undefined) as Delivery["status"] | undefined };
  const deliveries = useQuery({
    queryKey: ["webhook deliveries", status],
    queryFn: () => answer(api.GET("/api/v1/webhook-deliveries", { params: { query } })),
    refetchInterval: usePolling(REFRESH_MS),
  });
  const columns: Column<Delivery>[] = [
    {
      heading: "Message",
      cell: ({ message: { type }, created_at }) => (
        <Cell>
          {type === "ping" ? "Test" : EVENT_NAMES[type]}
          <span className="muted small">{formatDateTime(created_at)}</span>
        </Cell>
      ),
    },
    {
      heading: "Receiver",
      optional: true,
      cell: ({ webhook_id }) => <bdi>{webhooks.find(({ id }) => id === webhook_id)?.name}</bdi>,
    },
    { heading: "Outcome", cell: (delivery) => <Outcome {...delivery} /> },
    { heading: "Actions", hideHeading: true, cell: (delivery) => <Actions delivery={delivery} /> },
  ];
  const filter = (
    <SelectField label="Outcome" hideLabel value={status} onChange={setStatus}>
      <option value="">All outcomes</option>
      {Object.entries(STATUSES).map(([value, { label }]) => (
        <option key={value} value={value}>
          {label}
        </option>
      ))}
    </SelectField>
  );
  return (
    <Card title="Latest deliveries" actions={filter} flush>
      <Loaded query={deliveries}>
        {({ items }) =>
          items.length ? (
            <Table label="Deliveries" columns={columns} rows={items} rowKey={({ id }) => id} />
          ) : (
            <Empty title="Nothing here">Send a test, or wait for a session to end.</Empty>
          )
        }
      </Loaded>
    </Card>
  );
}

function Outcome({ status, attempts, due_at }: Delivery) {
  const problem = attempts.at(-1)?.problem;
  return (
    <Cell>
      <Badge tone={STATUSES[status].tone}>{STATUSES[status].label}</Badge>
      {problem && (
        <span className="muted small">
          {problem} {due_at && `Next attempt: ${formatDateTime(due_at)}.`}
        </span>
      )}
    </Cell>
  );
}

function Actions({ delivery }: { delivery: Delivery }) {
  const params = { path: { delivery_id: delivery.id } };
  const retry = useMutation({
    mutationFn: () => api.POST("/api/v1/webhook-deliveries/{delivery_id}/retry", { params }),
  });
  const attempts = delivery.attempts.map(
    ({ at, problem }) => `${formatDateTime(at)}: ${problem ?? "Delivered."}`,
  );
  const details = (close: () => void) => (
    <Dialog title="Delivery" wide onClose={close}>
      <Facts
        facts={{
          Id: delivery.id,
          Message: (
            <code className={`small ${styles.message}`}>{JSON.stringify(delivery.message, null, 2)}</code>
          ),
          Attempts: attempts.join("\n") || "None yet",
        }}
      />
    </Dialog>
  );
  return (
    <CellButtons>
      <DialogButton size="small" kind="quiet" dialog={details}>
        Details
      </DialogButton>
      <Button size="small" kind="quiet" busy={retry.isPending} onClick={() => retry.mutate()}>
        {delivery.status === "pending" ? "Send now" : "Send again"}
      </Button>
    </CellButtons>
  );
}
