import { OrderStore } from "../../feature/orders/store.ts";
import { type FeatureOption, openFeature } from "../../feature/select.ts";
import { featureHolder, livingClaims, otherCheckout, runHolder } from "../../git/lock.ts";
import { processIdentity } from "../../os/process-table.ts";
import { refuseUnlessUser } from "../../run/orders/only-users.ts";
import { ArcError } from "../../text/errors.ts";
import { suggest } from "../../views/suggest.ts";
import { print } from "../output.ts";

export async function stop(options: FeatureOption & { now?: boolean }): Promise<void> {
  const repository = await openFeature(options);
  refuseUnlessUser(repository, "stop");
  const holder = runHolder(repository);
  if (!holder) {
    const other = featureHolder(repository);
    const there = other && otherCheckout(other, repository);
    if (there) throw new ArcError(`\`arc ${other.command}\` was started in ${there}. Stop it there.`);
    const others = livingClaims(repository).length > 0 ? " `arc list` shows which is running." : "";
    return print(`No run of this feature is going, so there is nothing to stop.${others}`);
  }
  const watch = suggest("`arc watch` shows it until then.", { name: repository.feature });
  if (!options.now) {
    new OrderStore(repository).askToStop(holder.mark);
    return print(`The run ends after the stories in hand. ${watch}`);
  }
  if (holder.identity === "" || processIdentity(holder.pid) !== holder.identity)
    throw new ArcError(
      `ARC cannot tell whether process ${holder.pid} is still the run. Leave out --now, or end it yourself.`,
    );
  process.kill(holder.pid, "SIGINT");
  print(`The run is setting its work aside, and then ends. ${watch}`);
}
