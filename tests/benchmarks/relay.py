"""The peer of the live benchmark: FastAPI passing each packet on, with no decoding, measure or storage."""

import sys

import uvicorn
from fastapi import FastAPI, WebSocket

app = FastAPI()
viewers = {}


@app.websocket("/viewer/{number}")
async def watch(socket: WebSocket, number: int):
    await socket.accept()
    viewers[number] = socket
    await socket.receive()


@app.websocket("/bridge/{number}")
async def relay(socket: WebSocket, number: int):
    await socket.accept()
    async for packet in socket.iter_bytes():
        await viewers[number].send_bytes(packet)


if __name__ == "__main__":
    uvicorn.run(app, port=int(sys.argv[1]), ws="websockets-sansio", ws_per_message_deflate=False)
