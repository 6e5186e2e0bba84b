// Profiles in the styles that people keep, each with a day's commands. `$H` is the home, and `$NMH` where nmh's programs are.

export interface Style {
  profile: string;
  /** One that starts with #! is a program. One that starts with -> is a link to that command. */
  files?: Record<string, string>;
  /** Shell lines, whose output must be the same under both. */
  lines: string[];
}

const REPLCOMPS = `%(lit)%(formataddr %<{reply-to}%?{from}%>)%<(nonnull)%(void(width))%(putaddr To: )\\n%>\\
From: %(localmbox)
Subject: Re: %{subject}
--------
`;
const COMPONENTS = "From: %(localmbox)\nTo: team\nFcc: +outbox\nSubject: Hello\n--------\n";
const SENDMAIL = '#!/bin/sh\ngrep -i "^\\(to\\|subject\\):\\|^[a-z ]*\\.$" >> "$HOME/sent"\n';

export const STYLES: Record<string, Style> = {
  "stock formats by name": {
    profile:
      "scan: -form scan.time -width 100\ninc: -form scan.MMDDYY -width 90\nMailDrop: $H/spool\nPrevious-Sequence: pseq\n",
    files: {
      spool:
        "From a Mon Mar  2 14:10:00 2020\nFrom: b@c.d\nDate: 3 Mar 2020 10:00 -0500\nSubject: New\n\nText.\n",
    },
    lines: ["scan", "inc", "scan unseen -form scan.unseen", "scan pseq -form scan.mailx"],
  },
  "personal names for commands": {
    profile: "scan: -reverse\nnumbers: -format %(msg)\nkeep: -sequence keep -add\nfromana: -from ana -list\n",
    files: { "bin/numbers": "->scan", "bin/keep": "->mark", "bin/fromana": "->pick" },
    lines: ["numbers", "keep 1 3", "numbers keep", "fromana"],
  },
  "an old installation's paths": {
    profile:
      "showproc: $NMH/mhl\nmhlproc: $NMH/mhl\nshow: -form mhl.mine\nnext: -form mhl.mine\nrepl: -filter mhl.quote\nmoreproc: cat\nlproc: show\n",
    files: {
      "Mail/mhl.mine": "leftadjust,compwidth=10\nFrom:\nSubject:\n:\nBody:nocomponent,noleftadjust,nowrap\n",
      "Mail/mhl.quote": 'From:nocomponent,formatfield="%(friendly{text}) said:"\nBody:component="| "\n',
      "Mail/replcomps": REPLCOMPS,
    },
    lines: [
      "show 1",
      "next",
      "repl -build 1; cat Mail/reply",
      "printf 'list\\nquit\\n' | whatnow -noedit $H/Mail/reply 2>/dev/null | grep -c Subject",
    ],
  },
  "an elaborate mhl filter": {
    profile: "forw: -filter mhl.fancy\nmhl: -width 60\n",
    files: {
      "Mail/mhl.fancy": `MessageName:nocomponent\noffset=4\nDate:formatfield="%(mday{text}) \\\n%(lmonth{text})"\noffset=0,uppercase\nSubject:\nnouppercase\n:\nBody:nocomponent,overflowtext=">>",overflowoffset=2\n`,
      "Mail/forwcomps": "To:\nSubject: Fwd\n--------\n",
    },
    lines: ["forw -build 1 2; cat Mail/draft", "mhl -form mhl.fancy < Mail/inbox/2"],
  },
  "a reply filter that decodes by itself": {
    profile: "formatproc: $H/bin/filter\nrepl: -filter mhl.filtered\n",
    files: {
      "bin/filter": '#!/bin/sh\necho "[$1] [$2]"; cat\n',
      "Mail/mhl.filtered":
        'Body:nocomponent,format,nowrap,formatarg="%(trim{content-type})%(putstr)",formatarg="%(trim{content-transfer-encoding})%(putstr)"\n',
      "Mail/replcomps": REPLCOMPS,
    },
    lines: ["repl -build 3; cat Mail/reply", "repl -build 1; cat Mail/reply"],
  },
  "hooks for an index": {
    profile: "add-hook: $H/bin/added\ndel-hook: $H/bin/deleted\nref-hook: $H/bin/moved\n",
    files: Object.fromEntries(
      ["added", "deleted", "moved"].map((name) => [
        `bin/${name}`,
        `#!/bin/sh\necho ${name} "$@" >> "$HOME/log"\n`,
      ]),
    ),
    lines: [
      "refile 1 +archive",
      "rmm 2",
      "refile -link 3 +archive",
      "rcvstore +archive < Mail/inbox/3",
      "cat log",
    ],
  },
  "a trash folder": {
    profile:
      "rmmproc: $H/bin/trash\nSequence-Negation: not\nFolder-Protect: 750\nfolder: -fast\nsortm: -textfield subject -limit 0\n",
    files: { "bin/trash": '#!/bin/sh\nfor f; do mv "$f" "$HOME/Mail/archive/9$(basename "$f")"; done\n' },
    lines: [
      "rmm 2",
      "scan +archive -format '%(msg) %{subject}'",
      "folder +inbox",
      "sortm",
      "scan notunseen -format '%(msg) %{subject}'",
    ],
  },
  "prompter and a sendmail": {
    profile:
      "Editor: $NMH/prompter\nprompter: -rapid -doteof\nAliasfile: aliases\nsend: -mts sendmail/pipe -sendmail $H/bin/sendmail\n",
    files: {
      "bin/sendmail": SENDMAIL,
      "Mail/aliases": "team: ana@example.org, ben@example.org\n",
      "Mail/components": COMPONENTS,
    },
    lines: [
      "printf 'typed here.\\n.\\n' | comp >/dev/null 2>&1",
      "send -draftfolder drafts -draftmessage last",
      "cat sent",
      "ali team",
    ],
  },
  "a postproc of one's own": {
    profile: "postproc: $H/bin/mypost\nfileproc: $NMH/refile\n",
    files: {
      "bin/mypost":
        '#!/bin/sh\ncase "$*" in *-whom*) echo asked;; *) for f; do :; done; grep "^Subject" "$f";; esac\n',
      letter: "From: test@example.org\nTo: ana@example.org\nSubject: Posted\n\nText.\n",
    },
    lines: ["whom $H/letter", "send $H/letter"],
  },
  "a pager and a lister": {
    profile: "showproc: $H/bin/viewer\nshow: -nocheckmime\nlproc: cat\nEditor: false\n",
    files: {
      "bin/viewer": '#!/bin/sh\necho "$mhfolder:" "$@"\n',
      letter: "To: ana@example.org\n--------\nText.\n",
    },
    lines: [
      "show 2",
      "show -x 1 2",
      "printf 'list\\nquit\\n' | whatnow -prompt '' $H/letter 2>/dev/null | grep '[:.]'",
    ],
  },
  "private sequences and another context": {
    profile:
      "mh-sequences:\ncontext: .place\nInbox: archive\nflist: -sequence todo -all\nFlist-Order: inbox *\nnew: todo\n",
    lines: [
      "mark +inbox 1 2 -sequence todo",
      "flist",
      "mark -list",
      "grep -c atr-todo Mail/.place",
      "mhparam context inbox",
    ],
  },
  "MIME by directives": {
    profile:
      "buildmimeproc: $NMH/mhbuild\nmhbuild: -nocontentid\nmhbuild-compose-text/x-sum: echo 42\nmhstore-store-text: | tr a-z A-Z\n",
    files: { letter: "From: test@example.org\nTo: ana@example.org\n--------\nSee:\n#text/x-sum [the sum]\n" },
    lines: [
      "printf 'mime\\nquit\\n' | whatnow -noedit $H/letter >/dev/null 2>&1",
      "mhlist -file letter | tail -2",
      "mhstore -noverbose -file letter -part 1 2>/dev/null",
    ],
  },
};
