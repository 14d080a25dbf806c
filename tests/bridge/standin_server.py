"""The server's side of the bridge's websocket, reduced to a record of what arrives."""

import json
import threading
from contextlib import suppress

import numpy as np
from websockets.exceptions import ConnectionClosed
from websockets.sync.server import serve

from app.wire.bridge_link import MAX_MESSAGE_BYTES, decode_block
from app.wire.stream import Layout
from tests.support.waiting import wait_for

TOKEN = "token-of-a-test-station"


class StandInServer:
    """It wants every sample, and resumes from the last that it has. `stores` is whether it acknowledges."""

    def __init__(self, ssl=None, protocol=1):
        self.status = None  # set it to refuse handshakes
        self.stores = True
        self.wants_history = True
        self.messages, self.requests = [], []
        self.layouts, self.blocks = {}, {}
        self.stream_id = self.socket = None
        self._protocol = protocol
        self._server = serve(
            self._converse, "127.0.0.1", 0, process_request=self._admit, ssl=ssl, max_size=MAX_MESSAGE_BYTES
        )
        self.port = self._server.socket.getsockname()[1]
        self.url = f"{'https' if ssl else 'http'}://127.0.0.1:{self.port}"
        self._thread = threading.Thread(target=self._server.serve_forever, daemon=True)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._thread.join()

    @property
    def layout(self):
        return self.layouts[self.stream_id]

    def end(self, stream_id=None):
        stream_id = stream_id or self.stream_id
        if not (blocks := self.blocks.get(stream_id)):
            return 0
        return blocks[-1].first_sample + len(blocks[-1].payload) // self.layouts[stream_id].row_bytes

    def samples(self, stream_id=None):
        """The number of each sample that has arrived, and its values."""
        stream_id = stream_id or self.stream_id
        layout, blocks = self.layouts[stream_id], list(self.blocks[stream_id])
        numbers = [b.first_sample + np.arange(len(b.payload) // layout.row_bytes) for b in blocks]
        return np.concatenate(numbers), layout.values(b"".join(block.payload for block in blocks))

    def gaps(self):
        """The length of each run of samples that has not come. Fails if one came twice or out of order."""
        steps = np.diff(self.samples()[0])
        assert (steps > 0).all()
        return (steps[steps > 1] - 1).tolist()

    def wait_for_samples(self, count=200):
        """Waits for this many more."""
        wait_for(self.end, what="a first block")
        wanted = len(self.samples()[0]) + count
        wait_for(lambda: len(self.samples()[0]) >= wanted, what=f"{count} more samples")

    def said(self, kind):
        return [message for message in list(self.messages) if message["type"] == kind]

    @property
    def problem(self):
        return next((message["problem"] for message in reversed(self.said("device"))), None)

    def send(self, **fields):
        self.socket.send(json.dumps(fields))

    def go_away(self):
        self.status = 503
        self.socket.close(1012)

    def come_back(self):
        self.status = None

    def _admit(self, connection, request):
        self.requests.append(request)
        if request.path != "/api/v1/bridge":
            return connection.respond(404, "")
        if request.headers.get("Authorization") != f"Bearer {TOKEN}":
            return connection.respond(401, "")
        return connection.respond(self.status, "") if self.status else None

    def _converse(self, socket):
        self.socket = socket
        with suppress(ConnectionClosed):
            socket.send(json.dumps({"type": "hello", "protocol": self._protocol}))
            for message in socket:
                if isinstance(message, str):
                    self._read_text(socket, json.loads(message))
                    continue
                self.blocks[self.stream_id].append(decode_block(message, self.layout.row_bytes))
                if self.stores:
                    socket.send(
                        json.dumps(
                            {"type": "stored", "stream_id": self.stream_id, "until_sample": self.end()}
                        )
                    )

    def _read_text(self, socket, fields):
        if fields["type"] == "stream":
            stream_id = fields["stream_id"]
            self.layouts[stream_id] = Layout.model_validate(fields["layout"])
            self.blocks.setdefault(stream_id, [])
            self.stream_id = stream_id
            from_sample = self.end() if self.wants_history else None
            socket.send(json.dumps({"type": "resume", "stream_id": stream_id, "from_sample": from_sample}))
        self.messages.append(fields)
