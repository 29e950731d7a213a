// Every operation on one transceiver bind. The library chooses each text's data_coding.
"use strict";

const { once } = require("node:events");
const smpp = require("smpp");

const FROM = { source_addr_ton: 5, source_addr: "MyShop" };
const IN_AN_HOUR = "010000";
const DELIVERIES = 8; // seven receipts and the inbound SMS

const session = smpp.connect({ host: "127.0.0.1", port: Number(process.argv[2]) });
const seen = { ids: {}, receipts: [], inbound: [] };

async function call(command, fields = {}) {
  const response = await new Promise((resolve) => session[command](fields, resolve));
  if (response.command_status) throw new Error(`${command} got status ${response.command_status}`);
  return response;
}

async function send(name, command, fields) {
  const response = await call(command, { ...FROM, dest_addr_ton: 1, registered_delivery: 1, ...fields });
  seen.ids[name] = response.message_id;
  return response;
}

function submit(name, destination_addr, short_message, fields = {}) {
  return send(name, "submit_sm", { destination_addr, short_message, ...fields });
}

function hear(pdu) {
  if (pdu.esm_class & smpp.ESM_CLASS.MC_DELIVERY_RECEIPT) {
    seen.receipts.push([pdu.receipted_message_id, pdu.source_addr, pdu.message_state]);
  } else {
    seen.inbound.push([pdu.source_addr, pdu.destination_addr, pdu.short_message.message]);
  }
  session.send(pdu.response());
  if (seen.receipts.length + seen.inbound.length === DELIVERIES) session.emit("all heard");
}

async function main() {
  const allHeard = once(session, "all heard");
  session.on("deliver_sm", hear);
  await once(session, "connect");
  await call("bind_transceiver", { system_id: "app", password: "secret12" });

  await submit("gsm", "4790000001", "Hei @ æøå {5€}");
  await submit("latin", "4790000002", "Crème brûlée");
  await send("data", "data_sm", { destination_addr: "4790000003", message_payload: "Привет 😀" });

  const dest_address = ["4790000004", "12", "4790000000"].map((destination_addr) => ({
    dest_addr_ton: 1,
    destination_addr,
  }));
  const multi = await send("multi", "submit_multi", { dest_address, short_message: "Til alle på øya" });
  seen.refused = multi.unsuccess_sme.map((each) => [each.destination_addr, each.error_status_code]);

  await submit("cancelled", "4790000005", "Aldri", { schedule_delivery_time: IN_AN_HOUR });
  await call("cancel_sm", { ...FROM, message_id: seen.ids.cancelled });

  await submit("replaced", "4790000006", "Før", { schedule_delivery_time: IN_AN_HOUR });
  const replaced = { ...FROM, message_id: seen.ids.replaced };
  seen.stateBefore = (await call("query_sm", replaced)).message_state;
  const now = new Date();
  await call("replace_sm", { ...replaced, short_message: "Nå", schedule_delivery_time: now, registered_delivery: 1 });

  await allHeard;
  seen.stateAfter = (await call("query_sm", replaced)).message_state;
  await call("unbind");
  session.close();
  console.log(JSON.stringify(seen));
}

main();
