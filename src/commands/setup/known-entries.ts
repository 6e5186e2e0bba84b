/** The entries whose value is a program to run. */
export const PROGRAM_ENTRY = /^(\w+proc|(add|del|ref)-hook|(address|notify|password)-command(-.+)?)$/i;

/** The fixed names that tmh reads, in lower case. An entry that is nearly one of them is probably a typo. */
export const KNOWN_ENTRIES: readonly string[] = `
  path inbox context mh-sequences datalocking msg-protect folder-protect flist-order unseen-sequence
  previous-sequence sequence-negation locale fallback-charset local-mailbox alternate-mailboxes signature
  editor draft-folder aliasfile credentials password-command poll-interval server-timeout maildrop
  nmh-storage index-except address-command notify-command add-hook del-hook ref-hook msg-hook buildmimeproc
  fileproc formatproc gpgproc incproc lproc mhlproc moreproc postproc mimetypeproc printproc rmmproc
  send-delay sendproc showmimeproc showproc whatnowproc whomproc
`
  .trim()
  .split(/\s+/);
