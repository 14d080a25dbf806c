import { useQuery } from "@tanstack/react-query";
import { SearchX } from "lucide-react";
import { useState } from "react";
import { useParams } from "react-router";
import { answer, api } from "@/api/client";
import { useLiveStation } from "@/api/live";
import type { SessionView } from "@/models/live/views";
import { LinkButton } from "@/widgets/Button";
import { Page } from "@/widgets/Page";
import { Empty, Failed, Loading } from "@/widgets/States";
import { useStore } from "@/widgets/useStore";
import { Idle } from "./Idle";
import { Session } from "./Session";

export default function Station() {
  const id = useParams().id as string;
  return <Followed key={id} id={id} />;
}

function Followed({ id }: { id: string }) {
  const station = useLiveStation(id);
  const [view, link, removed] = [useStore(station.view), useStore(station.link), useStore(station.removed)];

  // The server soon forgets a session that has ended, but the therapist may still be writing its notes.
  const [kept, keep] = useState<SessionView | null>(null);
  const session = view?.session ?? (kept?.saved ? kept : null);
  if (session !== kept) keep(session);
  const [closedId, close] = useState<string>();

  // A browser is not told why a socket was refused, so ask.
  const refusal = useQuery({
    queryKey: ["station", id],
    queryFn: () => answer(api.GET("/api/v1/stations/{station_id}", { params: { path: { station_id: id } } })),
    enabled: !view && link === "lost",
  }).error;

  if (removed || !view) {
    const back = <LinkButton to="/">Go to the clinic</LinkButton>;
    return (
      <Page title="Station" hideTitle>
        {removed ? (
          <Empty icon={SearchX} title="This station was removed" action={back} />
        ) : refusal ? (
          <Failed error={refusal} />
        ) : (
          <Loading>Connecting…</Loading>
        )}
      </Page>
    );
  }
  if (!session || session.id === closedId) return <Idle station={station} view={view} />;
  return (
    <Session
      key={session.id}
      station={station}
      view={view}
      session={session}
      onClose={() => close(session.id)}
    />
  );
}
