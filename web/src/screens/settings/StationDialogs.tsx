import { useState } from "react";
import { api, type Schemas } from "@/api/client";
import { isUnderWay } from "@/models/live/session";
import type { StationView } from "@/models/live/views";
import { Problem } from "@/models/problem";
import { ChangeDialog } from "@/widgets/ChangeDialog";
import { Copyable } from "@/widgets/Copyable";
import { Dialog } from "@/widgets/Dialog";
import { TextField } from "@/widgets/Fields";
import { Notice } from "@/widgets/Notice";
import { useDraft } from "@/widgets/useDraft";
import { issueToken, revokeToken } from "./credentials";

interface StationProps {
  station: StationView;
  onClose: () => void;
}

export function AddStation({ taken, onClose }: { taken: string[]; onClose: () => void }) {
  const [name, setName] = useState("");
  const [issued, setIssued] = useState<Schemas["IssuedToken"]>();
  if (issued) return <BridgeCommand issued={issued} onClose={onClose} />;
  const save = async () => {
    // The server would take it for a second token of that station, and two rooms would share one.
    if (taken.includes(name.trim()))
      throw new Problem("A station has this name already. Choose another.", 409);
    return issueToken({ role: "station", name });
  };
  return (
    <ChangeDialog title="Add a station" submitLabel="Add station" onSaved={setIssued} {...{ save, onClose }}>
      <TextField label="Name" placeholder="Room 1" required value={name} onChange={setName} />
    </ChangeDialog>
  );
}

export function RenameStation({ station, onClose }: StationProps) {
  const [name, setName] = useState(station.name);
  const save = () =>
    api.PATCH("/api/v1/stations/{station_id}", {
      params: { path: { station_id: station.id } },
      body: { name },
    });
  return (
    <ChangeDialog title="Rename the station" submitLabel="Rename" {...{ save, onClose }}>
      <TextField label="Name" required value={name} onChange={setName} />
    </ChangeDialog>
  );
}

export function ReplaceToken({ station, tokens, onClose }: StationProps & { tokens: Schemas["Token"][] }) {
  const [issued, setIssued] = useState<Schemas["IssuedToken"]>();
  if (issued) return <BridgeCommand issued={issued} onClose={onClose} />;
  // In this order, a failure halfway leaves no valid token that nobody has seen.
  const save = async () => {
    await Promise.all(tokens.map(({ id }) => revokeToken(id)));
    return issueToken({ role: "station", name: station.name });
  };
  return (
    <ChangeDialog
      title="Replace the token?"
      submitLabel="Replace token"
      onSaved={setIssued}
      {...{ save, onClose }}
    >
      <p>
        <bdi>{station.name}</bdi> goes offline at once, and its machine stops, until its bridge is started
        with the new token.
      </p>
      {isUnderWay(station.session) && <Notice tone="caution">A patient is in a session there now.</Notice>}
    </ChangeDialog>
  );
}

export function RemoveStation({ station, onClose }: StationProps) {
  const save = () =>
    api.DELETE("/api/v1/stations/{station_id}", { params: { path: { station_id: station.id } } });
  return (
    <ChangeDialog title="Remove this station?" submitLabel="Remove" done="Removed." {...{ save, onClose }}>
      <p>
        The token of <bdi>{station.name}</bdi> is revoked. Its sessions stay, and adding a station of the same
        name brings it back.
      </p>
    </ChangeDialog>
  );
}

const quoted = (word: string) => (/^[\w:/.-]+$/.test(word) ? word : `"${word}"`);

function BridgeCommand({ issued, onClose }: { issued: Schemas["IssuedToken"]; onClose: () => void }) {
  const { draft, field } = useDraft({ device: "COM3", profile: "" });
  const options = Object.entries({ server: location.origin, token: issued.token, ...draft })
    .filter(([, value]) => value.trim())
    .map(([name, value]) => `--${name} ${quoted(value.trim())}`);
  return (
    <Dialog wide title={`Connect ${issued.name}`} onClose={onClose}>
      <Notice tone="caution">Copy the command or the token now. The token cannot be shown again.</Notice>
      <div className="columns">
        <TextField
          label="Device"
          hint="Such as COM3, /dev/ttyUSB0 or socket://HOST:PORT."
          {...field("device")}
        />
        <TextField
          label="Profile"
          hint="Such as arduino or myrio. Leave it empty for a device that speaks the Vastus protocol."
          {...field("profile")}
        />
      </div>
      <p>Run this on the computer that the sensors are plugged into.</p>
      <Copyable what="the command" text={`vastus bridge ${options.join(" ")}`} />
      <p className="muted small">
        Other users of that computer can see a command line. If it is shared, save the token in a file and
        give <code>--token-file FILE</code> instead. <code>vastus devices</code> lists the ports and profiles.
      </p>
      <Copyable what="the token" text={issued.token} />
    </Dialog>
  );
}
