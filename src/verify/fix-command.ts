export function fixCommand(gate: { run: string; fix?: string | false }, _root: string): string | undefined {
  return gate.fix || undefined;
}
