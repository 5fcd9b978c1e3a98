import type { ArcError } from "../text/errors.ts";
import { type Notice, Source, type Span } from "./source.ts";

/** Several files as one text. A message about a place in it names the file. */
export class FolderSource extends Source {
  readonly parts: readonly { source: Source; offset: number }[];

  /** The text holds each file's `name` too, so that it changes when a file is renamed. */
  constructor(path: string, files: readonly { name: string; source: Source }[]) {
    let text = "";
    const parts = files.map(({ name, source }) => {
      const offset = text.length + name.length + 1;
      text += `${name}\n${source.text}\n`;
      return { source, offset };
    });
    super(path, text);
    this.parts = parts;
  }

  override placeOf(offset: number): { file: string; line: number } {
    const found = this.#inPart({ offset, length: 0 });
    return found ? found.source.placeOf(found.span.offset) : { file: this.path, line: 1 };
  }

  override describe({ message, span }: Notice): string {
    const found = span && this.#inPart(span);
    return found ? found.source.describe({ message, span: found.span }) : super.describe({ message });
  }

  override error(span: Span, problem: string, remedy: string): ArcError {
    const found = this.#inPart(span);
    return found ? found.source.error(found.span, problem, remedy) : super.error(span, problem, remedy);
  }

  #inPart(span: Span): { source: Source; span: Span } | undefined {
    const part = this.parts.findLast(({ offset }) => offset <= span.offset);
    return part && { source: part.source, span: { ...span, offset: span.offset - part.offset } };
  }
}
