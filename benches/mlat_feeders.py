#!/usr/bin/env python3
"""Plays a rough network in real time to eight copies of mlat-client, all on loopback.

The results that the clients get back from `adsbrx mlat --listen` are scored against the truth, and
so are the fixes of a second `adsbrx mlat` that reads the same streams as Beast. It fails if the
first are more than a fifth worse. The clients take turns at the three compressions.
"""

import argparse
import asyncio
import json
import sys
import tempfile
import time
from asyncio import StreamReader, StreamWriter
from collections.abc import Awaitable, Callable
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent / "testbed/sky"))
import rough_network
from hints import Json
from network import beast
from score_network import score

LOOPBACK = "127.0.0.1"
COMPRESSIONS = ["zlib2", "zlib", "none"]
TOLERANCE = 0.2


async def listen(serve: Callable[[StreamReader, StreamWriter], Awaitable[None]]) -> str:
    async def quietly(reader: StreamReader, writer: StreamWriter) -> None:
        with suppress(ConnectionError, asyncio.CancelledError):
            await serve(reader, writer)

    server = await asyncio.start_server(quietly, LOOPBACK, 0)
    return f"{LOOPBACK}:{server.sockets[0].getsockname()[1]}"


async def relay(reader: StreamReader, writer: StreamWriter) -> None:
    while data := await reader.read(1 << 16):
        writer.write(data)


class Station:
    """The ports around one client: its receiver, its way to the server, and its map."""

    def __init__(self, server_port: int, compression: str) -> None:
        self.server_port, self.compression = server_port, compression
        self.readers: list[StreamWriter] = []
        self.results: list[Json] = []

    async def serve_beast(self, reader: StreamReader, writer: StreamWriter) -> None:
        self.readers.append(writer)
        await reader.read()

    async def pass_on(self, reader: StreamReader, writer: StreamWriter) -> None:
        """The client has no flag for its compression, so its offer is cut down here."""
        handshake = json.loads(await reader.readline())
        handshake["compress"] = [self.compression]
        back, on = await asyncio.open_connection(LOOPBACK, self.server_port)
        on.write(json.dumps(handshake).encode() + b"\n")
        await asyncio.gather(relay(reader, on), relay(back, writer))

    async def take_results(self, reader: StreamReader, _: StreamWriter) -> None:
        while line := await reader.readline():
            if len(cells := line.decode().split(",")) > 24:
                when = datetime.fromisoformat(
                    f"{cells[6].replace('/', '-')} {cells[7]}"
                )
                lat, lon, error_m = (float(cells[n]) for n in (14, 15, 24))
                result = {"icao": cells[4].lower(), "lat": lat, "lon": lon}
                time_s = when.replace(tzinfo=UTC).timestamp()
                self.results.append(result | {"time": time_s, "error_m": error_m})


async def compare(args: argparse.Namespace, folder: Path) -> tuple[Json, Json]:
    flags = [str(folder), "--all", "--spoofer", "--seed", str(args.seed)]
    entries, heard, truth, _ = rough_network.simulate(rough_network.arguments(flags))
    start = asyncio.create_subprocess_exec
    command = [args.adsbrx, "mlat", "--listen", f"{LOOPBACK}:0", "-o", "none"]
    programs = [await start(*command, stderr=asyncio.subprocess.PIPE)]
    try:
        log = programs[0].stderr
        assert log
        port = int((await log.readline()).rsplit(b":")[-1])
        whole_log = asyncio.create_task(log.read())
        stations = [Station(port, COMPRESSIONS[n % 3]) for n in range(len(entries))]
        for entry, station in zip(entries, stations):
            source = await listen(station.serve_beast)
            entry["input"] = f"beast://{source}"
            results = f"ext_basestation,connect,{await listen(station.take_results)}"
            command = [sys.executable, args.client, "--user", entry["name"]]
            command += ["--server", await listen(station.pass_on), "--no-udp"]
            command += ["--input-type", "dump1090", "--input-connect", source]
            command += [f"--lat={entry['lat']}", f"--lon={entry['lon']}"]
            command += [f"--alt={entry['height_m']}", "--results", results]
            programs.append(await start(*command))
        (folder / "stations.json").write_text(json.dumps({"stations": entries}))
        command = [args.adsbrx, "mlat", "--quiet", f"{folder}/stations.json"]
        programs.append(await start(*command, "-o", f"json={folder}/fixes.jsonl"))
        async with asyncio.timeout(120):
            while any(len(station.readers) < 2 for station in stations):
                await asyncio.sleep(0.1)

        frames = [
            (t, n, beast(stamp, frame))
            for n, entry in enumerate(entries)
            for t, stamp, frame in heard[entry["name"]]
        ]
        frames.sort()
        began = time.time()
        for t, n, record in frames:
            if (wait_s := began + t - time.time()) > 0:
                await asyncio.sleep(wait_s + 0.002)
            for writer in stations[n].readers:
                writer.write(record)
        await asyncio.sleep(3)
    finally:
        for program in programs:
            program.terminate()
            await program.wait()
    print((await whole_log).decode(), file=sys.stderr)

    print("results at each client:", *(len(station.results) for station in stations))
    if not all(station.results for station in stations):
        sys.exit("missed: a client got no result")
    returned = {(r["icao"], r["time"]): r for s in stations for r in s.results}
    direct = map(json.loads, (folder / "fixes.jsonl").read_text().splitlines())
    fed, dialled = (
        score(truth, [fix | {"time": fix["time"] - began} for fix in fixes])
        for fixes in (returned.values(), direct)
    )
    return fed, dialled


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("client", help="the path of the script mlat-client")
    parser.add_argument("--adsbrx", default="target/release/adsbrx")
    parser.add_argument("--seed", type=int, default=1)
    with tempfile.TemporaryDirectory() as name:
        fed, dialled = asyncio.run(compare(parser.parse_args(), Path(name)))
    print(f"through mlat-client: {fed}\nas Beast: {dialled}")
    if fed["coverage"] < (1 - TOLERANCE) * dialled["coverage"]:
        sys.exit("missed: the coverage")
    if fed["p50_m"] > (1 + TOLERANCE) * dialled["p50_m"]:
        sys.exit("missed: the median error")


if __name__ == "__main__":
    main()
