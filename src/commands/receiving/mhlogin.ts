import { UserError } from "../../base/errors.ts";
import { accountNamed, readAccounts } from "../../net/accounts/accounts.ts";
import { type SignInRequest, signIn } from "../../net/accounts/sign-in.ts";
import { isOAuth } from "../../net/auth/login.ts";
import { SERVICE_NAMES } from "../../net/auth/oauth-service.ts";
import { safeLine } from "../../text/safe.ts";
import type { Arguments } from "../core/arguments.ts";
import { type Command, defineCommand } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";

async function firstLineOf(input: AsyncIterable<Buffer>): Promise<string | undefined> {
  let text = "";
  for await (const chunk of input) {
    text += chunk.toString();
    if (text.includes("\n")) break;
  }
  return text.split("\n")[0] || undefined;
}

/** How a sign-in talks to the user in a shell. */
export function signInDialogue(context: CommandContext): Pick<SignInRequest, "tell" | "readPasted"> {
  return {
    // Bytes are written at once, where text might wait in a buffer.
    tell: (line) => context.out.write(Buffer.from(`${line}\n`)),
    // Asking would hold everything up while a pipe stays silent.
    readPasted: (signal) =>
      context.interactive ? context.ask("> ", { signal }) : firstLineOf(context.input()),
  };
}

/** What the switches leave out comes from the one account that fits them. */
function whoSignsIn({ store }: CommandContext, args: Arguments): Pick<SignInRequest, "user" | "service"> {
  const [name, user, service] = ["account", "user", "authservice"].map((given) => args.text(given));
  if (user && service) return { user, service };
  const accounts = readAccounts(store);
  const servers = (name === undefined ? accounts : [accountNamed(accounts, name)]).map(
    ({ server }) => server,
  );
  const fitting = servers.filter(
    (server) =>
      server.authService &&
      (user ?? server.user) === server.user &&
      (service ?? server.authService) === server.authService,
  );
  const [only] = fitting;
  if (fitting.length === 1 && only?.user && only.authService)
    return { user: only.user, service: only.authService };
  throw new UserError("name an account that has -authservice with -account, or give -user and -authservice");
}

export const mhlogin: Command = defineCommand({
  summary: "Sign in to a mail provider with OAuth, and keep its tokens.",
  usage: "",
  completes: [],
  switches: {
    account: { argument: "name", shortest: 2, help: "take the user and the service from this account" },
    user: { argument: "username", help: "the address to sign in as" },
    saslmech: { argument: "mechanism", completes: ["xoauth2"], help: "xoauth2, which is the default" },
    authservice: {
      argument: "service",
      completes: SERVICE_NAMES,
      help: "gmail, outlook, or one that the profile describes",
    },
    browser: { argument: "command", help: "open the address with this program" },
    device: { negatable: true, help: "sign in on another device, with a short code" },
    snoop: { help: "show the requests to the service, without their secrets" },
  },
  async run(context, args) {
    if (args.operands.length > 0) throw new UserError("usage: mhlogin [switches]");
    if (context.view) throw new UserError("mhlogin needs a shell: type !tmh mhlogin");
    const mechanism = args.text("saslmech") ?? "xoauth2";
    if (!isOAuth(mechanism)) throw new UserError(`-saslmech ${mechanism}: only xoauth2 needs a sign-in`);
    const dialogue = signInDialogue(context);
    const path = await signIn(context, {
      ...whoSignsIn(context, args),
      ...dialogue,
      browser: args.text("browser"),
      device: args.flag("device"),
      snoop: args.flag("snoop") ? (line) => dialogue.tell(safeLine(line)) : undefined,
    });
    context.out.write(`Signed in. The tokens are in ${safeLine(path)}.\n`);
  },
});
