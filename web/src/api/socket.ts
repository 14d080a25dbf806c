/** The server speaks at least once a second, so a socket this quiet has died without saying so. */
const DEAD_AFTER_MS = 5000;
const LONGEST_WAIT_MS = 3000;

export interface Listener<Message> {
  text(message: Message): void;
  binary?(message: ArrayBuffer): void;
  lost(): void;
}

/** Keeps a websocket to the server open until the returned function is called. It only listens. */
export function listen<Message>(path: string, listener: Listener<Message>): () => void {
  let socket: WebSocket;
  let timer: ReturnType<typeof setTimeout>;
  let failures = 0;

  function close(): void {
    clearTimeout(timer);
    const closing = socket;
    closing.onmessage = closing.onclose = null;
    // Closing it while it connects would be logged as an error.
    if (closing.readyState === WebSocket.CONNECTING) closing.onopen = () => closing.close();
    else closing.close();
  }

  function giveUp(): void {
    close();
    listener.lost();
    timer = setTimeout(open, Math.min(250 * 2 ** failures++, LONGEST_WAIT_MS));
  }

  function watch(): void {
    clearTimeout(timer);
    timer = setTimeout(giveUp, DEAD_AFTER_MS);
  }

  function open(): void {
    socket = new WebSocket(location.origin.replace(/^http/, "ws") + path);
    socket.binaryType = "arraybuffer";
    socket.onclose = giveUp;
    socket.onmessage = ({ data }) => {
      failures = 0;
      watch();
      if (typeof data === "string") listener.text(JSON.parse(data));
      else listener.binary?.(data);
    };
    watch();
  }

  open();
  return close;
}
