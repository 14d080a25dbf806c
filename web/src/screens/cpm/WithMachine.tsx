import { MoveDiagonal } from "lucide-react";
import type { ReactNode } from "react";
import { useParams } from "react-router";
import type { Bed } from "@/models/cpm/machines";
import { Advice } from "@/widgets/Advice";
import { LinkButton } from "@/widgets/Button";
import { ServerLost } from "@/widgets/live/LinkNotice";
import { Page } from "@/widgets/Page";
import { Empty, Loading } from "@/widgets/States";
import { useMachines } from "./live";

/** The machine of the station in the address, or the reason why there is none to show. */
export function WithMachine(props: {
  title: string;
  children: (bed: Required<Bed>, live: boolean) => ReactNode;
}) {
  const { beds, link } = useMachines();
  const { station, cpm } = beds.get(useParams().stationId ?? "") ?? {};
  if (station && cpm) return props.children({ station, cpm }, link === "live");
  return (
    <Page title={props.title}>
      {link === "lost" && <ServerLost />}
      {link === "connecting" && <Loading />}
      {link === "live" && (
        <Empty
          icon={MoveDiagonal}
          title={station ? `${station.name} has no machine connected` : "There is no such station"}
          action={<LinkButton to="/cpm">See all machines</LinkButton>}
        >
          {station && (
            <Advice text={station.problem ?? "Connect one to its bridge. It then appears here by itself."} />
          )}
        </Empty>
      )}
    </Page>
  );
}
