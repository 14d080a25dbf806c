import { useMutation } from "@tanstack/react-query";
import { House, OctagonX, RotateCcw, Undo2 } from "lucide-react";
import { useState } from "react";
import { api } from "@/api/client";
import { type CpmView, formatDegrees, formatSpeed, isUnconfirmed, type Limits } from "@/models/cpm/words";
import { fullName, type Named, SIDE_NAMES, type Side } from "@/models/format";
import { Advice } from "@/widgets/Advice";
import { Button } from "@/widgets/Button";
import { FormDialog } from "@/widgets/Dialog";
import { Checkbox, NumberField } from "@/widgets/Fields";
import { Notice } from "@/widgets/Notice";
import { Facts } from "./Facts";
import { at, commanding, stop } from "./live";

const RELEASE_DEG_PER_MIN = 45;

interface Leg {
  patient: Named & { id: string };
  side: Side;
  prescription: Limits;
}

export function Controls({ stationId, cpm, leg }: { stationId: string; cpm: CpmView; leg: Partial<Leg> }) {
  const [asking, setAsking] = useState<"release" | "home">();
  const { patient, side, prescription } = leg;
  const known = patient && side && prescription ? { patient, side, prescription } : undefined;
  const ready = cpm.state === "idle" && !cpm.in_use;
  const dialog = { stationId, onClose: () => setAsking(undefined) };
  return (
    <>
      <Button icon={Undo2} disabled={!ready || !known} onClick={() => setAsking("release")}>
        Release leg
      </Button>
      <Button icon={House} disabled={!ready} onClick={() => setAsking("home")}>
        Home
      </Button>
      <Button kind="stop" icon={OctagonX} onClick={() => stop([stationId])}>
        Stop
      </Button>
      {asking === "release" && known && <Release {...dialog} leg={known} />}
      {asking === "home" && <Home {...dialog} leg={known} />}
    </>
  );
}

const straightest = ({ min_deg, max_deg }: Limits) => Math.min(Math.max(0, min_deg), max_deg);
const named = ({ patient, side }: Leg) => ({
  Patient: <bdi>{fullName(patient)}</bdi>,
  Side: SIDE_NAMES[side],
});

function Release({ stationId, leg, onClose }: { stationId: string; leg: Leg; onClose: () => void }) {
  const { patient, side, prescription } = leg;
  const [angle, setAngle] = useState<number | null>(straightest(prescription));
  const release = useMutation({
    mutationFn: () => {
      const body = { patient_id: patient.id, side, angle_deg: angle };
      return commanding(
        stationId,
        api.POST("/api/v1/stations/{station_id}/cpm/release", { ...at(stationId), body }),
      );
    },
    onSuccess: onClose,
    meta: { inline: true },
  });
  const speed = formatSpeed(Math.min(RELEASE_DEG_PER_MIN, prescription.max_speed_deg_per_min));
  return (
    <FormDialog
      title="Release the leg?"
      submitLabel="Move slowly"
      onSubmit={release.mutate}
      change={release}
      onClose={onClose}
    >
      <Facts large facts={{ ...named(leg), Speed: speed }} />
      <NumberField
        label="To"
        unit="°"
        required
        min={prescription.min_deg}
        max={prescription.max_deg}
        value={angle}
        onChange={setAngle}
      />
    </FormDialog>
  );
}

function Home({ stationId, leg, onClose }: { stationId: string; leg?: Leg; onClose: () => void }) {
  const [empty, setEmpty] = useState(false);
  const home = useMutation({
    mutationFn: () => {
      const body = leg && !empty ? { patient_id: leg.patient.id, side: leg.side } : { empty };
      return commanding(
        stationId,
        api.POST("/api/v1/stations/{station_id}/cpm/home", { ...at(stationId), body }),
      );
    },
    onSuccess: onClose,
    meta: { inline: true },
  });
  const [nudged, setNudged] = useState(false);
  return (
    <FormDialog
      title="Home the machine?"
      submitLabel="Move to home"
      onSubmit={() => (leg || empty ? home.mutate() : setNudged(true))}
      change={home}
      onClose={onClose}
    >
      {leg && !empty ? (
        <Facts
          large
          facts={{
            ...named(leg),
            To: formatDegrees(straightest(leg.prescription)),
            Speed: formatSpeed(leg.prescription.max_speed_deg_per_min),
          }}
        />
      ) : (
        <p>It moves to 0° at its full speed. With a leg in it, choose the patient first.</p>
      )}
      <Checkbox label="No leg is in the machine" checked={empty} onChange={setEmpty} />
      {nudged && !empty && <Notice tone="caution">Confirm that it is empty, or choose the patient.</Notice>}
    </FormDialog>
  );
}

/** A fault with its cause and remedy, a stop that is not confirmed, or why the machine is offline. */
export function Trouble({ stationId, cpm }: { stationId: string; cpm: CpmView }) {
  const reset = useMutation({
    mutationFn: () => api.POST("/api/v1/stations/{station_id}/cpm/reset", at(stationId)),
  });
  const resetButton = (
    <Button icon={RotateCcw} busy={reset.isPending} onClick={() => reset.mutate()}>
      Reset
    </Button>
  );
  return (
    <>
      {cpm.fault && (
        <Notice tone="fault" title={cpm.fault_cause} action={resetButton}>
          <Advice text={cpm.fault_remedy} />
        </Notice>
      )}
      {cpm.problem && (
        <Notice tone={isUnconfirmed(cpm) ? "fault" : "caution"} title="The machine is offline.">
          <Advice text={cpm.problem} />
        </Notice>
      )}
    </>
  );
}
