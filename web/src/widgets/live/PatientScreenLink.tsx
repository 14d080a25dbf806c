import { MonitorUp } from "lucide-react";
import { LinkButton } from "../Button";

/** Opens a window of its own, to drag to a second display. Pressed again, it finds that window. */
export function PatientScreenLink({ stationId }: { stationId: string }) {
  return (
    <LinkButton icon={MonitorUp} to={`/stations/${stationId}/screen`} target={`screen-${stationId}`}>
      Patient screen
    </LinkButton>
  );
}
