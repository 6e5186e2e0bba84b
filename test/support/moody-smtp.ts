import { startSmtpServer } from "./smtp-server.ts";

/**
 * An SMTP server whose behaviour a test can change. `later` holds the addresses that it answers with 451. While
 * `isSilent`, it takes a message's text and does not answer until `answer` is called.
 */
export async function startMoodySmtp() {
  const received: { to: string[]; text: string }[] = [];
  const unanswered: (() => void)[] = [];
  const state = { isAway: false, isSilent: false, later: [] as string[], onText: () => {} };
  const reply = (responseCode: number, message: string) =>
    Object.assign(new Error(message), { responseCode });
  const { switches } = await startSmtpServer({
    onConnect: (_session, done) => done(state.isAway ? reply(421, "Away") : undefined),
    onRcptTo({ address }, _session, done) {
      if (address.startsWith("unknown")) done(reply(550, "No such user"));
      else done(state.later.includes(address) ? reply(451, "Try later") : undefined);
    },
    onData(stream, { envelope }, done) {
      let text = "";
      stream.on("data", (chunk) => {
        text += chunk;
      });
      stream.on("end", () => {
        received.push({ to: envelope.rcptTo.map(({ address }) => address), text });
        state.onText();
        if (state.isSilent) unanswered.push(done);
        else done();
      });
    },
  });
  function answer() {
    state.isSilent = false;
    for (const done of unanswered.splice(0)) done();
  }
  return Object.assign(state, { switches, received, answer });
}
