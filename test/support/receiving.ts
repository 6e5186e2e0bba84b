import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import { onTestFinished } from "vitest";
import { Pacer } from "../../src/base/pacer.ts";
import { type Home, mail, TMH } from "./home.ts";

export const ENVELOPE = "From ana@example.org Mon Mar  2 14:10:00 2020\n";
export const DELIMITER = "\x01\x01\x01\x01\n";

export function mbox(messages: string[]) {
  return messages.map((message) => `${ENVELOPE}${message}\n`).join("");
}

export function mmdf(messages: string[]) {
  return messages.map((message) => `${DELIMITER}${message}${DELIMITER}`).join("");
}

/** Messages that all differ, each with about `bodyBytes` of text. */
export function numbered(count: number, bodyBytes = 0, first = 1) {
  const body = `${"x".repeat(63)}\n`.repeat(bodyBytes / 64 + 1);
  return Array.from({ length: count }, (_, index) => mail({ Subject: `Message ${first + index}` }, body));
}

/** A folder's messages in order, one character for each byte. */
export function contents(home: Home, folder = "inbox") {
  return home.numbers(folder).map((number) => readFileSync(home.path(`Mail/${folder}/${number}`), "latin1"));
}

export function unseen(home: Home, folder = "inbox") {
  return home.store().folder(`+${folder}`).sequences().get("unseen").toString();
}

export function stagedFiles(directory: string) {
  return readdirSync(directory).filter((name) => /^\.tmh-\d/.test(name));
}

/** Runs tmh where no file can grow past `kilobytes`: the writes fail as they do on a full disk. */
export function withLittleSpace(home: Home, kilobytes: number, words: string[], input = "") {
  return home.start("/bin/bash", ["-c", `ulimit -f ${kilobytes}; exec "$@"`, "bash", TMH, ...words], {
    input,
  }).done;
}

export async function until(condition: () => boolean) {
  while (!condition()) await new Promise((resolve) => setTimeout(resolve, 2));
}

/** Passes loopback connections on to `port`. The first to carry `limit` bytes from the server meets `fault`. */
export async function faultyRelay(port: number, limit: number, fault: (client: Socket) => void) {
  const sockets: Socket[] = [];
  let struck = false;
  const relay = createServer((client) => {
    const server = connect(port, "127.0.0.1");
    sockets.push(client, server);
    client.on("error", () => {}).on("close", () => server.destroy());
    client.pipe(server).on("error", () => {});
    server.on("end", () => client.end());
    server.on("data", (bytes) => {
      if (struck || server.bytesRead < limit) return void client.write(bytes);
      struck = true;
      server.removeAllListeners("data").removeAllListeners("end");
      client.write(bytes.subarray(0, bytes.length - (server.bytesRead - limit)), () => fault(client));
    });
  });
  await once(relay.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    relay.close();
  });
  return (relay.address() as AddressInfo).port;
}

/** A context for the mail layer in this process. It gathers warnings, and gives `answers` in turn. */
export function mailContext(home: Home, answers: string[] = []) {
  const warnings: string[] = [];
  return {
    store: home.store(),
    pacer: new Pacer(),
    warnings,
    warn: (message: string) => void warnings.push(message),
    interactive: answers.length > 0,
    ask: async () => answers.shift(),
    confirm: async () => true,
    lendTerminal: (work) => work(),
  };
}
