import { expect, it } from "vitest";
import { Pacer } from "../../src/base/pacer.ts";
import { quotableText } from "../../src/mime/read.ts";
import { part, read, stored, textOf } from "../support/mime.ts";

const render = (html: string) => textOf(part("text/html", html));

it.each([
  ["paragraphs", "<p>a\n  b<p>c<br>d<br><br><br>e", "a b\n\nc\nd\n\ne"],
  ["entities", "<p>K&ouml;ln &amp; &#147;x&#148;&nbsp;y", "Köln & “x” y"],
  ["a div for each line", "<div>a</div><div><br></div><div>b</div><div>c</div>", "a\n\nb\nc"],
  ["Outlook's lines", "<p class=MsoNormal>a<o:p></o:p></p><p class=MsoNormal>b</p>", "a\nb"],
  ["lists", "<ol start=9><li>a<ul><li>b</ul><li>c</ol>", "9. a\n   * b\n10. c"],
  ["preformatted text", "<pre>a   b\n  c</pre>", "a   b\n  c"],
  [
    "quotes",
    "a<blockquote type=cite>b<blockquote type=cite>c</blockquote></blockquote>d",
    "a\n> b\n>> c\n\nd",
  ],
  ["misnested tags", "<b><p>a</b> b</p>", "a b"],
  ["pictures", "<img alt=Chart><img alt=a.gif><img alt=Pixel width=1>", "[Chart]"],
  ["only a picture", "<img src=http://a.example/>", "[This part has only pictures, which are not fetched.]"],
  ["a sliced picture", "<a href=http://a.example/><img src=x></a><br>".repeat(3), "[picture][1]"],
  ["a form", "Name:<input name=a>Pho<input type=Hidden>ne:<input>", "Name: Phone:"],
  ["only a list's footer", "<html><body></body></html>\nThe list", "[This HTML has no text.]\n\nThe list"],
  ["nothing", "<iframe></iframe>", "[This HTML has no text.]"],
  ["columns of prose", "<table><tr><td>a<br>b<td>c<br>d</table>", "a\nb\n\nc\nd"],
  [
    "data",
    "<table><tr><th>Item<th><th>Cost<tr><td>Green tea<td><td>3</table>",
    "Item       Cost\nGreen tea  3",
  ],
  ["nested layout", "<table><tr><td><td><table><tr><td>a<tr><td>b</table></table>", "a\nb"],
  ["bullet cells", "<table><tr><td>1.<td>a<br>b</table>", "1. a\nb"],
  ["tags nested without end", `${"<font>".repeat(5000)}a`, "a"],
])("lays out %s", async (_, html, text) => {
  expect(await render(html)).toBe(text);
});

it.each([
  "<title>no</title><style>p { color: red }</style><script>no</script><!-- no -->",
  "<div style='DISPLAY: none !important'><p>no</p></div>",
  "<span style='max-height:0px;overflow:hidden'>no</span>",
  "<span style='font-size:1px'>no</span>",
  "<span style='opacity:0'>no</span><i hidden>no</i>",
  "<style>/* x */ span.pre, #b { display: none }</style><span class='a pre'>no</span><i id=b>no</i>",
  "<p style='display:none'>no",
  "<div>&zwnj;&nbsp;&zwnj;&nbsp;&#847; &shy;</div>",
  "<!--[if mso]><p>no</p><![endif]-->",
])("hides %s", async (html) => {
  expect(await render(`${html}<p>yes`)).toBe("yes");
});

// The first paragraph keeps these from passing through the last resort for a page with no text.
it.each([
  "<div style='font-size:0px'><div style='font-size:14px'>yes</div></div>",
  "<style>@media (max-width: 600px) { .a { color: red } .wide { display: none } }</style><p class=wide>yes",
  "<p style='opacity:0.9;line-height:0;overflow:hidden;mso-hide:all'>yes",
])("shows %s", async (html) => {
  expect(await render(`<p>first</p>${html}`)).toBe("first\n\nyes");
});

it("numbers the links that lead somewhere, but not in a quote", async () => {
  const source = part(
    "text/html",
    `<base href="http://a.example/"><a href="/?x=1&amp;y=2">One</a>, <a href="javascript:x()">script</a>,
    <a href="file:///etc/passwd">file</a>, <a href="#top">top</a>, <a href="http://b.example/">b.example</a>,
    <a href="http://c.example/"><img src=x></a> <a href="http://a.example/?x=1&y=2"><div>again</div></a>`,
  );
  expect(await textOf(source)).toBe("One[1], script, file, top, b.example, [picture][3]\nagain[1]");
  expect((await read(source)).links.map(({ url, label }) => [url, label])).toEqual([
    ["http://a.example/?x=1&y=2", "One"],
    ["http://b.example/", ""],
    ["http://c.example/", ""],
  ]);
  expect(await quotableText(stored(source), new Pacer())).toBe("One, script, file, top, b.example,\nagain\n");
});
