import { useMutation, useQuery } from "@tanstack/react-query";
import { answer, api, create, type Schemas } from "@/api/client";
import type { SessionView } from "@/models/live/views";

const at = (session_id: string) => ({ params: { path: { session_id } } });

/** The stored session, fetched again once its result is there. */
export function useRecord({ id, saved }: SessionView) {
  return useQuery({
    queryKey: ["session", id, saved],
    queryFn: () => answer(api.GET("/api/v1/sessions/{session_id}", at(id))),
    placeholderData: (before) => before,
  });
}

export function useCommand(id: string, command: "pause" | "resume" | "stop") {
  return useMutation({ mutationFn: () => api.POST(`/api/v1/sessions/{session_id}/${command}`, at(id)) });
}

export function useRedo(id: string) {
  return useMutation({
    mutationFn: (round: number) =>
      api.POST("/api/v1/sessions/{session_id}/redo", { ...at(id), body: { round } }),
  });
}

export function useMarking(id: string) {
  return useMutation({
    mutationFn: (text: string) =>
      create("/api/v1/sessions/{session_id}/markers", { ...at(id), body: { text } }),
  });
}

/** Edits go out one at a time, so that an older one cannot land after a newer one. */
export function useEdit(id: string) {
  return useMutation({
    meta: { inline: true },
    scope: { id },
    mutationFn: (body: Schemas["SessionChange"]) =>
      api.PATCH("/api/v1/sessions/{session_id}", { ...at(id), body }),
  });
}
