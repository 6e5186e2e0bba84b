import { expect, it } from "vitest";
import { LinePrompt } from "../../../src/ui/state/prompts.ts";

async function textsAfterTabs(initial: string, start: number, candidates: string[]) {
  const prompt = new LinePrompt("", { initial, complete: async () => ({ start, candidates }) });
  const texts = [];
  for (let tabs = 0; tabs < 2; tabs++) {
    await prompt.press("Tab");
    texts.push(prompt.edit.text);
  }
  return texts;
}

it("completes as far as the candidates agree, and then goes through them", async () => {
  expect(await textsAfterTabs("go +l", 3, ["+lists/a", "+lists/b"])).toEqual(["go +lists/", "go +lists/a"]);
});

it("takes the best address at once, where they do not start with what was typed", async () => {
  expect(await textsAfterTabs("a@x, li", 5, ["Ana Lima <l@x>", "Ana Li <m@x>"])).toEqual([
    "a@x, Ana Lima <l@x>",
    "a@x, Ana Li <m@x>",
  ]);
});
