import { readBranchCopy } from "../../feature/beside/branch-copy.ts";
import { checkExportName, type Exported, exportBranch, usualExportName } from "../../feature/export/export-branch.ts";
import { type ExportSource, findExportSource, type SourceRequest } from "../../feature/export/source.ts";
import { type FeatureOption, openFeature } from "../../feature/select.ts";
import { PATHS } from "../../os/layout.ts";
import { ArcError } from "../../text/errors.ts";
import { count, shellWord } from "../../text/format.ts";
import { suggest } from "../../views/suggest.ts";
import { print } from "../output.ts";

export async function exportFeature(asked: string | undefined, request: SourceRequest & FeatureOption): Promise<void> {
  const repository = await openFeature(request);
  const source = await findExportSource(repository, request);
  const name = asked ?? usualExportName(repository, source);
  if (name === undefined)
    throw new ArcError(
      `Name the branch to write, as in \`arc export ${shellWord(`${source.branch}-export`)}\`, or set exportBranch in ${PATHS.config}.`,
    );
  await checkExportName(repository.git, name, { ...source, base: request.base });
  const exported = await exportBranch(repository, source, name);
  if (!exported) throw new ArcError(nothingToExport(source));
  print(describeExport(source, name, exported));
  const addressee = { name: repository.feature, isBeside: (await readBranchCopy(repository)) !== undefined };
  const base = request.base === undefined ? "" : ` --base ${shellWord(request.base)}`;
  print(
    exported.differsFromRemote
      ? `origin/${name} is an export of other commits, as from before a rebase. To replace it: git push --force-with-lease origin ${shellWord(name)}`
      : suggest(
          `Next: push it, or \`arc run --pr --export ${shellWord(name)}${base}\` opens its pull request.`,
          addressee,
        ),
  );
}

export function describeExport({ branch }: ExportSource, name: string, { ids, added }: Exported): string {
  const news = added === 0 ? " It was up to date." : added < ids.size ? ` ${count(added, "is new", "are new")}.` : "";
  return `${name} has ${count(ids.size, "commit")} of ${branch}, without ARC's files.${news}`;
}

export function nothingToExport({ branch }: ExportSource): string {
  return `Apart from ARC's files, ${branch} has nothing that its base lacks, so there is nothing to export.`;
}
