"""A bad network in front of a loopback port. It prints its own port, and runs until it is killed."""

import argparse
import asyncio
from contextlib import suppress

parser = argparse.ArgumentParser()
parser.add_argument("port", type=int)
parser.add_argument("--delay", type=float, default=0, help="seconds each way")
parser.add_argument("--no-websocket", action="store_true")
options = parser.parse_args()


async def carry(reader, writer):
    clock, line = asyncio.get_running_loop().time, asyncio.Queue()

    async def deliver():
        while (item := await line.get())[1]:
            await asyncio.sleep(item[0] - clock())
            writer.write(item[1])
        writer.close()

    delivering = asyncio.create_task(deliver())
    with suppress(ConnectionError):
        while data := await reader.read(65536):
            # As nginx does unless it is told otherwise.
            passed = data.replace(b"Upgrade: websocket\r\n", b"") if options.no_websocket else data
            line.put_nowait((clock() + options.delay, passed))
    line.put_nowait((0, b""))
    await delivering


async def serve(reader, writer):
    from_server, to_server = await asyncio.open_connection("127.0.0.1", options.port)
    await asyncio.gather(carry(reader, to_server), carry(from_server, writer))


async def main():
    server = await asyncio.start_server(serve, "127.0.0.1", 0)
    print(server.sockets[0].getsockname()[1], flush=True)
    await server.serve_forever()


asyncio.run(main())
