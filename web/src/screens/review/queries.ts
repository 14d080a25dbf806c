import { useQuery } from "@tanstack/react-query";
import { useEffect, useState } from "react";
import { answer, api, type Schemas } from "@/api/client";
import { usePolling } from "@/api/polling";
import { allPages } from "@/api/records";
import { isUnderWay } from "@/models/live/session";
import { Problem } from "@/models/problem";
import type { Range } from "@/models/reduce";

export type Session = Schemas["Session"];
export type Result = Schemas["Result"];

/** A session, with the result in view: its own, or that of a further analysis. */
export interface Reviewed {
  session: Session;
  result: Result;
  analysisId?: string;
}

const COLUMNS = 1200;
const SETTLED_MS = 150;
const UNFINISHED_REFRESH_MS = 3000;

export const of = ({ id }: { id: string }) => ({ params: { path: { session_id: id } } });

export function useSession(id: string | null) {
  const polling = usePolling(UNFINISHED_REFRESH_MS);
  return useQuery({
    queryKey: ["session", id],
    queryFn: () => answer(api.GET("/api/v1/sessions/{session_id}", of({ id: id as string }))),
    enabled: Boolean(id),
    refetchInterval: ({ state: { data, error } }) =>
      (data ? isUnderWay(data) || data.awaits_station : error instanceof Problem && error.status === 0) &&
      polling,
  });
}

export function useAnalyses(session_id: string) {
  return useQuery({
    queryKey: ["analyses", session_id],
    queryFn: () =>
      allPages((query) =>
        api.GET("/api/v1/sessions/{session_id}/analyses", { params: { path: { session_id }, query } }),
      ),
    select: ({ items }) => items,
  });
}

function useCurves(shown: Reviewed | undefined, range: Range | null, enabled: boolean) {
  const query = { points: COLUMNS, analysis_id: shown?.analysisId, start_s: range?.[0], end_s: range?.[1] };
  const path = { session_id: shown?.session.id as string };
  return useQuery({
    queryKey: ["curves", path, query, shown?.result.samples, shown?.result.missing_samples],
    queryFn: ({ signal }) =>
      answer(api.GET("/api/v1/sessions/{session_id}/curves", { params: { path, query }, signal })),
    enabled: enabled && Boolean(shown),
    // The key holds all that the curves depend on, so no edit of the session fetches them again.
    staleTime: "static",
    gcTime: 10_000,
  });
}

/** The curves of the stretch in view. The coarser ones of the whole session stand in until they are there. */
export function useTraces(shown: Reviewed | undefined, range: Range | null) {
  const [settled, setSettled] = useState(range);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(range), SETTLED_MS);
    return () => clearTimeout(timer);
  }, [range]);
  const whole = useCurves(shown, null, true);
  const part = useCurves(shown, range, settled === range);
  const failed = whole.error ? whole : part;
  return { data: part.data ?? whole.data, coarse: !part.data, error: failed.error, refetch: failed.refetch };
}
