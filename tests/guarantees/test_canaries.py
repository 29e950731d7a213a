"""No error path shows a password, a secret, a text or a number in logs, metrics or a command's output."""

import asyncio
import resource
from contextlib import closing, suppress
from urllib.parse import quote_plus

import pytest

from tests.guarantees.canaries import (
    ACCOUNT_PASSWORD,
    CALLBACK_SECRET,
    OLD_CALLBACK_SECRET,
    PROVIDER_PASSWORD,
    PROXY_PASSWORD,
    RECIPIENT,
    SENDER,
    TEXT,
    WRONG_PASSWORD,
    found_in,
)
from tests.support.esme import cancel_sm, frame, query_sm, replace_sm, submit_multi, submit_sm, tlv, written
from tests.support.waiting import PATIENCE, until

ALL = f"{TEXT} {RECIPIENT} {ACCOUNT_PASSWORD} {CALLBACK_SECRET}".encode()


@pytest.fixture
async def site(daemon):
    daemon.config["log_level"] = "debug"
    daemon.account["password"] = ACCOUNT_PASSWORD
    for name, provider in daemon.providers.items():
        daemon.simulators[name].password = provider["password"] = PROVIDER_PASSWORD
        provider |= {"callback_secret": CALLBACK_SECRET, "previous_callback_secret": OLD_CALLBACK_SECRET}
    return daemon


async def shown_by(site):
    status, metrics = await site.ops("/metrics")
    assert status == 200
    readiness = (await site.ops("/readyz"))[1]
    await site.kill()
    return "\n".join([metrics, readiness, site.log_path.read_text()])


async def say(port, octets):
    """Sends them, hangs up, and returns the answer."""
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    with closing(writer), suppress(ConnectionError):
        writer.write(octets)
        writer.write_eof()
        return await asyncio.wait_for(reader.read(), PATIENCE)
    return b""


def message(text=None, **fields):
    usual = {"to": RECIPIENT, "source_addr": SENDER, "source_addr_ton": 1}
    return submit_sm(text or TEXT.encode(), **usual | fields)


@pytest.mark.parametrize(
    "written_as", [TEXT, TEXT.encode().hex().upper(), TEXT.encode("utf-16-be").hex(), quote_plus(TEXT)]
)
def test_a_canary_is_found_however_it_is_written(written_as):
    assert list(found_in(f"before {written_as} after")) == ["TEXT"]


async def test_bad_binds_and_pdus(site):
    await site.start()
    logins = [("app", WRONG_PASSWORD), (ACCOUNT_PASSWORD, "app"), ("nobody", ACCOUNT_PASSWORD)]
    for account, password in logins:
        assert (await (await site.connect()).bind(account, password)).status
    bind = written("bind_transceiver", system_id="app", password=ACCOUNT_PASSWORD)
    unbound = [
        frame(9, bind[16:28]),
        frame(9, ALL),
        message(),
        ALL,
        b"GET /" + ALL,
        b"PROXY " + ALL + b"\r\n",
    ]
    for octets in unbound:
        await say(site.port, octets)
    bad = [
        *(frame(command, ALL) for command in (0x03, 0x04, 0x07, 0x08, 0x21, 0x103, 0x77)),
        bind,
        frame(4, message()[16:-3]),
        message(tail=b"\x04\x24\xff\xff" + ALL),
        message(tail=tlv(0x020C, ALL)),
        message(tail=tlv(0x1501, ALL)),
        message(esm_class=0x40),
        message(b"\x0a\x00\x30" + ALL, esm_class=0x40),
        message(TEXT.encode("utf-16-be") + b"\xd8\x00", data_coding=8),
        message(ALL + b"\xff"),
        message(ALL + b"\xff", data_coding=5),
        message(to=TEXT),
        message(to=RECIPIENT * 2),
        message(to=RECIPIENT[2:], dest_addr_ton=0),
        message(source_addr=TEXT),
        message(source_addr=f"{SENDER}\x01"),
        message(validity_period=TEXT + "+"),
        message(schedule_delivery_time=f"{RECIPIENT}00000X"),
        submit_multi([TEXT, RECIPIENT.encode()], ALL),
        query_sm(RECIPIENT, SENDER),
        cancel_sm("", SENDER, RECIPIENT),
        replace_sm(RECIPIENT, ALL),
    ]
    for pdu in bad:
        esme = await site.bind(password=ACCOUNT_PASSWORD)  # each bind logs only its first few refusals
        await esme.call(pdu)
        await esme.unbind()
    await say(site.port, bind + b"\xff\xff\xff\xff" + ALL)

    assert len(site.logged("refused")) >= len(bad) - 5
    assert site.logged("bind refused")
    assert not found_in(await shown_by(site))


def _http(status, body, headers=b""):
    return b"HTTP/1.1 %b\r\n%bConnection: close\r\nContent-Length: %d\r\n\r\n%b" % (
        status,
        headers,
        len(body),
        body,
    )


def _xml(code, echo):
    """Reads as a refusal to both Intele and Sendega."""
    echo = echo.replace(b"&", b"&amp;")
    intele = b"<status><error>1</error><error_code>%b</error_code><error_desc>%b</error_desc></status>"
    sendega = b"<Success>false</Success><ErrorNumber>%b</ErrorNumber><ErrorMessage>%b</ErrorMessage>"
    code = code or echo
    return _http(b"200 OK", b"<r>" + intele % (code, echo) + sendega % (code, echo) + b"</r>")


ECHOES = [
    *(lambda echo, code=code: _http(b"%d %b" % (code, echo), echo) for code in (200, 400, 403, 407, 500)),
    lambda echo: _http(b"302 Found", echo, b"Location: /%b\r\n" % echo),
    lambda echo: _http(b"503 Busy", echo, b"Retry-After: %b\r\n" % echo),
    lambda echo: _http(b"200 OK", echo, b"Content-Encoding: gzip\r\nSet-Cookie: ;%b\r\n" % echo),
    lambda echo: _http(b"200 OK", b"<%b>" % echo),
    lambda echo: _http(b"200 OK", b'<?xml version="1.0" encoding="%b"?><r/>' % CALLBACK_SECRET.encode()),
    lambda echo: _http(b"200 OK", b'<!DOCTYPE r [<!ENTITY %b "x">]><r/>' % CALLBACK_SECRET.encode()),
    lambda echo: _xml(b"1017", echo),
    lambda echo: _xml(b"", echo),
    lambda echo: _xml(RECIPIENT.encode(), echo),
    lambda echo: b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n" + echo,
    lambda echo: _http(b"200 OK", echo)[:-5],
    lambda echo: echo,
    lambda echo: b"",
]


async def test_provider_replies_that_echo_the_request(site):
    """Each reply has providers of its own, so that no circuit breaker holds the next one up."""
    requests = []

    async def serve(reader, writer):
        with closing(writer), suppress(ConnectionError, asyncio.IncompleteReadError):
            head = await reader.readuntil(b"\r\n\r\n")
            size = int(head.lower().partition(b"content-length:")[2].partition(b"\r")[0] or 0)
            requests.append(echo := head.replace(b"\r\n", b" ") + await reader.readexactly(size))
            number = int(head.partition(b"/echo")[2][:2] or 3)
            writer.write(ECHOES[number](echo))

    server = await site.cleanup.enter_async_context(await asyncio.start_server(serve, "127.0.0.1", 0))
    address = f"127.0.0.1:{server.sockets[0].getsockname()[1]}"
    changes = [{"url": f"http://{address}/echo{number:02}"} for number in range(len(ECHOES))]
    changes += [
        {
            "url": f"{scheme}://{address}",
            "proxy": f"{proxy}://user:{PROXY_PASSWORD}@{address}",
            "timeout": "1s",
        }
        for scheme, proxy in (("http", "http"), ("https", "http"), ("http", "https"))
    ]
    changes.append({"url": f"https://{address}", "timeout": "1s"})
    names = []
    for kind in "intele", "sendega":
        for change in changes:
            names.append(name := f"p{len(names)}")
            site.providers[name] = site.providers[kind] | change
            site.add_account(name, providers=[name])
    await site.start()

    ids = {(await (await site.bind(name)).call(message())).id for name in names}
    await until(lambda: ids <= {line["id"] for line in site.logged("attempt")})
    await until(lambda: len(site.logged("lookup failed")) >= 8)

    assert {"PROVIDER_PASSWORD", "PROXY_PASSWORD", "CALLBACK_SECRET", "TEXT", "RECIPIENT"} <= set(
        found_in(b"\n".join(requests).decode("latin-1"))
    )
    assert not found_in(await shown_by(site))


async def test_bad_callbacks(site):
    site.limits["callback_size"] = 1000
    await site.start()
    esme, text = await site.bind(password=ACCOUNT_PASSWORD), quote_plus(TEXT)
    fields = f"from_number={RECIPIENT}&msisdn={RECIPIENT}&message={text}&msg={text}&msgid={text}"
    form, head = f"POST {{}} HTTP/1.1\r\nHost: {CALLBACK_SECRET}\r\n", "Content-Length: {}\r\n\r\n"
    for provider in site.simulators:
        for kind in "inbound", "report":
            path = f"/{provider}/{CALLBACK_SECRET}/{kind}"
            post = form.format(path)
            for query in fields, f"{fields}&status={text}&msg_header={text}", f"{fields}&dcs={text}&status=4":
                async with site.http.get(f"http://127.0.0.1:{site.callback_port}{path}?{query}"):
                    pass
            for request in (
                form.format(f"/{provider}/{CALLBACK_SECRET}x/{kind}?{fields}") + "\r\n",
                form.format(f"/{OLD_CALLBACK_SECRET}/{provider}/{kind}") + "\r\n",
                form.format(f"/{provider}/{kind}/{CALLBACK_SECRET}") + "\r\n",
                form.format(f"http://[{CALLBACK_SECRET}{path}") + "\r\n",
                form.format(f"//{CALLBACK_SECRET}:{RECIPIENT}{path}") + "\r\n",
                form.format(f"{path}?{TEXT}\xff\x00") + "\r\n",
                form.format(f"{path}?{fields * 200}") + "\r\n",
                f"{CALLBACK_SECRET} {path} HTTP/1.1\r\n\r\n",
                f"GET {path} HTTP/{RECIPIENT}\r\n\r\n",
                f"{post}{TEXT}\r\n\r\n",
                f"{post}Expect: {TEXT}\r\n\r\n",
                f"{post}Transfer-Encoding: chunked\r\n\r\n{fields}\r\n",
                post + head.format(TEXT),
                post + head.format(900) + fields,
                post + head.format(len(fields) * 20) + fields * 20,
            ):
                for port in site.callback_port, site.ops_port:
                    await say(port, request.encode("latin-1"))
    esme.deliver_status = 0x65
    await site.simulators["intele"].send_inbound(
        site.callback_url("intele", "inbound", OLD_CALLBACK_SECRET), RECIPIENT, SENDER, TEXT
    )
    await until(lambda: any(line["level"] == "warning" for line in site.logged("inbound")))

    assert site.logged("callback refused")
    assert not found_in(await shown_by(site))


async def test_a_store_that_cannot_write(site):
    await site.start()
    esme = await site.bind(password=ACCOUNT_PASSWORD)
    await esme.call(message())
    assert (await esme.delivery()).stat == "DELIVRD"

    # The journal is over this size already, and the log is far from it.
    resource.prlimit(site.process.pid, resource.RLIMIT_FSIZE, (40_000, resource.RLIM_INFINITY))
    assert (await esme.call(message())).status
    url = site.callback_url("intele", "inbound", CALLBACK_SECRET)
    assert await site.intele.send_inbound(url, RECIPIENT, SENDER, TEXT) == 503

    assert site.logged("the store cannot write")
    assert not found_in(await shown_by(site))


def _misspell(site):
    site.account |= {
        "pasword": WRONG_PASSWORD,
        "password": [ACCOUNT_PASSWORD],
        "password_hash": WRONG_PASSWORD,
    }
    site.providers["intele"] |= {
        "url": f"https://user:{PROXY_PASSWORD}@127.0.0.1/?Password={CALLBACK_SECRET}",
        "callback_secret": f"{CALLBACK_SECRET}/",
        "proxy": {"password": PROXY_PASSWORD},
        "customer_id": PROVIDER_PASSWORD,
    }
    site.providers["sendega"] |= {"password": f"{PROVIDER_PASSWORD}☃", "type": "sendega"}
    site.config["callbacks"]["public_url"] += f"/{CALLBACK_SECRET}?"


async def test_a_bad_configuration(site):
    await site.start()
    _misspell(site)

    await site.reload()
    results = await asyncio.gather(site.command("check"), site.command("run"))

    assert site.logged("reload failed")
    assert [code for code, _ in results] == [78, 78]
    assert not found_in("\n".join([await shown_by(site), *(output for _, output in results)]))


async def test_a_configuration_that_is_not_toml(site):
    path, outputs = site.write_config(), []
    for line in f"password = {ACCOUNT_PASSWORD}", f'password = "{ACCOUNT_PASSWORD}\\q\xff"':
        path.write_bytes(line.encode("latin-1"))
        code, output = await site.command("check")
        assert code == 78
        outputs.append(output)

    assert not found_in("\n".join(outputs))


@pytest.mark.parametrize("proxy", ["http://user:{}@127.0.0.1:99999", "http://user:{}@127.0.0.1:port"])
async def test_a_malformed_proxy(site, proxy):
    """It is better refused at once, but must be kept secret either way."""
    site.providers["intele"]["proxy"] = proxy.format(PROXY_PASSWORD)
    site.write_config()
    code, output = await site.command("check")
    if code == 0:
        await site.start()
        await (await site.bind(password=ACCOUNT_PASSWORD)).call(message())
        await until(lambda: site.logged("attempt"))
        output += await shown_by(site)

    assert not found_in(output)
