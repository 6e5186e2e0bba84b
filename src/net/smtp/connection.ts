import SMTPConnection from "nodemailer/lib/smtp-connection";

type SendCommand = (this: SMTPConnection, command: string, shown?: string) => void;

/** Nodemailer declares SMTPUTF8 only for the envelope's addresses, where RFC 6531 wants it for the header too. */
export class Connection extends SMTPConnection {
  headerIsUtf8 = false;

  _sendCommand(command: string, shown?: string): void {
    const lacksWord =
      this.headerIsUtf8 && command.startsWith("MAIL FROM:") && !/ SMTPUTF8( |$)/.test(command);
    const send: SendCommand = Reflect.get(SMTPConnection.prototype, "_sendCommand");
    send.call(this, lacksWord ? `${command} SMTPUTF8` : command, shown);
  }
}
