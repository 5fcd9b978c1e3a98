import type { Report } from "../report.ts";
import { Html, toMarkup } from "./html.ts";

// The first two alternatives step over code and entities. A path is one word, so that an id in it stays text.
const WORD = /<code>.*?<\/code>|&#?\w+;|[\p{L}\p{N}]+(?:[-_./][\p{L}\p{N}]+)*/gu;

/** Links between the parts of the page. An anchor is made of a position, since an id may be any text. */
export class Links {
  readonly #stories: Map<string, string>;
  readonly #requirements = new Map<string, Html[]>();
  /** In a sentence, an id such as "2" or "login" could as well be a number or a word. */
  readonly #unmistakable: Map<string, string>;

  constructor({ stories, requirements }: Report) {
    this.#stories = new Map(stories.map(({ story }, at) => [story.id, `story-${at}`]));
    for (const [at, { id, criteria }] of requirements.entries()) {
      for (const key of criteria.map(({ storyId, index }) => `${index} ${storyId}`))
        this.#requirements.set(key, [...(this.#requirements.get(key) ?? []), link(`requirement-${at}`, id)]);
    }
    const all = [...requirements.map(({ id }, at) => [id, `requirement-${at}`] as const), ...this.#stories];
    this.#unmistakable = new Map(all.filter(([id]) => /\p{L}/u.test(id) && /\p{N}/u.test(id)));
  }

  /** A sentence whose backticks mark code, and whose ids are links. */
  prose(text: string | undefined, longest: number): Html | undefined {
    if (!text) return undefined;
    const markup = toMarkup(text, longest).replace(/(?<!`)`([^`\n]+)`(?!`)/g, "<code>$1</code>");
    return new Html(
      markup.replace(WORD, (word) => {
        const anchor = this.#unmistakable.get(word);
        return anchor ? link(anchor, word).markup : word;
      }),
    );
  }

  anchorOf(storyId: string): string | undefined {
    return this.#stories.get(storyId);
  }

  /** An id that the backlog no longer has stays text. */
  story(id: string): Html {
    const anchor = this.anchorOf(id);
    return anchor ? link(anchor, id) : new Html(toMarkup(id));
  }

  stories(ids: readonly string[], most = 40): Html | undefined {
    return joined(
      ids.slice(0, most).map((id) => this.story(id)),
      ids.length - most,
    );
  }

  /** The requirements that a story's criterion covers. */
  requirements(storyId: string, index: number): Html | undefined {
    return joined(this.#requirements.get(`${index} ${storyId}`) ?? []);
  }

  /** The charting library draws no links, so its labels become links afterwards. The keyboard has the stories' own. */
  inChart(svg: string | undefined): Html | undefined {
    const anchors = new Map([...this.#stories].map(([id, anchor]) => [toMarkup(id), anchor]));
    const linked = svg?.replace(/<text[^>]*>([^<]*)<\/text>/g, (label, text: string) =>
      anchors.has(text) ? `<a href="#${anchors.get(text)}" tabindex="-1">${label}</a>` : label,
    );
    return linked === undefined ? undefined : new Html(linked);
  }
}

export function link(anchor: string, text: string): Html {
  return new Html(`<a href="#${anchor}">${toMarkup(text, 300)}</a>`);
}

function joined(links: readonly Html[], more = 0): Html | undefined {
  const rest = more > 0 ? ` and ${more} more` : "";
  return links.length > 0 ? new Html(links.map(({ markup }) => markup).join(", ") + rest) : undefined;
}
