import { useMutation } from "@tanstack/react-query";
import { Play } from "lucide-react";
import { useEffect, useState } from "react";
import { useSearchParams } from "react-router";
import { api, type Schemas } from "@/api/client";
import {
  cycleSeconds,
  type Draft,
  firstDraft,
  outside,
  reachable,
  settingsOf,
  usualAngleSource,
} from "@/models/cpm/order";
import { type CpmView, type Limits, MODES, type Mode } from "@/models/cpm/words";
import { formatClock, formatDate, formatDateTime, fullName, SIDE_NAMES, type Side } from "@/models/format";
import type { StationView } from "@/models/live/views";
import { Button, LinkButton } from "@/widgets/Button";
import { FormDialog } from "@/widgets/Dialog";
import { Choice, SelectField } from "@/widgets/Fields";
import { Notice } from "@/widgets/Notice";
import { Card } from "@/widgets/Page";
import { Facts, planFacts } from "./Facts";
import { at, commanding } from "./live";
import { type Records, SIDES } from "./queries";
import { RunFields } from "./RunFields";
import { PrescriptionLine } from "./records/Prescription";

const SAME_VISIT_MS = 3 * 3600 * 1000;

interface SetUpProps {
  station: StationView;
  cpm: CpmView;
  patient: Records["patient"];
  records: Records;
  side?: Side;
  prescription?: Schemas["Prescription"];
  onRange: (range: [number, number] | undefined) => void;
}

export function SetUp({ side, prescription, ...props }: SetUpProps) {
  const [address, setAddress] = useSearchParams();
  const { patient } = props;
  const mode = (Object.keys(MODES) as Mode[]).find((each) => each === address.get("mode")) ?? "passive";
  const choose = (chosen: Record<string, string>) =>
    setAddress(
      { patient: patient.id, ...(side && { side }), mode, ...chosen },
      { replace: true, preventScrollReset: true },
    );
  return (
    <Card title="Next run">
      <Choice
        label="Knee in the machine"
        options={SIDES.map((value) => ({ value, label: SIDE_NAMES[value] }))}
        value={side}
        onChange={(value) => choose({ side: value })}
      />
      {side && <PrescriptionLine patient={patient} side={side} prescription={prescription} />}
      {side && prescription && (
        <>
          <SelectField
            label="Mode"
            hint={MODES[mode].meaning}
            value={mode}
            onChange={(value) => choose({ mode: value })}
          >
            {Object.entries(MODES).map(([value, { name }]) => (
              <option key={value} value={value}>
                {name}
              </option>
            ))}
          </SelectField>
          <RunForm key={prescription.id} {...props} side={side} prescription={prescription} mode={mode} />
        </>
      )}
    </Card>
  );
}

type RunFormProps = Omit<SetUpProps, "prescription"> & { side: Side; prescription: Limits; mode: Mode };

function RunForm({ station, cpm, patient, records, side, prescription, mode, onRange }: RunFormProps) {
  const [entered, setEntered] = useState(() =>
    firstDraft(
      reachable(prescription, cpm.device_limits),
      records.runs.find((run) => run.side === side)?.plan,
    ),
  );
  const [source, setSource] = useState<Draft["angle_source"]>();
  const roles = station.layout?.channels.map(({ role }) => role ?? "other") ?? [];
  const draft = { ...entered, angle_source: source ?? usualAngleSource(mode, roles) };
  const setDraft = (changed: Draft) => {
    if (changed.angle_source !== draft.angle_source) setSource(changed.angle_source);
    setEntered(changed);
  };
  const [confirming, setConfirming] = useState(false);
  const [problems, settings] = [outside(draft, prescription), settingsOf(draft)];
  const sound = settings && !Object.keys(problems).length ? settings : null;
  const calibration = records.calibrations.find((each) => each.side === side && each.mode === mode);
  const [from, to] = [sound?.extension_deg, sound?.flexion_deg];
  useEffect(() => {
    onRange(from === undefined || to === undefined ? undefined : [from, to]);
    return () => onRange(undefined);
  }, [from, to, onRange]);

  const start = useMutation({
    mutationFn: (body: Schemas["CpmStart"]) =>
      commanding(
        station.id,
        api.POST("/api/v1/stations/{station_id}/cpm/start", { ...at(station.id), body }),
      ),
    onSuccess: () => setConfirming(false),
    meta: { inline: true },
  });
  const ready = cpm.state === "idle" && !cpm.in_use && (mode === "passive" || calibration);
  return (
    <>
      {mode !== "passive" && (
        <CalibrationLine
          calibration={calibration}
          to={`calibration?${new URLSearchParams({ patient: patient.id, side, mode })}`}
        />
      )}
      <form
        className="stack"
        onSubmit={(event) => {
          event.preventDefault();
          start.reset();
          setConfirming(Boolean(sound));
        }}
      >
        <RunFields
          draft={draft}
          onChange={setDraft}
          problems={problems}
          mode={mode}
          layout={station.layout}
        />
        <div className="row spread">
          <p className="muted small">
            {sound && mode === "passive" && `One cycle takes ${formatClock(cycleSeconds(sound))} min.`}
          </p>
          <Button type="submit" kind="primary" size="large" icon={Play} disabled={!ready}>
            Start…
          </Button>
        </div>
      </form>
      {confirming && sound && (
        <FormDialog
          title={`Start ${station.name}?`}
          submitLabel="Start moving"
          onSubmit={() =>
            start.mutate({ ...sound, patient_id: patient.id, side, mode, calibration_id: calibration?.id })
          }
          change={start}
          onClose={() => setConfirming(false)}
        >
          <Facts
            large
            facts={{
              Patient: <bdi>{fullName(patient)}</bdi>,
              Record: [patient.mrn, patient.birth_date && `born ${formatDate(patient.birth_date)}`]
                .filter(Boolean)
                .join(", "),
              Side: SIDE_NAMES[side],
              ...planFacts(sound, mode, sound.trigger),
              "Driven by":
                calibration && `${calibration.effort.channel} on the ${calibration.driving_side} leg`,
            }}
          />
          <p className="muted">
            Check the straps, and put the machine's own stop switch in the patient's hand.
            {!cpm.homed && " The machine first goes to its home position."}
          </p>
        </FormDialog>
      )}
    </>
  );
}

function CalibrationLine({ calibration, to }: { calibration?: Schemas["Calibration"]; to: string }) {
  const fresh = calibration && Date.now() - Date.parse(calibration.created_at) < SAME_VISIT_MS;
  return (
    <Notice
      tone={fresh ? "good" : "caution"}
      title={calibration ? `Calibrated ${formatDateTime(calibration.created_at)}.` : "Not calibrated."}
      action={<LinkButton to={to}>Calibrate</LinkButton>}
    >
      {calibration
        ? `${calibration.effort.channel} on the ${calibration.driving_side} leg.`
        : "This mode needs the patient's own levels."}
      {calibration && !fresh && " Calibrate again if the electrodes were placed anew."}
    </Notice>
  );
}
