import type { Schemas } from "@/api/client";
import type { Side } from "@/models/format";
import { sessionsHeld } from "@/models/orders";
import { SelectField } from "@/widgets/Fields";
import { Notice } from "@/widgets/Notice";

interface Props {
  orders: Schemas["Order"][];
  side: Side | null | undefined;
  value: string;
  onChange: (orderId: string) => void;
}

/** Which of the patient's waiting orders the session answers. With none waiting, there is nothing to see. */
export function OrderChoice({ orders, side, value, onChange }: Props) {
  if (!orders.length) return null;
  const chosen = orders.find(({ id }) => id === value);
  return (
    <>
      <SelectField label="Order" value={value} onChange={onChange} hint={chosen?.instructions}>
        <option value="">Without an order</option>
        {orders.map((order) => (
          <option key={order.id} value={order.id}>
            {[order.title, order.side, sessionsHeld(order)].filter(Boolean).join(" – ")}
          </option>
        ))}
      </SelectField>
      {chosen?.side && side && side !== chosen.side && (
        <Notice tone="caution">
          The order is for the {chosen.side} knee, so this session will not count towards it.
        </Notice>
      )}
    </>
  );
}
