import { expect, it } from "vitest";
import { Home, mail, TMH } from "../../support/home.ts";
import { describeWith } from "../../support/packages.ts";
import { contents, ENVELOPE } from "../../support/receiving.ts";
import { startSmtpServer } from "../../support/smtp-server.ts";

it("sends a message on from a rule, obeys nothing in it, and leaves it in the drop if that fails", async () => {
  const server = await startSmtpServer();
  const home = new Home(`send: ${server.switches}`);
  const message = mail(
    { Fcc: "+stolen", "Resent-To": "earlier@example.org", Attach: "/etc/passwd" },
    "#text/plain x\n",
  );
  const slocal = (addresses: string) => {
    home.write(".maildelivery", `* - pipe A "/gone/rcvdist -form rcvdistcomps.outbox ${addresses}"`, 0o600);
    return home.start(TMH, ["slocal", "-mailbox", "drop"], { input: ENVELOPE + message }).done;
  };
  await slocal("bob@example.org eve@example.org");
  expect(server.deliveries).toMatchObject([{ to: ["bob@example.org", "eve@example.org"] }]);
  const sent = server.deliveries[0].raw.toString().replaceAll("\r\n", "\n");
  expect(sent).toContain("Resent-To: bob@example.org, eve@example.org\n");
  expect(sent).toMatch(/\n\n#text\/plain x\n$/);
  expect([contents(home, "outbox").length, home.store().hasFolder("+stolen")]).toEqual([1, false]);
  await slocal("unknown@example.org");
  expect(home.read("drop")).toContain(message);
});

describeWith(["nmh"], "rcvdist beside nmh's", () => {
  it("gives the postproc the same fields and body", () => {
    const [ours, theirs] = (["tmh", "nmh"] as const).map((program) => {
      const home = new Home();
      const keep = home.script("keep", 'for last; do :; done; cat "$last" > "$HOME/posted"');
      home.write(".mh_profile", `${home.read(".mh_profile")}postproc: ${keep}\n`);
      home.write("Mail/rcvdistcomps", "Resent-From: %(localmbox)\nResent-To: %{addresses}\n");
      expect(home[program](["rcvdist", "a@example.org", "b@example.org"], { input: mail() }).status).toBe(0);
      return home.read("posted").split("\n").sort();
    });
    expect(ours).toEqual(theirs);
  });
});
