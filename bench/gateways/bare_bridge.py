"""The floor: only the work that no durable bridge on uvloop, aiohttp and SQLite can leave out.

It syncs a message before acknowledging it and a report before answering it, in group commits off the event
loop, and records the send and the client's answer to the receipt. It trusts all input, serves one client,
and has no retries, timers, logs or metrics.

    python -m bench.gateways.bare_bridge SMPP_PORT REPORT_PORT SEND_URL STORE
"""

import asyncio
import sqlite3
import struct
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from urllib.parse import quote

import aiohttp
import uvloop
from aiohttp import web
from yarl import URL

_HEADER = struct.Struct(">4I")
_RESPONSE, _SUBMIT_SM, _DELIVER_SM = 0x8000_0000, 0x04, 0x05
_RECEIPT_FIELDS = b"\0" + b"\0\0\0" * 2 + b"\x04" + bytes(8)  # no addresses; esm_class says receipt
_SENT, _DELIVERED, _FAILED, _CLOSED = range(1, 5)
_CONCURRENCY = 100
_FORM = {"Content-Type": "application/x-www-form-urlencoded"}
_SCHEMA = f"""
    PRAGMA journal_mode = WAL;
    PRAGMA synchronous = FULL;
    CREATE TABLE messages (id INTEGER PRIMARY KEY, pdu BLOB, stage INTEGER DEFAULT 0);
    CREATE INDEX unfinished ON messages (stage) WHERE stage < {_CLOSED};
"""


class Journal:
    def __init__(self, path):
        self._database = sqlite3.connect(path, check_same_thread=False)
        self._database.executescript(_SCHEMA)
        self._added, self._advanced, self._sequels = [], [], []
        self._has_work = asyncio.Event()

    def add(self, number, pdu, then):
        self._added.append((number, pdu))
        self._sequels.append(then)
        self._has_work.set()

    def advance(self, number, stage, then=None):
        self._advanced.append((number, stage))
        if then:
            self._sequels.append(then)
        self._has_work.set()

    async def commit_for_ever(self):
        loop, thread = asyncio.get_running_loop(), ThreadPoolExecutor(1)
        while True:
            await self._has_work.wait()
            self._has_work.clear()
            added, advanced, sequels = self._added, self._advanced, self._sequels
            self._added, self._advanced, self._sequels = [], [], []
            await loop.run_in_executor(thread, self._write, added, advanced)
            for sequel in sequels:
                sequel()

    def _write(self, added, advanced):
        self._database.executemany("INSERT INTO messages (id, pdu) VALUES (?, ?)", added)
        self._database.executemany("UPDATE messages SET stage = ?2 WHERE id = ?1 AND stage < ?2", advanced)
        self._database.commit()


class BareBridge(asyncio.Protocol):
    def __init__(self, journal):
        self._journal, self._unsent = journal, asyncio.Queue()
        self._unread, self._last_number = b"", 0

    def connection_made(self, transport):
        self._transport = transport

    def data_received(self, data):
        stream, start = self._unread + data, 0
        while start + _HEADER.size <= len(stream):
            length, command, _, sequence = _HEADER.unpack_from(stream, start)
            if start + length > len(stream):
                break
            self._on_pdu(command, sequence, stream[start + _HEADER.size : start + length])
            start += length
        self._unread = stream[start:]

    def _on_pdu(self, command, sequence, body):
        if command == _SUBMIT_SM:
            number = self._last_number = self._last_number + 1
            self._journal.add(number, body, partial(self._acknowledge, sequence, number, body))
        elif command == _DELIVER_SM | _RESPONSE:
            self._journal.advance(sequence, _CLOSED)  # a receipt's sequence is its message's number
        else:
            self._write(command | _RESPONSE, sequence, b"\0")

    def _acknowledge(self, sequence, number, body):
        self._write(_SUBMIT_SM | _RESPONSE, sequence, b"%d\0" % number)
        self._unsent.put_nowait((number, body))

    async def send_for_ever(self, http, url, constant_fields):
        run = time.time_ns()  # the provider blocks an id that it has seen
        while True:
            number, body = await self._unsent.get()
            sender, _, rest = body[3:].partition(b"\0")
            recipient, _, rest = rest[2:].partition(b"\0")
            fields = b"&MessageID=%d-%d&OriginatorAddress=%b&DestinationAddress=%b&ishex=true&UserData=%b"
            form = constant_fields + fields % (run, number, sender, recipient, rest[10:].hex().encode())
            async with http.post(url, data=form, headers=_FORM) as response:
                await response.read()
            self._journal.advance(number, _SENT)

    async def on_report(self, request):
        _, reference, status = request.path.split("/")
        number, is_delivered = int(reference.partition("-")[2]), status == "200"
        synced = asyncio.get_running_loop().create_future()
        self._journal.advance(
            number, _DELIVERED if is_delivered else _FAILED, partial(synced.set_result, None)
        )
        await synced
        text = b"id:%d stat:%b err:000" % (number, b"DELIVRD" if is_delivered else b"UNDELIV")
        self._write(_DELIVER_SM, number, b"%b%c%b" % (_RECEIPT_FIELDS, len(text), text))
        return web.Response()

    def _write(self, command, sequence, body):
        self._transport.write(_HEADER.pack(_HEADER.size + len(body), command, 0, sequence) + body)


async def _serve(smpp_port, report_port, send_url, store):
    journal, loop = Journal(store), asyncio.get_running_loop()
    bridge = BareBridge(journal)
    url, _, login = send_url.partition("?")
    report_url = quote(f"http://127.0.0.1:{report_port}/[$MSGID]/[$STATUS]", safe="")
    constant_fields = f"{login}&DeliveryReportUrl={report_url}".encode()
    reports = web.Server(bridge.on_report, access_log=None)
    await loop.create_server(reports, "127.0.0.1", int(report_port), backlog=1024)
    await loop.create_server(lambda: bridge, "127.0.0.1", int(smpp_port))
    async with aiohttp.ClientSession(cookie_jar=aiohttp.DummyCookieJar()) as http:
        senders = [bridge.send_for_ever(http, URL(url), constant_fields) for _ in range(_CONCURRENCY)]
        await asyncio.gather(journal.commit_for_ever(), *senders)


if __name__ == "__main__":
    uvloop.run(_serve(*sys.argv[1:]))
