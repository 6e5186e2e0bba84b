import { expect, it } from "vitest";
import { sendSwitches } from "../../../src/compose/send/switches.ts";
import { transportSettings } from "../../../src/net/smtp/settings.ts";
import { submit } from "../../../src/net/smtp/submit.ts";
import { Home, mail } from "../../support/home.ts";
import { ACCOUNT, startSmtpServer } from "../../support/smtp-server.ts";

const SENDER = { address: "test@example.org", isExplicit: false };
const people = (count: number) => Array.from({ length: count }, (_, index) => `p${index}@example.org`);
const rejection = (responseCode: number, text: string) => Object.assign(new Error(text), { responseCode });

function senderTo({ port }, switches: string[] = [], answers: string[] = []) {
  const store = new Home().store();
  const words = ["-server", "127.0.0.1", "-port", `${port}`, "-notls", ...switches];
  const settings = transportSettings(store, sendSwitches(store, words));
  const hooks = { warn() {}, prompter: { ask: async () => answers.shift(), lendTerminal: (work) => work() } };
  return (text: string, recipients = people(1)) => {
    const content = Buffer.from(text);
    return submit(store, settings, hooks, {
      sender: SENDER,
      submissions: [{ recipients, content }],
      content,
    });
  };
}

function limitedTo(limit: number, code = 452) {
  return ({ address }, { envelope }, done) => {
    if (address.startsWith("full")) done(rejection(code, "Mailbox full"));
    else done(envelope.rcptTo.length >= limit ? rejection(code, "Too many recipients") : undefined);
  };
}

it.each([452, 552])("sends the rest in further transactions after %i", async (code) => {
  const server = await startSmtpServer({ onRcptTo: limitedTo(100, code) });
  await senderTo(server)(mail(), people(250));
  expect(server.deliveries.map(({ to }) => to.length)).toEqual([100, 100, 50]);
  expect(server.deliveries.flatMap(({ to }) => to)).toEqual(people(250));
});

it("sends to nobody if a 452 is about one address", async () => {
  const server = await startSmtpServer({ onRcptTo: limitedTo(2) });
  await expect(senderTo(server)(mail(), [...people(5), "full@example.org"])).rejects.toThrow(
    "refused full@example.org (452 Mailbox full)\nNothing was sent.",
  );
  expect(server.deliveries).toEqual([]);
});

it("says who has the mail if a later transaction fails", async () => {
  let messages = 0;
  const server = await startSmtpServer({
    onRcptTo: limitedTo(2),
    onData: (stream, _session, done) =>
      stream.resume().on("end", () => done(messages++ > 0 ? rejection(451, "Busy") : undefined)),
  });
  await expect(senderTo(server)(mail(), people(3))).rejects.toThrow(
    "It was sent to p0@example.org, p1@example.org. It was not sent to p2@example.org.",
  );
});

it("declares the size with CRLF, and SMTPUTF8 for a header that needs it", async () => {
  let declared = {};
  const onMailFrom = ({ args }, _session, done) => {
    declared = args;
    done();
  };
  const server = await startSmtpServer({ size: 1e6, onMailFrom });
  await senderTo(server)(mail({}, "One\n.two\n"));
  expect(declared).toEqual({ SIZE: `${server.deliveries[0].raw.length}` });
  await senderTo(server)(mail({ "Reply-To": "jörg@example.org" }));
  expect(declared).toMatchObject({ SMTPUTF8: true, BODY: "8BITMIME" });
});

it("gives a UTF-8 header to no server that lacks SMTPUTF8", async () => {
  const server = await startSmtpServer({ hideSMTPUTF8: true });
  await expect(senderTo(server)(mail({ "Reply-To": "jörg@example.org" }))).rejects.toThrow(
    "cannot take this Reply-To field, which is not ASCII\nNothing was sent.",
  );
  expect(server.deliveries).toEqual([]);
});

it.each([
  [454, ["second"]],
  [535, []],
])("after a login is refused with %i, leaves %j unasked", async (code, unasked) => {
  let logins = 0;
  const server = await startSmtpServer({
    allowInsecureAuth: true,
    onAuth: (_login, _session, done) =>
      logins++ === 0 ? done(rejection(code, "No")) : done(null, { user: "u" }),
  });
  const answers = ["first", "second"];
  const send = senderTo(server, ["-sasl", "-user", ACCOUNT.user], answers);
  await expect(send(mail())).rejects.toThrow(`refused the login (${code}`);
  await send(mail());
  expect(answers).toEqual(unasked);
});

it.each([
  [false, "Très bien"],
  [true, "Tr=C3=A8s bien"],
])("with 8BITMIME hidden %s, sends %s", async (hide8BITMIME, wire) => {
  const server = await startSmtpServer({ hide8BITMIME });
  await senderTo(server)(mail({}, "Très bien\n"));
  expect(server.deliveries[0].raw.toString()).toContain(`\r\n\r\n${wire}\r\n`);
});
