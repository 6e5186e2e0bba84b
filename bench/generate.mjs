// Made-up mail with the shape of the real thing: long Received chains, threads, quotes, HTML and attachments.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const WORDS =
  `the of and to in that for with on as at by from this we you it not have will can would should about
  meeting budget patch release kernel review draft schedule travel report server backup invoice question answer
  problem version build test network garden weekend photo ticket order change update plan idea Köln café`.split(
    /\s+/,
  );
const FIRST_NAMES = ["Ana", "Ravi", "Zoë", "Tom", "Misaki", "Noor", "Ines", "Piotr", "Chen", "Amara", "Lars"];
const LAST_NAMES = ["Lima", "Menon", "Krüger", "Okafor", "Tanaka", "Haddad", "Duarte", "Nowak", "Wei"];
const START = Date.UTC(2005, 0, 1);
const YEARS_20 = 20 * 365 * 86_400_000;

/** Seeded, so that every run measures the same mail. */
function randomSource() {
  let state = 1;
  return (limit) => {
    state = (state * 48_271) % 0x7fff_ffff;
    return state % limit;
  };
}

function encoded(text) {
  return /^[ -~]*$/.test(text) ? text : `=?UTF-8?B?${Buffer.from(text).toString("base64")}?=`;
}

function base64Lines(bytes) {
  return `${bytes.toString("base64").replace(/.{76}/g, "$&\n")}\n`;
}

class Writer {
  random = randomSource();
  subjects = [];

  words(count) {
    return Array.from({ length: count }, () => WORDS[this.random(WORDS.length)]).join(" ");
  }

  person() {
    const [first, last] = [FIRST_NAMES, LAST_NAMES].map((names) => names[this.random(names.length)]);
    return `${encoded(`${first} ${last}`)} <user${this.random(500)}@host${this.random(40)}.example.org>`;
  }

  content(isReply) {
    const line = (_, index) => `${isReply && index < 8 ? "> " : ""}${this.words(11)}\n`;
    const text = Array.from({ length: 10 + this.random(50) }, line).join("");
    const plain = `Content-Type: text/plain; charset=utf-8\nContent-Transfer-Encoding: 8bit\n\n${text}`;
    const multipart = (subtype, other) =>
      `Content-Type: multipart/${subtype}; boundary=cut\n\n--cut\n${plain}--cut\n${other}--cut--\n`;
    const encodedPart = (type, bytes) =>
      `Content-Type: ${type}\nContent-Transfer-Encoding: base64\n\n${base64Lines(bytes)}`;
    const kind = this.random(100);
    if (kind < 80) return plain;
    if (kind >= 97)
      return multipart("mixed", encodedPart("application/pdf; name=a.pdf", Buffer.alloc(30_000, kind)));
    const html = `<table>${text.replace(/.+/g, '<tr><td style="padding:4px"><p>$&</p></td></tr>')}</table>`;
    return multipart("alternative", encodedPart("text/html; charset=utf-8", Buffer.from(html)));
  }

  /** Replies of 60 words and a signature, each over the three messages before it. */
  conversation(count) {
    const people = Array.from({ length: 8 }, () => this.person());
    const texts = [];
    return Array.from({ length: count }, (_, index) => {
      const from = people[index % people.length];
      const lines = Array.from({ length: 6 }, () => this.words(10));
      texts.unshift(
        `Reply ${index + 1} begins.\n${lines.join("\n")}\n\n-- \n${from}\nThe Harbour Street office\n`,
      );
      const body = texts
        .slice(0, 4)
        .reduceRight((quoted, text) => `${text}\n${quoted.replace(/^(?=.|\n)/gm, "> ")}`);
      const ancestors = Array.from({ length: index }, (_, other) => `<talk${other}@example.org>`);
      const date = new Date(START + YEARS_20 + index * 3_600_000).toUTCString().replace("GMT", "+0000");
      return `From: ${from}
To: me@example.org
Date: ${date}
Subject: Re: A long talk
Message-ID: <talk${index}@example.org>
References: ${ancestors.filter((_, other) => other === 0 || other >= index - 20).join("\n ")}
Content-Type: text/plain; charset=utf-8

${body}`;
    });
  }

  message(number, count) {
    const date = new Date(START + (number / count) * YEARS_20).toUTCString().replace("GMT", "+0000");
    const parent = number > 30 && this.random(2) === 0 ? number - 1 - this.random(30) : undefined;
    this.subjects[number] = parent ? this.subjects[parent] : this.words(3 + this.random(6));
    const hop =
      () => `Received: from relay${this.random(99)}.example.net (relay.example.net [192.0.2.${this.random(255)}])
\tby mx.example.org (Postfix) with ESMTPS id ${this.random(1e9).toString(36)}\n\tfor <me@example.org>; ${date}\n`;
    const reply = parent ? `In-Reply-To: <${parent}@example.org>\nReferences: <${parent}@example.org>\n` : "";
    return `${Array.from({ length: 4 + this.random(6) }, hop).join("")}From: ${this.person()}
To: me@example.org, ${this.person()}
Date: ${date}
Subject: ${parent ? "Re: " : ""}${encoded(this.subjects[number])}
Message-ID: <${number}@example.org>
${reply}MIME-Version: 1.0
${this.content(parent !== undefined)}`;
  }
}

export function generateFolder(directory, count) {
  const writer = new Writer();
  mkdirSync(directory, { recursive: true });
  for (let number = 1; number <= count; number++)
    writeFileSync(join(directory, `${number}`), writer.message(number, count));
}

/** One conversation, whose messages go to the directories in turn. */
export function generateConversation(directories, count) {
  for (const directory of directories) mkdirSync(directory, { recursive: true });
  for (const [index, message] of new Writer().conversation(count).entries())
    writeFileSync(join(directories[index % directories.length], `${index + 1}`), message);
}
