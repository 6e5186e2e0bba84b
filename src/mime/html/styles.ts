import type { Attributes } from "./elements.ts";

/** The little of CSS that decides whether text is seen, and how its lines break. */
export interface Style {
  isHidden: boolean;
  /** Too small to read. Unlike hiding, an inner element can undo it, and layouts rely on that. */
  isTiny: boolean;
  keepsSpaces: boolean;
}

const NEVER_SHOWN = new Set(["style", "script", "title", "template", "select", "xml", "svg", "iframe"]);
const PREFORMATTED = new Set(["pre", "textarea", "xmp", "plaintext"]);
const HIDING = /(^|;)(display:none|visibility:hidden|opacity:0(\.0+)?(;|!|$))/;
const NO_ROOM = /(^|;)(max-height|height|max-width):0[a-z]*(;|!|$)/;
/** Far above a newsletter's style sheet, and quick to search. */
const MAX_SHEET_CHARACTERS = 256 * 1024;

function compact(declarations: string): string {
  return declarations.replace(/\s+/g, "").toLowerCase();
}

function hides(declarations: string): boolean {
  return (
    HIDING.test(declarations) || (NO_ROOM.test(declarations) && declarations.includes("overflow:hidden"))
  );
}

export class StyleSheet {
  /** Such as ".preheader", "span.preheader" and "#preview". */
  private readonly hiddenSelectors = new Set<string>();

  /** Takes in a style element. Rules inside @media are for other screens, and are passed over. */
  add(css: string): void {
    const rules = css.slice(0, MAX_SHEET_CHARACTERS).replace(/\/\*.*?(\*\/|$)|<!--|-->/gs, "");
    let depth = 0;
    let selectors = "";
    for (const [, text = "", brace] of rules.matchAll(/([^{}]*)([{}]|$)/g)) {
      if (brace === "{") {
        selectors = depth++ === 0 ? text : "";
      } else {
        if (depth === 1 && hides(compact(text)))
          for (const selector of selectors.split(",")) this.hiddenSelectors.add(selector.trim());
        selectors = "";
        depth = Math.max(0, depth - 1);
      }
    }
  }

  styleOf(name: string, attributes: Attributes, parent: Style | undefined): Style {
    const inline = compact(attributes.get("style") ?? "");
    const fontSize = /(?:^|;)font-size:([\d.]*)(px|pt)?/.exec(inline);
    const smallest = fontSize?.[2] ? 2 : 0;
    const inheritsTiny = parent?.isTiny === true && !(name === "font" && attributes.has("size"));
    const hiddenBySheet = !inline.includes("display:") && this.selects(name, attributes);
    const hiddenByName = NEVER_SHOWN.has(name) || attributes.has("hidden");
    return {
      isHidden: parent?.isHidden || hiddenByName || hiddenBySheet || hides(inline),
      // A class may set a size that we do not follow, and it is worse to lose text than to show too much.
      isTiny: fontSize
        ? Number.parseFloat(fontSize[1] ?? "") <= smallest
        : inheritsTiny && !attributes.has("class"),
      keepsSpaces: parent?.keepsSpaces || PREFORMATTED.has(name) || inline.includes("white-space:pre"),
    };
  }

  private selects(name: string, attributes: Attributes): boolean {
    if (this.hiddenSelectors.size === 0) return false;
    const classes = attributes.get("class")?.match(/\S+/g) ?? [];
    const selectors = [`#${attributes.get("id") ?? ""}`, ...classes.map((word) => `.${word}`)];
    return selectors.some((own) => this.hiddenSelectors.has(own) || this.hiddenSelectors.has(name + own));
  }
}
