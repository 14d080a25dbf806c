import { Lock } from "lucide-react";
import { useParams } from "react-router";
import { LinkButton } from "@/widgets/Button";
import { useTabTitle } from "@/widgets/Page";
import { Empty } from "@/widgets/States";
import styles from "./Privacy.module.css";

const FAILED =
  "The hospital's sign-in did not confirm who you are. Try again. The server's log has the reason.";
const REASONS = new Map([
  ["expired", "It took too long, or began in another tab. Try again."],
  ["unavailable", "The hospital's sign-in cannot be reached. Try again shortly, or sign in with a password."],
  ["no-role", "Your hospital account has no role in Vastus. Ask your IT department for one."],
  ["disabled", "Your user is disabled in Vastus. Ask an admin."],
]);

export default function SignOnRefused() {
  const { reason = "" } = useParams();
  useTabTitle("Not signed in");
  const back = (
    <LinkButton kind="primary" to="/sign-in">
      Back to sign-in
    </LinkButton>
  );
  return (
    <main className={styles.alone}>
      <h1 className="visually-hidden">Single sign-on</h1>
      <Empty icon={Lock} title="You are not signed in" action={back}>
        {REASONS.get(reason) ?? FAILED}
      </Empty>
    </main>
  );
}
