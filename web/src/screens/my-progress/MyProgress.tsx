import { useQuery } from "@tanstack/react-query";
import { Link2Off, Sprout } from "lucide-react";
import { useLocation } from "react-router";
import { answer, api, type Schemas } from "@/api/client";
import { counted, sinceSurgery } from "@/models/days";
import { SIDE_NAMES } from "@/models/format";
import { Problem } from "@/models/problem";
import { plainTrends } from "@/models/progress/plainTrends";
import { Badge } from "@/widgets/Badge";
import logo from "@/widgets/logo.svg";
import { Card, Page } from "@/widgets/Page";
import { GoalList } from "@/widgets/progress/GoalList";
import { TrendCharts } from "@/widgets/progress/TrendChart";
import { Weeks } from "@/widgets/progress/Weeks";
import { Empty, Loaded } from "@/widgets/States";

/** `/my#SECRET`: for the patient, with no sign-in and no way into the rest of the dashboard. */
export default function MyProgress() {
  const secret = useLocation().hash.slice(1);
  const progress = useQuery({
    queryKey: ["my progress", secret],
    queryFn: () => answer(api.GET("/api/v1/my/progress", { headers: { Authorization: `Bearer ${secret}` } })),
    enabled: Boolean(secret),
  });
  const ended = !secret || (progress.error instanceof Problem && [401, 403].includes(progress.error.status));
  const mine = ended ? undefined : progress.data;
  return (
    <main>
      <Page
        title="Your progress"
        width="narrow"
        subtitle={mine && <Greeting mine={mine} />}
        actions={<img src={logo} alt="Vastus" width={40} height={40} />}
      >
        {ended ? (
          <Empty icon={Link2Off} title="This link does not work">
            It has ended, or a part of it is missing. Ask your therapist for a new one.
          </Empty>
        ) : (
          <Loaded query={progress}>{(loaded) => <Mine mine={loaded} />}</Loaded>
        )}
      </Page>
    </main>
  );
}

function Greeting({ mine }: { mine: Schemas["PlainProgress"] }) {
  return (
    <>
      Hello{mine.given_name && " "}
      <bdi>{mine.given_name}</bdi>.{" "}
      {mine.days_since_surgery !== null && `${sinceSurgery(mine.days_since_surgery)}.`}
    </>
  );
}

function Mine({ mine }: { mine: Schemas["PlainProgress"] }) {
  const { charts, goals, adherence, sessions, cpm_runs } = mine;
  const origin = charts[0]?.readings[0]?.on;
  return (
    <>
      <div className="row">
        {sessions > 0 && <Badge tone="good">{counted(sessions, "session")} done</Badge>}
        {cpm_runs > 0 && <Badge tone="good">{counted(cpm_runs, "run")} on the motion machine</Badge>}
        {mine.demo && <Badge tone="caution">Demo data</Badge>}
      </div>
      <div className="columns">
        {goals.length > 0 && (
          <Card title="Your goals">
            <GoalList goals={goals} />
          </Card>
        )}
        {adherence.weeks.length > 0 && (
          <Card title="Your days of exercise">
            <Weeks adherence={adherence} />
          </Card>
        )}
      </div>
      {origin ? (
        <>
          {[...new Set(charts.map(({ side }) => side))].map((side) => (
            <section key={side} className="stack">
              <h2>{SIDE_NAMES[side]}</h2>
              <TrendCharts trends={plainTrends(mine, side, origin)} origin={origin} />
            </section>
          ))}
          <p className="muted">
            A dashed line is a goal. The muscle readings move a little from day to day, because the sensors
            never sit in quite the same place. Your therapist can tell you what they mean for you.
          </p>
        </>
      ) : (
        <Empty icon={Sprout} title="Nothing to show yet">
          Your charts start with your first session. Keep this link and look again then.
        </Empty>
      )}
    </>
  );
}
