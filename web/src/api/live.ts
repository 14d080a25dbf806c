import { useQueryClient } from "@tanstack/react-query";
import { useEffect, useMemo } from "react";
import { LiveClinic } from "@/models/live/clinic";
import { LiveStation } from "@/models/live/station";
import type { LiveMessage } from "@/models/live/views";
import { ACCOUNT } from "./account";
import { listen } from "./socket";

const TICK_MS = 100;

interface Follower {
  text(message: LiveMessage, nowMs: number): void;
  binary?(message: ArrayBuffer, nowMs: number): void;
  tick(nowMs: number): void;
  lost(): void;
}

function useFollowing(path: string, follower: Follower): void {
  const client = useQueryClient();
  useEffect(() => {
    const ticking = setInterval(() => follower.tick(performance.now()), TICK_MS);
    const close = listen<LiveMessage>(path, {
      text: (message) => follower.text(message, performance.now()),
      binary: (message) => follower.binary?.(message, performance.now()),
      lost: () => {
        follower.lost();
        // A browser is not told why a socket was refused, and an expired sign-in is one reason.
        void client.invalidateQueries({ queryKey: ACCOUNT }, { cancelRefetch: false });
      },
    });
    return () => {
      clearInterval(ticking);
      close();
    };
  }, [path, follower, client]);
}

/** Follows one station for as long as the component is shown. Read its stores with `useStore`. */
export function useLiveStation(id: string): LiveStation {
  const [path, station] = useMemo(
    () => [`/api/v1/stations/${encodeURIComponent(id)}/live`, new LiveStation()] as const,
    [id],
  );
  useFollowing(path, station);
  return station;
}

/** Follows the state of every station, without their samples. */
export function useClinic(): LiveClinic {
  const clinic = useMemo(() => new LiveClinic(), []);
  useFollowing("/api/v1/clinic/live", clinic);
  return clinic;
}
