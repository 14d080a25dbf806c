import { useMutation, useQuery } from "@tanstack/react-query";
import { QrCode } from "lucide-react";
import { useState } from "react";
import { answer, api, create } from "@/api/client";
import { allPages } from "@/api/records";
import { formatDate, formatDateTime } from "@/models/format";
import { Button } from "@/widgets/Button";
import { Copyable } from "@/widgets/Copyable";
import { Dialog } from "@/widgets/Dialog";
import { DialogButton } from "@/widgets/DialogButton";
import { Choice } from "@/widgets/Fields";
import { Notice, ProblemNotice } from "@/widgets/Notice";
import { Loaded } from "@/widgets/States";
import styles from "./Patient.module.css";

const LIFETIMES = [
  { value: 7, label: "A week" },
  { value: 30, label: "30 days" },
  { value: 90, label: "90 days" },
  { value: 365, label: "A year" },
];

export function ShareButton({ patientId }: { patientId: string }) {
  return (
    <DialogButton
      size="small"
      icon={QrCode}
      dialog={(close) => <Links patient_id={patientId} onClose={close} />}
    >
      Patient's link
    </DialogButton>
  );
}

function Links({ patient_id, onClose }: { patient_id: string; onClose: () => void }) {
  const path = { patient_id };
  const [days, setDays] = useState(30);
  const links = useQuery({
    queryKey: ["links", patient_id],
    queryFn: () =>
      allPages((query) => api.GET("/api/v1/patients/{patient_id}/links", { params: { path, query } })),
  });
  const make = useMutation({
    mutationFn: () =>
      answer(create("/api/v1/patients/{patient_id}/links", { params: { path }, body: { days } })),
    meta: { inline: true },
  });
  const revoke = useMutation({
    mutationFn: (link_id: string) =>
      api.DELETE("/api/v1/patients/{patient_id}/links/{link_id}", { params: { path: { ...path, link_id } } }),
    onSuccess: (_, link_id) => link_id === make.data?.id && make.reset(),
    meta: { inline: true },
  });
  return (
    <Dialog title="The patient's link" onClose={onClose}>
      {make.data ? (
        <>
          <p role="status">Have the patient scan this with their phone now. It cannot be shown again.</p>
          <img className={styles.code} src={make.data.qr_code} alt="QR code of the link" />
          <Copyable what="the link" text={make.data.url} />
          {make.data.warning && <Notice tone="caution">{make.data.warning}</Notice>}
        </>
      ) : (
        <>
          <p>
            Whoever has the link sees this patient's given name, charts, goals and adherence, and nothing
            else. It needs no sign-in.
          </p>
          <Choice label="It works for" options={LIFETIMES} value={days} onChange={setDays} />
          <Button kind="primary" icon={QrCode} busy={make.isPending} onClick={() => make.mutate()}>
            Make a link
          </Button>
        </>
      )}
      <ProblemNotice error={make.error ?? revoke.error} />
      <Loaded query={links}>
        {({ items }) =>
          items.length > 0 && (
            <ul className="plain-list" aria-label="Links that work">
              {items.map(({ id, created_at, expires_at }) => (
                <li key={id} className="row spread small">
                  Made {formatDateTime(created_at)}, works until {formatDate(expires_at)}
                  <Button
                    size="small"
                    kind="quiet"
                    busy={revoke.isPending && revoke.variables === id}
                    onClick={() => revoke.mutate(id)}
                  >
                    Revoke
                  </Button>
                </li>
              ))}
            </ul>
          )
        }
      </Loaded>
    </Dialog>
  );
}
