import type { LiveStation } from "@/models/live/station";
import { Advice } from "../Advice";
import { Notice } from "../Notice";
import { useStore } from "../useStore";

export function ServerLost() {
  return (
    <Notice tone="fault" title="No connection to the server.">
      What you see is not live. Check the network; this page reconnects by itself.
    </Notice>
  );
}

export function StorageNotice({ problem }: { problem: string | null }) {
  return (
    problem && (
      <Notice tone="fault" title="Not being saved.">
        {problem}
      </Notice>
    )
  );
}

/** Why a station's data is not live or not being saved. Nothing while all is well. */
export function LinkNotice({ station }: { station: LiveStation }) {
  const [link, view] = [useStore(station.link), useStore(station.view)];
  const storageProblem = useStore(station.storageProblem);
  if (link === "lost") return <ServerLost />;
  return (
    <>
      {link === "stale" && (
        <Notice tone="fault" title="No live signal.">
          <Advice
            text={
              view?.problem ?? "Samples have stopped arriving. Check the station's cable and the network."
            }
          />
        </Notice>
      )}
      <StorageNotice problem={storageProblem} />
    </>
  );
}
