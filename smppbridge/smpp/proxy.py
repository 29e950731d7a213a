"""The PROXY protocol, versions 1 and 2, by which a load balancer names the real client."""

import asyncio
import ipaddress
import socket

_V1_START, _V1_LONGEST = b"PROXY ", 107
_V2_SIGNATURE = b"\r\n\r\n\0\r\nQUIT\n"
_V2_LOCAL, _V2_PROXY = 0x20, 0x21
_V2_ADDRESS_SIZES = {1: 4, 2: 16}  # by family


class ProxyError(ValueError):
    pass


async def read_client_host(connection: socket.socket) -> str | None:
    """None if the balancer speaks for itself. Reads not an octet past the header, since TLS may follow."""
    start = await _read(connection, len(_V2_SIGNATURE))
    if start == _V2_SIGNATURE:
        return await _read_v2(connection)
    if start.startswith(_V1_START):
        return await _read_v1(connection, start)
    raise ProxyError("the address is in proxy_protocol_from, but sent no PROXY header")


async def _read_v1(connection: socket.socket, line: bytes) -> str | None:
    while not line.endswith(b"\r\n"):
        if len(line) == _V1_LONGEST:
            raise ProxyError("the PROXY line does not end")
        line += await _read(connection, 1)
    try:
        match line.decode("ascii").split():
            case [_, "UNKNOWN", *_]:
                return None
            case [_, "TCP4" | "TCP6", host, _, _, _]:
                return str(ipaddress.ip_address(host))
    except ValueError:
        raise ProxyError("the PROXY line names no address") from None
    raise ProxyError("the PROXY line is malformed")


async def _read_v2(connection: socket.socket) -> str | None:
    command, transport, *length = await _read(connection, 4)
    body = await _read(connection, int.from_bytes(length))
    size = _V2_ADDRESS_SIZES.get(transport >> 4, 0)
    if command not in (_V2_LOCAL, _V2_PROXY) or (command == _V2_PROXY and len(body) < 2 * size):
        raise ProxyError("the PROXY header is malformed")
    return str(ipaddress.ip_address(body[:size])) if command == _V2_PROXY and size else None


async def _read(connection: socket.socket, size: int) -> bytes:
    data = b""
    while len(data) < size:
        if not (more := await asyncio.get_running_loop().sock_recv(connection, size - len(data))):
            raise ConnectionResetError
        data += more
    return data
