const FILE_IN_FOLDER = /^(?:\.\/)?((?:\.?[\w@-][\w@.-]*\/)+[\w.-]*\w\.[a-z][a-z0-9]{0,6})(?::\d+(?:-\d+)?)?$/;
const HOST = /^[\w.-]+\.(?:com|org|net|io|dev)\//;

/** The relative paths of files that a text names. Only those with a folder count, which keeps "Node.js" out. */
export function pathsIn(text: string): string[] {
  if (!text.includes("/")) return [];
  return text
    .split(/[\s`"'()[\],;]+/)
    .filter((word) => word.length < 260 && word.includes("/") && !HOST.test(word))
    .flatMap((word) => FILE_IN_FOLDER.exec(word.replace(/[.:!?]+$/, ""))?.[1] ?? []);
}
