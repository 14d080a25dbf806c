import { useMutation } from "@tanstack/react-query";
import { api } from "@/api/client";
import { Button } from "@/widgets/Button";
import { Warnings } from "@/widgets/live/Warnings";
import { Notice } from "@/widgets/Notice";
import { of, type Result, type Session } from "./queries";

interface NoticesProps {
  session: Session;
  result: Result | null;
  /** Given while a further analysis is in view. */
  onOriginal?: () => void;
}

/** All that a reader must know before trusting the numbers. */
export function Notices({ session, result, onOriginal }: NoticesProps) {
  const include = useMutation({
    mutationFn: () =>
      api.PATCH("/api/v1/sessions/{session_id}", { ...of(session), body: { excluded_reason: null } }),
  });
  const { signal_check: check, excluded_reason, status } = session;
  const warnings = result?.warnings ?? [];
  return (
    <>
      {excluded_reason && (
        <Notice
          tone="caution"
          title="Excluded from progress."
          action={
            <Button size="small" busy={include.isPending} onClick={() => include.mutate()}>
              Include again
            </Button>
          }
        >
          <bdi>{excluded_reason}</bdi>
        </Notice>
      )}
      {onOriginal && (
        <Notice
          title="This is a further analysis."
          action={
            <Button size="small" onClick={onOriginal}>
              Show the original
            </Button>
          }
        >
          Progress, the report and the downloads keep to the original.
        </Notice>
      )}
      {(status === "stopped" || status === "interrupted") && (
        <Notice title={`The session was ${status}.`}>
          {session.end_reason}{" "}
          {session.awaits_station && "If the station comes back, the samples that it kept will be added."}
        </Notice>
      )}
      {check && !check.good && (
        <Notice tone="caution" title="It was started in spite of a failed signal check.">
          {check.warnings.map(({ message }) => message).join(" ")}
        </Notice>
      )}
      <Warnings warnings={warnings.filter(({ quality }) => quality)} />
      {warnings
        .filter(({ quality }) => !quality)
        .map(({ message }, index) => (
          <Notice key={index}>{message}</Notice>
        ))}
    </>
  );
}
