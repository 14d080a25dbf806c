import { useInfiniteQuery } from "@tanstack/react-query";
import { ClipboardList } from "lucide-react";
import { answer, api } from "@/api/client";
import { usePolling } from "@/api/polling";
import { mostPressingFirst } from "@/models/orders";
import { Button } from "@/widgets/Button";
import { Card, Page } from "@/widgets/Page";
import { Empty, Loaded } from "@/widgets/States";
import { Table } from "@/widgets/Table";
import { Tabs } from "@/widgets/Tabs";
import { useAddressValue } from "@/widgets/useAddressValue";
import { COLUMNS } from "./columns";
import styles from "./Worklist.module.css";

const REFRESH_MS = 15_000;
const TABS = [
  {
    value: "active",
    label: "Waiting",
    none: "No orders are waiting",
    advice: "Orders from the hospital's record system appear here. A session needs none: choose Start.",
  },
  {
    value: "on-hold",
    label: "On hold",
    none: "No orders are on hold",
    advice: "The hospital can put an order on hold, and release it again.",
  },
  {
    value: "completed",
    label: "Done",
    none: "No orders are done yet",
    advice: "An order is done when its sessions have been held, or when you close it.",
  },
  {
    value: "revoked",
    label: "Cancelled",
    none: "No orders were cancelled",
    advice: "The hospital can cancel an order, and so can you.",
  },
] as const;

export default function Worklist() {
  const [chosen, choose] = useAddressValue("status");
  const { value: status, none, advice } = TABS.find(({ value }) => value === chosen) ?? TABS[0];
  const isWaiting = status === "active";
  const orders = useInfiniteQuery({
    queryKey: ["orders", status],
    queryFn: ({ pageParam: cursor }) =>
      answer(
        api.GET("/api/v1/orders", { params: { query: { status, cursor, limit: isWaiting ? 1000 : 50 } } }),
      ),
    initialPageParam: undefined as string | undefined,
    getNextPageParam: (page) => page.next,
    select: ({ pages }) => pages.flatMap((page) => page.items),
    refetchInterval: usePolling(REFRESH_MS),
  });
  return (
    <Page title="Worklist" subtitle="What the hospital has ordered.">
      <Tabs label="Orders" tabs={TABS} value={status} onChange={choose}>
        <Card flush>
          <Loaded query={orders}>
            {(rows) =>
              rows.length ? (
                <Table
                  label="Orders"
                  columns={COLUMNS}
                  rows={isWaiting ? mostPressingFirst(rows) : rows}
                  rowKey={({ id }) => id}
                />
              ) : (
                <Empty icon={ClipboardList} title={none}>
                  {advice}
                </Empty>
              )
            }
          </Loaded>
          {orders.hasNextPage && (
            <div className={styles.more}>
              <Button busy={orders.isFetchingNextPage} onClick={() => orders.fetchNextPage()}>
                Show more
              </Button>
            </div>
          )}
        </Card>
      </Tabs>
    </Page>
  );
}
