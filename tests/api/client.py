"""An application's side of the HTTP API."""

import base64
import io
import json
import zipfile
from datetime import UTC, datetime
from typing import Any, NamedTuple

from tests.support.esme import ANY_CERTIFICATE
from tests.support.waiting import free_port

SMS = {"to": "+4790000001", "from": "MyShop", "text": "hello"}
# A JPEG's marks around every octet, and around what looks like the start of a boundary.
PICTURE = b"\xff\xd8\xff" + bytes(range(256)) + b"\r\n--cut\r\n\xff\xd9"


def zip_of(name, data):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, data)
    return "file", buffer.getvalue(), "files.zip"


class Answer(NamedTuple):
    status: int
    headers: Any
    body: Any

    @property
    def problem(self):
        error = self.body["error"]
        assert error["message"]
        return self.status, error["code"], error["field"]


class Api:
    """Adds `[api]` to a site that has not started."""

    def __init__(self, site):
        self.site, self.port = site, free_port()
        self.settings = site.config["api"] = {"address": f"127.0.0.1:{self.port}", "tls": False}

    @property
    def url(self):
        return f"{'https' if self.settings.get('tls', True) else 'http'}://127.0.0.1:{self.port}"

    def login(self, account="app", password="secret12"):
        return {"Authorization": "Basic " + base64.b64encode(f"{account}:{password}".encode()).decode()}

    async def call(self, method, path="/v1/messages", *, account="app", headers=None, key=None, **options):
        """Fails unless the answer is JSON."""
        headers = (self.login(account) if account else {}) | (headers or {})
        if key is not None:
            headers["Idempotency-Key"] = key
        options.setdefault("ssl", ANY_CERTIFICATE)
        async with self.site.http.request(method, self.url + path, headers=headers, **options) as response:
            return Answer(response.status, response.headers, await response.json())

    async def try_send(self, fields=None, **options):
        """`SMS` with `fields` changed. None leaves one out."""
        body = {name: value for name, value in (SMS | (fields or {})).items() if value is not None}
        options["headers"] = {"Content-Type": "application/json"} | options.get("headers", {})
        return await self.call("POST", data=json.dumps(body), **options)

    async def send(self, fields=None, **options):
        answer = await self.try_send(fields, **options)
        assert answer.status == 202, answer.body
        return answer.body["id"]

    async def upload(self, *parts, boundary="cut-here", **options):
        """A part is a name and a value, and for a file also a file name."""
        body = b""
        for name, value, *file_name in parts:
            labels = f'name="{name}"' + "".join(f'; filename="{each}"' for each in file_name)
            body += f"--{boundary}\r\nContent-Disposition: form-data; {labels}\r\n\r\n".encode()
            body += (value if isinstance(value, bytes) else value.encode()) + b"\r\n"
        headers = {"Content-Type": f"multipart/form-data; boundary={boundary}"}
        return await self.call("POST", data=body + f"--{boundary}--\r\n".encode(), headers=headers, **options)

    async def read(self, message_id, **options):
        return await self.call("GET", f"/v1/messages/{message_id}", **options)

    async def cancel(self, message_id, **options):
        return await self.call("DELETE", f"/v1/messages/{message_id}", **options)

    async def final(self, message_id):
        """The status, once it is final."""

        async def if_final():
            status = (await self.read(message_id)).body
            return status if status["state"] != "ENROUTE" else None

        return await self.site.until(if_final)

    def time_in(self, seconds):
        return datetime.fromtimestamp(self.site.clock.now() + seconds, UTC).isoformat()
