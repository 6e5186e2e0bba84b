import { expect, test } from "vitest";
import { Conversation } from "../../../src/search/find/conversation.ts";
import { refreshIndex, withSource } from "../../../src/search/find/sources.ts";
import { Home, mail } from "../../support/home.ts";
import { Searcher } from "./support.ts";

function post(day: number, id: string, fields = {}) {
  return mail({ Date: `${day} Mar 2020 12:00 +0000`, "Message-ID": `<${id}@example.org>`, ...fields });
}

test.each([
  ["the index", undefined],
  ["the files", "/dev/null/cache"],
])("a conversation is followed up, down and across folders, from %s", async (_source, cache) => {
  const home = new Home()
    .folder("archive", [post(1, "a", { References: "<lost@example.org>" }), post(9, "unrelated")])
    .folder("outbox", [post(2, "b", { "In-Reply-To": "<a@example.org>" })])
    .folder("inbox", [
      post(3, "c", { "In-Reply-To": "<b@example.org>" }),
      post(4, "d", { "In-Reply-To": "<c@example.org>" }),
      post(5, "e", { References: "<lost@example.org>" }),
      post(6, "same-subject", { Subject: "Re: Budget review" }),
    ]);
  home.env.XDG_CACHE_HOME = cache;
  const context = new Searcher(home).context();
  const conversation = new Conversation(context.store.root, {
    folder: context.store.folder("+inbox"),
    number: 1,
  });
  const hits = await withSource(
    context,
    (file) => refreshIndex(context, file),
    (source) => conversation.hits(source, context.pacer),
  );
  expect(hits.map(({ folder, number }) => `${folder}/${number}`).join(" ")).toBe(
    "inbox/3 inbox/2 inbox/1 outbox/1 archive/1",
  );
});
