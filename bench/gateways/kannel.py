"""Debian's Kannel as a gateway to the same simulator: sendsms in, generic HTTP out, spool stores."""

import tempfile
from contextlib import asynccontextmanager
from pathlib import Path

from yarl import URL

from bench.clients import sendsms_client
from bench.cost import Gateway
from bench.load import WINDOW
from bench.processes import cpu_seconds, serving
from tests.support.tools import needs
from tests.support.waiting import free_port

# Kannel fills in its own %-codes, and %% is a percent sign. Only a delivery is reported (3), since its
# generic interface cannot translate a provider's statuses.
_MESSAGE_FIELDS = (
    "MessageID=%p&OriginatorAddress=%P&DestinationAddress=%p&UserData=%b&registered_delivery=3"
    "&DeliveryReportUrl=http://127.0.0.1:{reports}/%%3Fdlr-mask=1%%26dlr-mid=%I%%26to=%p"
)

# The port for reports cannot be tied to an interface, hence connect-allow-ip.
_CONFIG = """
group = core
admin-interface = 127.0.0.1
admin-port = {admin}
admin-password = throwaway
smsbox-interface = 127.0.0.1
smsbox-port = {box}
log-file = {directory}/bearerbox.log
log-level = 1
store-type = spool
store-location = {directory}/messages
dlr-storage = spool
dlr-spool = {directory}/reports

group = smsc
smsc = http
smsc-id = simulator
system-type = generic
port = {reports}
connect-allow-ip = 127.0.0.1
max-pending-submits = {window}
send-url = "{send_url}"
status-success-regex = "<error>0</error>"
generic-status-sent = 200

group = smsbox
bearerbox-host = 127.0.0.1
sendsms-interface = 127.0.0.1
sendsms-port = {sendsms}
log-file = {directory}/smsbox.log
log-level = 1

group = sendsms-user
username = bench
password = throwaway
"""
_QUIET_CONSOLE = "-v", "3"


@asynccontextmanager
async def running_kannel(parent, provider):
    bearerbox, smsbox = (needs(name, package="kannel") for name in ("bearerbox", "smsbox"))
    directory = Path(tempfile.mkdtemp(prefix="kannel-", dir=parent))
    for spool in "messages", "reports":
        (directory / spool).mkdir()
    ports = {name: free_port() for name in ("admin", "box", "reports", "sendsms")}
    send_url = f"{provider.send_url}&{_MESSAGE_FIELDS.format_map(ports)}"
    config, console = directory / "kannel.conf", directory / "console"
    config.write_text(_CONFIG.format(directory=directory, window=WINDOW, send_url=send_url, **ports))
    url = URL(f"http://127.0.0.1:{ports['sendsms']}/cgi-bin/sendsms?username=bench&password=throwaway")
    async with (
        serving([bearerbox, *_QUIET_CONSOLE, config], ports["box"], console) as bearerbox_pid,
        serving([smsbox, *_QUIET_CONSOLE, config], ports["sendsms"], console) as smsbox_pid,
        sendsms_client(url) as client,
    ):
        yield Gateway(client, lambda: cpu_seconds(bearerbox_pid) + cpu_seconds(smsbox_pid))
