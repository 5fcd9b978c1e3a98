import { ArcError } from "../../text/errors.ts";

/** Something on this machine keeps a step from starting. Nothing was spent, so a watch waits until the user has cleared it. */
export class Obstacle extends ArcError {}
