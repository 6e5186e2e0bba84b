// Small IMAP and POP3 servers on loopback, which misbehave as real providers are reported to.
import { once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { createInterface } from "node:readline";
import { onTestFinished } from "vitest";

export interface Held {
  uid: number;
  /** With CRLF line ends. */
  text: string;
  flags: string;
}

export interface Oddities {
  /** What to send for a request: other text, undefined for nothing, or an error to refuse it. */
  body?(uid: number, text: string, isPiece: boolean): string | undefined | Error;
  size?(bytes: number): number;
  isListed?(uid: number): boolean;
  /** As in RFC 9738: a command covers only this many, the newest. */
  messageLimit?: number;
  /** The whole line that refuses a login. */
  loginRefusal?: string;
  /** The only XOAUTH2 tokens that are accepted. */
  acceptsToken?(token: string): boolean;
}

async function listen(greeting: string, converse: (socket: Socket) => (line: string) => void) {
  const sockets: Socket[] = [];
  const server = createServer((socket) => {
    sockets.push(socket.on("error", () => {}).setNoDelay());
    socket.write(`${greeting}\r\n`);
    createInterface({ input: socket })
      .on("line", converse(socket))
      .on("error", () => {});
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  return (server.address() as AddressInfo).port;
}

function holding(messages: string[]): Held[] {
  return messages.map((text, index) => ({ uid: index + 1, text: text.replaceAll("\n", "\r\n"), flags: "" }));
}

function tokenIn(proof: string) {
  return /auth=Bearer ([^\x01]*)/.exec(Buffer.from(proof, "base64").toString())?.[1] ?? "";
}

export async function startOddImap(messages: string[], oddities: Oddities = {}) {
  const held = holding(messages);
  const among = (set: string) => {
    const ranges = set
      .split(",")
      .map((range) => range.split(":").map((end) => (end === "*" ? (held.at(-1)?.uid ?? 0) : Number(end))));
    const chosen = held.filter(({ uid }) =>
      ranges.some((ends) => uid >= Math.min(...ends) && uid <= Math.max(...ends)),
    );
    return chosen.slice(-(oddities.messageLimit ?? chosen.length));
  };
  const fetch = (socket: Socket, set: string, items: string) => {
    const [wantsBody, start, length] = /BODY\.PEEK\[\](?:<(\d+)\.(\d+)>)?/.exec(items) ?? [];
    for (const message of among(set)) {
      const { uid, text, flags } = message;
      const row = `* ${held.indexOf(message) + 1} FETCH (UID ${uid}`;
      const size = oddities.size?.(text.length) ?? text.length;
      if (!wantsBody) {
        if (oddities.isListed?.(uid) !== false)
          socket.write(`${row} FLAGS (${flags}) RFC822.SIZE ${size})\r\n`);
        continue;
      }
      const asked = start ? text.slice(Number(start), Number(start) + Number(length)) : text;
      const body = oddities.body ? oddities.body(uid, asked, !!start) : asked;
      if (body instanceof Error) return `NO ${body.message}`;
      if (body !== undefined)
        socket.write(`${row} BODY[]${start ? `<${start}>` : ""} {${body.length}}\r\n${body})\r\n`);
    }
    const chosen = among(set);
    return chosen.length === oddities.messageLimit
      ? `OK [MESSAGELIMIT ${chosen.length} ${chosen[0].uid}] Partly`
      : "OK Done";
  };
  const capabilities = `IMAP4rev1 UIDPLUS SASL-IR AUTH=XOAUTH2${oddities.messageLimit ? ` MESSAGELIMIT=${oddities.messageLimit}` : ""}`;

  const port = await listen("* OK Ready", (socket) => (line) => {
    const [tag, name = "", first = "", ...rest] = line.replace(" UID ", " ").split(" ");
    const say = (text: string) => socket.write(`${text}\r\n`);
    let outcome = "OK Done";
    if (name === "CAPABILITY") say(`* CAPABILITY ${capabilities}`);
    if (name === "LOGIN") outcome = oddities.loginRefusal ?? outcome;
    if (name === "AUTHENTICATE" && !oddities.acceptsToken?.(tokenIn(rest[0])))
      outcome = "NO [AUTHENTICATIONFAILED] Bad token";
    if (name === "LIST") say('* LIST () "/" INBOX');
    if (name === "SELECT" || name === "EXAMINE") say(`* ${held.length} EXISTS\r\n* OK [UIDVALIDITY 7] Ok`);
    if (name === "FETCH") outcome = fetch(socket, first, rest.join(" "));
    if (name === "SEARCH") say(["* SEARCH", ...among(rest[0]).map(({ uid }) => uid)].join(" "));
    if (name === "EXPUNGE") {
      for (const message of among(first))
        say(`* ${held.indexOf(message) + 1} EXPUNGE`) && held.splice(held.indexOf(message), 1);
    }
    say(`${tag} ${outcome}`);
  });
  return { held, oddities, url: `imap://ana@127.0.0.1:${port} -notls` };
}

export async function startOddPop3(messages: string[], oddities: Oddities = {}) {
  const held = holding(messages);
  const port = await listen("+OK Ready", (socket) => {
    const listed = [...held];
    const doomed: Held[] = [];
    let awaitsToken = false;
    const lines = (word: (message: Held) => number) =>
      listed.map((message, index) => `${index + 1} ${word(message)}\r\n`);
    const answer = (line: string) => {
      const [name, number] = line.split(" ");
      const message = listed[Number(number) - 1];
      if (awaitsToken) {
        awaitsToken = false;
        return oddities.acceptsToken?.(tokenIn(line)) ? "+OK" : "-ERR [AUTH] Bad token";
      }
      awaitsToken = name === "AUTH";
      if (awaitsToken) return "+ ";
      if (name === "PASS") return oddities.loginRefusal ?? "+OK";
      if (name === "STAT") return `+OK ${listed.length} 0`;
      if (name === "LIST") return `+OK\r\n${lines(({ text }) => text.length).join("")}.`;
      if (name === "UIDL")
        return message ? `+OK ${number} ${message.uid}` : `+OK\r\n${lines(({ uid }) => uid).join("")}.`;
      if (name === "DELE") doomed.push(message);
      if (name === "QUIT") for (const gone of doomed) held.splice(held.indexOf(gone), 1);
      if (name !== "RETR") return "+OK";
      const body = oddities.body?.(message.uid, message.text, false) ?? message.text;
      return body instanceof Error ? `-ERR ${body.message}` : `+OK\r\n${body}.`;
    };
    return (line) => socket.write(`${answer(line)}\r\n`);
  });
  return { held, oddities, url: `pop3://ana@127.0.0.1:${port} -notls` };
}
