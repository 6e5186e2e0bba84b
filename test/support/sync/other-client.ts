import { ImapFlow } from "imapflow";
import { PASSWORD } from "../dovecot.ts";

const BY_UID = { uid: true };
const FLAGS = { seen: "\\Seen", flagged: "\\Flagged", answered: "\\Answered", deleted: "\\Deleted" };
export type Flag = keyof typeof FLAGS;

/** Test messages go by the word after `name=` in their body. */
export function nameIn(content: string | Buffer) {
  return /name=(\S+)/.exec(content.toString())?.[1] ?? "?";
}

/** Such as "a:seen,flagged", or "b" for a message that is unread and no more. */
export function withFlags(name: string, flags: readonly string[]) {
  return flags.length > 0 ? `${name}:${flags}` : name;
}

/** A second client of the same account. */
export class OtherClient {
  private constructor(readonly client: ImapFlow) {}

  static async connect(port: number, user: string) {
    const auth = { user, pass: PASSWORD };
    const client = new ImapFlow({
      host: "127.0.0.1",
      port,
      auth,
      doSTARTTLS: false,
      logger: false,
      disableAutoIdle: true,
    });
    client.on("error", () => {});
    await client.connect();
    return new OtherClient(client);
  }

  async add(mailbox: string, content: string, flags: Flag[] = [], arrived?: Date) {
    const names = flags.map((flag) => FLAGS[flag]);
    await this.client.append(mailbox, content.replace(/\r?\n/g, "\r\n"), names, arrived);
  }

  async messages(mailbox: string) {
    const { exists } = await this.client.mailboxOpen(mailbox);
    const rows = exists > 0 ? await this.client.fetchAll("1:*", { flags: true, source: true }, BY_UID) : [];
    return rows.map(({ uid, flags, source }) => ({
      uid,
      name: nameIn(source),
      content: source.toString("latin1"),
      flags: (Object.keys(FLAGS) as Flag[]).filter((flag) => flags.has(FLAGS[flag])),
    }));
  }

  async list(mailbox: string) {
    return (await this.messages(mailbox)).map(({ name, flags }) => withFlags(name, flags)).sort();
  }

  async storeFlag(mailbox: string, name: string, flag: Flag, isSet = true) {
    const uids = await this.uidsOf(mailbox, name);
    if (isSet) await this.client.messageFlagsAdd(uids, [FLAGS[flag]], BY_UID);
    else await this.client.messageFlagsRemove(uids, [FLAGS[flag]], BY_UID);
  }

  async move(mailbox: string, names: string | RegExp, target: string) {
    await this.client.messageMove(await this.uidsOf(mailbox, names), target, BY_UID);
  }

  async copy(mailbox: string, name: string, target: string) {
    await this.client.messageCopy(await this.uidsOf(mailbox, name), target, BY_UID);
  }

  async expunge(mailbox: string, names: string | RegExp) {
    await this.client.messageDelete(await this.uidsOf(mailbox, names), BY_UID);
  }

  /** SETACL. `mailbox` is the server's own name, with any prefix. */
  async setRights(mailbox: string, identifier: string, rights: string) {
    const words = [mailbox, identifier, rights].map((value) => ({ type: "STRING", value }));
    (await this.client.exec("SETACL", words)).next();
  }

  private async uidsOf(mailbox: string, wanted: string | RegExp) {
    const isWanted = (name: string) => (typeof wanted === "string" ? name === wanted : wanted.test(name));
    const uids = (await this.messages(mailbox)).filter(({ name }) => isWanted(name)).map(({ uid }) => uid);
    if (uids.length === 0) throw new Error(`${mailbox} holds no ${wanted}`);
    return uids;
  }
}
