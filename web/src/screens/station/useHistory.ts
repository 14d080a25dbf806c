import { useQuery } from "@tanstack/react-query";
import { useEffect, useMemo, useState } from "react";
import { answer, api, type Schemas } from "@/api/client";
import { fillHistory } from "@/models/live/history";
import { isUnderWay } from "@/models/live/session";
import { Signals } from "@/models/live/signals";
import type { LiveStation } from "@/models/live/station";
import type { SessionView } from "@/models/live/views";
import { useStore } from "@/widgets/useStore";

const COLUMNS = 3000;
/** More than a running session's chart shows. */
const RECENT_S = 120;

function storedCurves(session_id: string, start_s: number, signal: AbortSignal) {
  const params = { path: { session_id }, query: { start_s, points: COLUMNS } };
  return answer(api.GET("/api/v1/sessions/{session_id}/curves", { params, signal }));
}

/**
 * The signals to chart. While the session runs they are the live ones, with whatever this viewer missed
 * filled in from the record. Once it is saved they are the record's alone.
 */
export function useHistory(
  station: LiveStation,
  session: SessionView,
  record?: Schemas["Session"],
): Signals | null {
  const live = useStore(station.signals);
  const interruptions = useStore(station.interruptions);
  const { id, first_sample, saved } = session;
  const [joinedLate] = useState((session.cue?.stop_sample ?? 0) > first_sample);

  const missed = useQuery({
    queryKey: ["curves", id, "missed", interruptions],
    queryFn: ({ signal }) => {
      const reachedS = ((session.cue?.start_sample ?? 0) - first_sample) / (live?.layout.sample_rate_hz ?? 1);
      return storedCurves(id, Math.max(0, reachedS - RECENT_S), signal);
    },
    enabled: isUnderWay(session) && (joinedLate || interruptions > 0),
    staleTime: "static",
    gcTime: 0,
  }).data;
  useEffect(() => {
    if (live && missed) fillHistory(live, first_sample, missed);
  }, [live, missed, first_sample]);

  const whole = useQuery({
    queryKey: ["curves", id, "whole"],
    queryFn: ({ signal }) => storedCurves(id, 0, signal),
    enabled: saved && Boolean(record?.result),
    staleTime: "static",
    gcTime: 0,
  }).data;
  const layout = record?.layout;
  const stored = useMemo(() => {
    if (!whole || !layout) return null;
    const signals = new Signals(layout);
    fillHistory(signals, first_sample, whole);
    signals.end = first_sample + whole.duration_s * whole.sample_rate_hz;
    return signals;
  }, [whole, layout, first_sample]);

  const empty = saved && record?.ended_at && !record.result;
  return empty ? null : (stored ?? live);
}
