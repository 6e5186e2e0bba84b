import type { Login } from "../auth/login.ts";
import { type ConnectionOptions, loginRefused, serverError } from "../server.ts";
import { Pop3Connection, type Reply } from "./connection.ts";

const HIDDEN = "(hidden)";

/** What the client says in turn, for each SASL mechanism. */
const SASL_ANSWERS: Record<string, (login: Login) => string[]> = {
  PLAIN: ({ user, secret }) => [`\0${user}\0${secret}`],
  LOGIN: ({ user, secret }) => [user, secret],
  // A refusal comes as one more challenge, which wants an empty answer.
  XOAUTH2: ({ user, secret }) => [`user=${user}\x01auth=Bearer ${secret}\x01\x01`, ""],
};

export const SASL_MECHANISMS: readonly string[] = Object.keys(SASL_ANSWERS);

async function logIn(connection: Pop3Connection): Promise<Reply> {
  const { server, login } = connection.options;
  if (server.mechanism === undefined) {
    const reply = await connection.send(`USER ${login.user}`);
    return reply.status === "+OK" ? connection.send(`PASS ${login.secret}`, `PASS ${HIDDEN}`) : reply;
  }
  let reply = await connection.send(`AUTH ${server.mechanism}`);
  for (const answer of SASL_ANSWERS[server.mechanism]?.(login) ?? []) {
    if (reply.status === "+") reply = await connection.send(Buffer.from(answer).toString("base64"), HIDDEN);
  }
  return reply;
}

/** Logs in, runs `work` and says QUIT, which is when the server removes what was deleted. */
export async function withPop3<Result>(
  options: ConnectionOptions,
  work: (connection: Pop3Connection) => Promise<Result>,
): Promise<Result> {
  const { server } = options;
  const connection = new Pop3Connection(options);
  try {
    if (server.security === "initial") await connection.startTls();
    const greeting = await connection.reply();
    if (greeting.status !== "+OK") throw serverError(server, `it turned us away: ${greeting.text}`);
    if (server.security === "starttls") {
      const { status } = await connection.send("STLS");
      if (status !== "+OK") throw serverError(server, "it does not offer TLS");
      await connection.startTls();
    }
    const { status, text } = await logIn(connection);
    if (status !== "+OK") throw loginRefused(options, text, /^\[([^\]]*)/.exec(text)?.[1]);
    const result = await work(connection);
    await connection.command("QUIT");
    return result;
  } finally {
    connection.close();
  }
}
