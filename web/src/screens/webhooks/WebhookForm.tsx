import { useState } from "react";
import { answer, api, create, type Schemas } from "@/api/client";
import { ChangeDialog } from "@/widgets/ChangeDialog";
import { Copyable } from "@/widgets/Copyable";
import { Dialog } from "@/widgets/Dialog";
import { Checkbox, TextField } from "@/widgets/Fields";
import { Notice } from "@/widgets/Notice";
import { useDraft } from "@/widgets/useDraft";
import { EVENT_NAMES, EVENTS, type EventType } from "./events";
import styles from "./Webhooks.module.css";

interface Draft {
  name: string;
  url: string;
  events: EventType[];
}

export function AddWebhook({ onClose }: { onClose: () => void }) {
  const form = useDraft<Draft>({
    name: "",
    url: "",
    events: EVENTS.filter((each) => each !== "session.imported"),
  });
  const [secret, setSecret] = useState<string>();
  return secret ? (
    <Dialog title="The signing secret" onClose={onClose}>
      <Notice tone="caution">Copy it now. It cannot be shown again.</Notice>
      <Copyable what="the secret" text={secret} />
      <p className="muted small">
        The receiver checks each message with it, by any Standard Webhooks library.
      </p>
    </Dialog>
  ) : (
    <ChangeDialog
      title="Add a webhook"
      submitLabel="Add webhook"
      save={() => answer(create("/api/v1/webhooks", { body: form.draft }))}
      onSaved={(added) => setSecret(added.secret)}
      onClose={onClose}
    >
      <Fields {...form} />
    </ChangeDialog>
  );
}

export function EditWebhook({ webhook, onClose }: { webhook: Schemas["Webhook"]; onClose: () => void }) {
  const form = useDraft<Draft>({ name: webhook.name, url: webhook.url, events: webhook.events });
  const params = { path: { webhook_id: webhook.id } };
  return (
    <ChangeDialog
      title="Edit the webhook"
      submitLabel="Save"
      save={() => api.PATCH("/api/v1/webhooks/{webhook_id}", { params, body: form.draft })}
      done="Saved."
      onClose={onClose}
    >
      <Fields {...form} />
    </ChangeDialog>
  );
}

function Fields({ field }: ReturnType<typeof useDraft<Draft>>) {
  const events = field("events");
  const toggle = (type: EventType, wanted: boolean) =>
    events.onChange(EVENTS.filter((each) => (each === type ? wanted : events.value.includes(each))));
  return (
    <>
      <TextField label="Name" required maxLength={500} {...field("name")} />
      <TextField
        label="Address"
        type="url"
        hint="Redirects are not followed."
        required
        maxLength={2000}
        {...field("url")}
      />
      <fieldset className={styles.events}>
        <legend className="muted small">Tell it of</legend>
        {EVENTS.map((type) => (
          <Checkbox
            key={type}
            label={EVENT_NAMES[type]}
            checked={events.value.includes(type)}
            onChange={(wanted) => toggle(type, wanted)}
          />
        ))}
      </fieldset>
    </>
  );
}
