interface Waiting {
  priority: "routine" | "urgent" | "asap" | "stat";
  due_at: string;
}

const URGENCY = ["stat", "asap", "urgent", "routine"];

export function mostPressingFirst<Order extends Waiting>(orders: readonly Order[]): Order[] {
  const rank = (order: Order) => URGENCY.indexOf(order.priority);
  return [...orders].sort((a, b) => rank(a) - rank(b) || Date.parse(a.due_at) - Date.parse(b.due_at));
}

export function sessionsHeld(order: { sessions_done: number; sessions_ordered: number | null }): string {
  const { sessions_done: done, sessions_ordered: ordered } = order;
  return `${ordered ? `${done} of ${ordered}` : done} ${(ordered ?? done) === 1 ? "session" : "sessions"}`;
}
