import { useMutation, useQuery } from "@tanstack/react-query";
import { Plus, Webhook as WebhookIcon } from "lucide-react";
import { answer, api, type Schemas } from "@/api/client";
import { Badge } from "@/widgets/Badge";
import { Button } from "@/widgets/Button";
import { Cell, CellButtons } from "@/widgets/Cell";
import { ChangeDialog } from "@/widgets/ChangeDialog";
import { DialogButton } from "@/widgets/DialogButton";
import { Card } from "@/widgets/Page";
import { Empty, Loaded } from "@/widgets/States";
import { type Column, Table } from "@/widgets/Table";
import { Deliveries } from "./Deliveries";
import { EVENT_NAMES } from "./events";
import { AddWebhook, EditWebhook } from "./WebhookForm";

type Webhook = Schemas["Webhook"];

const COLUMNS: Column<Webhook>[] = [
  {
    heading: "Receiver",
    cell: ({ name, url, events, paused }) => (
      <Cell>
        <strong>
          <bdi>{name}</bdi>
        </strong>
        <span className="muted small">{url}</span>
        <span className="muted small">{events.map((each) => EVENT_NAMES[each]).join(" · ")}</span>
        {paused && <Badge tone="caution">Paused</Badge>}
      </Cell>
    ),
  },
  { heading: "Actions", hideHeading: true, cell: (webhook) => <Actions webhook={webhook} /> },
];

export default function Webhooks() {
  const webhooks = useQuery({ queryKey: ["webhooks"], queryFn: () => answer(api.GET("/api/v1/webhooks")) });
  const add = (
    <DialogButton kind="primary" size="small" icon={Plus} dialog={(close) => <AddWebhook onClose={close} />}>
      Add a webhook
    </DialogButton>
  );
  return (
    <>
      <Card title="Webhooks" actions={add} flush>
        <Loaded query={webhooks}>
          {({ items }) =>
            items.length ? (
              <Table label="Webhooks" columns={COLUMNS} rows={items} rowKey={({ id }) => id} />
            ) : (
              <Empty icon={WebhookIcon} title="No webhooks">
                Add one to tell another system when a session or a CPM run ends.
              </Empty>
            )
          }
        </Loaded>
      </Card>
      {webhooks.data?.items.length ? <Deliveries webhooks={webhooks.data.items} /> : null}
      <p className="muted small">
        A message holds only ids. The receiver fetches the rest through the <a href="/docs">API</a>.
      </p>
    </>
  );
}

function Actions({ webhook }: { webhook: Webhook }) {
  const params = { path: { webhook_id: webhook.id } };
  const ping = useMutation({ mutationFn: () => api.POST("/api/v1/webhooks/{webhook_id}/ping", { params }) });
  const pause = useMutation({
    mutationFn: () =>
      api.PATCH("/api/v1/webhooks/{webhook_id}", { params, body: { paused: !webhook.paused } }),
  });
  const confirmRemoval = (close: () => void) => (
    <ChangeDialog
      title="Remove this webhook?"
      submitLabel="Remove"
      save={() => api.DELETE("/api/v1/webhooks/{webhook_id}", { params })}
      done="Removed."
      onClose={close}
    >
      <p>
        <bdi>{webhook.name}</bdi> is told nothing more. Its log goes too, with what has not yet been sent.
      </p>
    </ChangeDialog>
  );
  return (
    <CellButtons>
      <Button size="small" busy={ping.isPending} disabled={webhook.paused} onClick={() => ping.mutate()}>
        Send a test
      </Button>
      <Button size="small" kind="quiet" busy={pause.isPending} onClick={() => pause.mutate()}>
        {webhook.paused ? "Resume" : "Pause"}
      </Button>
      <DialogButton
        size="small"
        kind="quiet"
        dialog={(close) => <EditWebhook webhook={webhook} onClose={close} />}
      >
        Edit
      </DialogButton>
      <DialogButton size="small" kind="quiet" dialog={confirmRemoval}>
        Remove
      </DialogButton>
    </CellButtons>
  );
}
